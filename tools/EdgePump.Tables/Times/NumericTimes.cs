using EdgePump.Tables.Cells;

namespace EdgePump.Tables.Times;

/// <summary>
/// Reads times written as bare numbers: seconds, another stated unit, Unix time or a spreadsheet's day count.
/// </summary>
internal static class NumericTimes
{
    // Spreadsheets count days from 1899-12-30.
    private const double SpreadsheetDayOf1970 = 25569;
    private const double SpreadsheetDayOf1990 = 32874;
    private const double SpreadsheetDayOf2100 = 73051;
    private const double UnixSecondsOf1980 = 315_532_800;
    private const double UnixSecondsOf2200 = 7_258_118_400;

    public static TimeValues Read(TableColumn column, bool needsCalendar, bool isSeries)
    {
        double[] numbers = column.Numbers();
        double[] present = [.. numbers.Where(double.IsFinite)];
        NumericTime? given = column.Table.Options.NumericTime;
        double? statedS = given is null && column.Unit is { } unit ? Units.ToSeconds(unit) : null;
        NumericTime kind = given ?? (statedS is null ? Guess(column, present, needsCalendar) : NumericTime.Seconds);
        if (kind == NumericTime.SpreadsheetDays)
        {
            return FromSpreadsheetDays(column, numbers, isSeries);
        }

        double scale = statedS ?? (kind == NumericTime.Milliseconds ? 0.001 : 1);
        bool isUnix = present.All(number => number * scale is >= UnixSecondsOf1980 and < UnixSecondsOf2200);
        return new TimeValues(
            Array.ConvertAll(numbers, number => number * scale), isUnix, isUnix ? "Unix time" : "seconds");
    }

    /// <summary>Tells the unit from the range: Unix milliseconds and spreadsheet days each have their own.</summary>
    private static NumericTime Guess(TableColumn column, double[] numbers, bool needsCalendar)
    {
        if (numbers.All(number => number / 1000 is >= UnixSecondsOf1980 and < UnixSecondsOf2200))
        {
            return NumericTime.Milliseconds;
        }

        if (!numbers.All(number => number is >= SpreadsheetDayOf1990 and < SpreadsheetDayOf2100))
        {
            return NumericTime.Seconds;
        }

        if (needsCalendar || CellText.Key(column.Name).StartsWith("dat", StringComparison.Ordinal))
        {
            column.Table.Warn(
                $"the numbers in {column.Label} are taken as a spreadsheet's days; if not, use --numeric-time.");
            return NumericTime.SpreadsheetDays;
        }

        // Seconds since midnight fall in the same range, but are not written to a hundred-thousandth.
        return numbers.All(number => Math.Abs(number - Math.Round(number, 4)) < 1e-9)
            ? NumericTime.Seconds
            : throw column.Error(
                0,
                "can be seconds or a spreadsheet's days. Use --numeric-time seconds or spreadsheet-days.");
    }

    private static TimeValues FromSpreadsheetDays(TableColumn column, double[] days, bool isSeries)
    {
        if (Array.FindIndex(days, day => day is < 2 or > SpreadsheetDayOf2100) is >= 0 and var bad)
        {
            throw column.Error(bad, "is not a spreadsheet's day between 1900 and 2100.");
        }

        // Days are often saved to five or six decimals, which is less than half a second off a whole minute.
        double[] exact = Array.ConvertAll(days, day => (day - SpreadsheetDayOf1970) * WrittenTime.DayS);
        bool allNearMinutes = !exact.Any(second => Math.Abs(Math.IEEERemainder(second, 60)) > 0.5);
        bool onMinutes = allNearMinutes && exact.Max() - exact.Where(double.IsFinite).Min() > 30;
        double[] seconds = Array.ConvertAll(exact, second => Math.Round(second, onMinutes ? 0 : 3));
        int[] timedRows = [.. Enumerable.Range(0, days.Length).Where(row => !double.IsNaN(days[row]))];
        LocalTimeConverter.ToUnix(column, seconds, timedRows, isSeries);
        return new TimeValues(seconds, true, "spreadsheet days");
    }
}
