using EdgePump.Tables.Cells;

namespace EdgePump.Tables.Times;

/// <summary>
/// Reads a time column as seconds. Bare numbers go to <see cref="NumericTimes"/>. Text is parsed cell by cell
/// (<see cref="WrittenTime"/>) and joined with a separate date or clock column, if there is one. The column as a whole
/// then decides the date order (<see cref="DateOrderFinder"/>) and the zone (<see cref="LocalTimeConverter"/>).
/// </summary>
internal static class TimeReader
{
    /// <param name="column">The time column, or either of a date column and its clock column.</param>
    /// <param name="needsCalendar">Whether times that name no day are an error.</param>
    /// <param name="isSeries">Whether it is a log, whose rows without a usable time may be left out as NaN.</param>
    public static TimeValues Read(TableColumn column, bool needsCalendar, bool isSeries)
    {
        RejectMissingTimes(column, isSeries);
        TimeValues times = column.Kind == CellKind.Number && !HoldsCompactDates(column)
            ? NumericTimes.Read(column, needsCalendar, isSeries)
            : ReadWritten(column, isSeries);
        return needsCalendar && !times.AreTimestamps
            ? throw column.Error(0, "names no day. Times such as 2024-03-31 06:00 are needed here.")
            : times;
    }

    // A log may have rows of gaps only; a reading without its time is an error.
    private static void RejectMissingTimes(TableColumn column, bool isSeries)
    {
        for (int row = 0; row < column.Table.RowCount; row++)
        {
            if (CellText.IsGap(column[row]) && !(isSeries && IsAllGaps(column.Table, row)))
            {
                throw column.NoValue(row);
            }
        }
    }

    private static bool IsAllGaps(UserTable table, int row) =>
        table.Grid.Cells(table.GridRows[row]).All(cell => CellText.IsGap(cell));

    /// <summary>Whether the column's numbers are really dates, such as 20240131.</summary>
    private static bool HoldsCompactDates(TableColumn column)
    {
        bool IsDate(int row) =>
            WrittenTime.Parse(column[row]) is { First: >= 1990 } time
            && time.LocalSeconds(DateOrder.YearFirst) is not null;

        bool unitIsGiven = column.Unit is not null || column.Table.Options.NumericTime is not null;
        return !unitIsGiven && HeaderFinder.SampleRows(0, column.Table.RowCount).All(IsDate);
    }

    private static TimeValues ReadWritten(TableColumn chosen, bool isSeries)
    {
        (TableColumn column, WrittenTime?[] times) = JoinDateAndClock(chosen, Parse(chosen));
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

        LocalTimeConverter.ToUnix(column, seconds, [.. localRows], isSeries);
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
            DateForm.Unambiguous => "is not a day of the calendar between 1900 and 2200.",
            _ => $"is not a {DateOrderFinder.Describe(order)} date like the rest.",
        });

    private static WrittenTime?[] Parse(TableColumn column)
    {
        var times = new WrittenTime?[column.Table.RowCount];
        for (int row = 0; row < times.Length; row++)
        {
            if (!CellText.IsGap(column[row]))
            {
                times[row] = WrittenTime.Parse(column[row])
                    ?? throw column.Error(row, "is not a time such as 2024-03-31 06:00, or seconds.");
            }
        }

        return times;
    }

    /// <summary>Completes a column of dates with the table's column of clock times, or the other way round.</summary>
    private static (TableColumn Dates, WrittenTime?[] Times) JoinDateAndClock(TableColumn column, WrittenTime?[] times)
    {
        bool isClock = times.All(time => time is null or { Form: DateForm.None });
        bool isDate = times.All(time => time?.ClockS is null or 0);
        bool HoldsOtherHalf(TableColumn other) =>
            other != column
            && other.Kind == CellKind.Time
            && WrittenTime.Parse(other[0]) is { } first
            && (first.Form == DateForm.None) != isClock;

        TableColumn? partner = isClock || isDate ? column.Table.Columns.FirstOrDefault(HoldsOtherHalf) : null;
        if (partner is null)
        {
            return (column, times);
        }

        RejectMissingTimes(partner, isSeries: true);
        WrittenTime?[] dates = isClock ? Parse(partner) : times;
        WrittenTime?[] clocks = isClock ? times : Parse(partner);
        return (isClock ? partner : column, [.. dates.Zip(clocks, Join)]);
    }

    private static WrittenTime? Join(WrittenTime? date, WrittenTime? clock) =>
        date is { } day ? day with { ClockS = clock?.ClockS, OffsetS = clock?.OffsetS } : null;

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
    private static int? StatedOffsetS(string header)
    {
        string[] words = header.ToUpperInvariant().Split([' ', '_', '(', ')', '[', ']']);
        string? zone = Array.Find(words, word => word is ['U', 'T', 'C', ..] or ['G', 'M', 'T', ..]);
        return zone is null ? null : ClockText.ParseOffset(zone);
    }
}
