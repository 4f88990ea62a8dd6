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
        return [.. dates.Timestamps().Seconds.Select(time => DemandCalendar.DateOf(DemandCalendar.DayOf((long)time)))];
    }
}
