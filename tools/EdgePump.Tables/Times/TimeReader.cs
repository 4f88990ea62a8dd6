using EdgePump.Tables.Cells;

namespace EdgePump.Tables.Times;

/// <summary>Reads a time column, however it is written.</summary>
internal static class TimeReader
{
    public static TimeValues Read(TableColumn column, bool needsCalendar, bool isSeries)
    {
        RefuseMissingTimes(column, isSeries);
        TimeValues times = column.Kind == CellKind.Number && !HoldsCompactDates(column)
            ? NumericTimes.Read(column, needsCalendar, isSeries)
            : ReadWritten(column, isSeries);
        return needsCalendar && !times.AreTimestamps
            ? throw column.Error(0, "names no day. Times such as 2024-03-31 06:00 are needed here.")
            : times;
    }

    // A log may have rows of gaps only; a reading without its time is an error.
    private static void RefuseMissingTimes(TableColumn column, bool isSeries)
    {
        for (int row = 0; row < column.Table.RowCount; row++)
        {
            if (CellText.IsGap(column[row])
                && !(isSeries && column.Table.Grid.Cells(column.Table.GridRows[row]).All(cell => CellText.IsGap(cell))))
            {
                throw column.NoValue(row);
            }
        }
    }

    private static bool HoldsCompactDates(TableColumn column) =>
        column.Unit is null
        && column.Table.Options.NumericTime is null
        && HeaderFinder
            .Spread(0, column.Table.RowCount)
            .All(row =>
                WrittenTime.Parse(column[row]) is { First: >= 1990 } time
                && time.LocalSeconds(DateOrder.YearFirst) is not null);

    private static TimeValues ReadWritten(TableColumn column, bool isSeries)
    {
        (column, WrittenTime?[] times) = JoinDateAndClock(column, Parse(column));
        if (times.All(time => time is null or { Form: DateForm.None }))
        {
            return new TimeValues(SinceFirstMidnight(times), false, "clock times without a day");
        }

        DateOrder order = DateOrderFinder.Find(column, times);
        int? statedOffsetS = StatedOffsetS(column.Header);
        double[] seconds = new double[times.Length];
        List<int> localRows = [];
        for (int row = 0; row < times.Length; row++)
        {
            seconds[row] = times[row] is { } time ? LocalSeconds(column, row, time, order) : double.NaN;
            if ((times[row]?.OffsetS ?? statedOffsetS) is { } offsetS)
            {
                seconds[row] -= offsetS;
            }
            else if (times[row] is not null)
            {
                localRows.Add(row);
            }
        }

        LocalClock.ToUnix(column, seconds, [.. localRows], isSeries);
        string dates = times.Any(time => time?.Form is DateForm.YearLast or DateForm.Short)
            ? DateOrderFinder.Describe(order) + " "
            : "";
        return new TimeValues(
            seconds, true, $"{dates}dates {(localRows.Count > 0 ? "in local time" : "with an offset")}");
    }

    private static double LocalSeconds(TableColumn column, int row, WrittenTime time, DateOrder order) =>
        time.LocalSeconds(order) ?? throw column.Error(row, time.Form switch
        {
            DateForm.None => "names no day, though other rows do.",
            DateForm.Settled => "is not a day of the calendar between 1900 and 2200.",
            _ => $"is not a {DateOrderFinder.Describe(order)} date like the rest.",
        });

    private static WrittenTime?[] Parse(TableColumn column) =>
        [
            .. Enumerable
                .Range(0, column.Table.RowCount)
                .Select(row =>
                    CellText.IsGap(column[row])
                        ? (WrittenTime?)null
                        : WrittenTime.Parse(column[row])
                            ?? throw column.Error(row, "is not a time such as 2024-03-31 06:00, or seconds.")),
        ];

    private static (TableColumn Dates, WrittenTime?[] Times) JoinDateAndClock(TableColumn column, WrittenTime?[] times)
    {
        bool isClock = times.All(time => time is null or { Form: DateForm.None });
        bool isDate = times.All(time => time?.ClockS is null or 0);
        TableColumn? partner =
            !isClock && !isDate
                ? null
                : column.Table.Columns.FirstOrDefault(other =>
                    other != column
                    && other.Kind == CellKind.Time
                    && WrittenTime.Parse(other[0]) is { } first
                    && (isClock ? first.Form != DateForm.None : first.Form == DateForm.None));
        if (partner is null)
        {
            return (column, times);
        }

        RefuseMissingTimes(partner, isSeries: true);
        (WrittenTime?[] dates, WrittenTime?[] clocks) = isClock ? (Parse(partner), times) : (times, Parse(partner));
        return (isClock ? partner : column, [.. dates.Zip(clocks, (date, clock) =>
            date is { } day ? day with { ClockS = clock?.ClockS, OffsetS = clock?.OffsetS } : (WrittenTime?)null)]);
    }

    // A jump of more than half a day between neighbours is midnight passing.
    private static double[] SinceFirstMidnight(WrittenTime?[] times)
    {
        double[] seconds = Array.ConvertAll(times, time => time?.ClockS ?? double.NaN);
        if (seconds.Any(second => second > WrittenTime.DayS))
        {
            return seconds;
        }

        double previous = double.NaN;
        foreach (int row in Enumerable.Range(0, seconds.Length).Where(row => !double.IsNaN(seconds[row])))
        {
            seconds[row] += double.IsNaN(previous)
                ? 0
                : Math.Round((previous - seconds[row]) / WrittenTime.DayS) * WrittenTime.DayS;
            previous = seconds[row];
        }

        return seconds;
    }

    // "Time (UTC)" or "time_utc" outranks the zone that results are shown in.
    private static int? StatedOffsetS(string header) =>
        header
            .ToUpperInvariant()
            .Split([' ', '_', '(', ')', '[', ']'])
            .Where(word =>
                word.StartsWith("UTC", StringComparison.Ordinal) || word.StartsWith("GMT", StringComparison.Ordinal))
            .Select(word => WrittenTime.ParseOffset(word))
            .FirstOrDefault();
}
