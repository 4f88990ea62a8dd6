using EdgePump.Tables;

namespace EdgePump.Bursts.Flow;

public static class Holidays
{
    /// <summary>Reads a table with a column of dates. Other columns, such as the days' names, are ignored.</summary>
    public static IReadOnlyList<DateOnly> Read(string path, TableReadOptions options)
    {
        // A holiday is a day of the calendar, in whatever zone.
        UserTable table = UserTable.Read(path, options with { Zone = null });
        TableColumn dates = table.Columns.FirstOrDefault(column => column.Kind == CellKind.Time)
            ?? table.Find("date") ?? table.Columns[0];
        TimeValues times = dates.Timestamps();

        // Midnight at +02:00 is the day before in UTC; midnight in UTC is how programs write a bare date.
        bool hasOffsets = times.Format.EndsWith("offset", StringComparison.Ordinal);
        var clock = new DemandCalendar(options.Zone ?? NodaTime.DateTimeZone.Utc);
        return [.. times.Seconds.Select(time => DemandCalendar.DateOf(
            DemandCalendar.DayOf(hasOffsets && time % FlowSeries.DayS != 0 ? clock.LocalS((long)time) : (long)time)))];
    }
}
