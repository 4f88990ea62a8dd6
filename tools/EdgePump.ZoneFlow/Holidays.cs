using EdgePump.Tables;

namespace EdgePump.Bursts.Flow;

/// <summary>Reads a user's list of holidays, which are the days on which demand is like a Sunday's.</summary>
public static class Holidays
{
    /// <summary>Reads a table with a column of dates. Other columns, such as the days' names, are ignored.</summary>
    public static IReadOnlyList<DateOnly> Read(string path, TableReadOptions options)
    {
        // A plain date is read without a time zone, so that it stays the day that was written.
        UserTable table = UserTable.Read(path, options with { Zone = null });
        TableColumn dates = table.Columns.FirstOrDefault(column => column.Kind == CellKind.Time)
            ?? table.Find("date") ?? table.Columns[0];
        TimeValues times = dates.Timestamps();

        // A time with an offset is an instant, whose day is that of the local clock. Midnight UTC is the exception,
        // because that is how programs write a plain date.
        bool hasOffsets = times.Format.EndsWith("offset", StringComparison.Ordinal);
        var calendar = new DemandCalendar(options.Zone ?? NodaTime.DateTimeZone.Utc);
        DateOnly DateOf(double timeS)
        {
            bool isInstant = hasOffsets && timeS % FlowSeries.DayS != 0;
            long localS = isInstant ? calendar.LocalS((long)timeS) : (long)timeS;
            return DemandCalendar.DateOf(DemandCalendar.DayOf(localS));
        }

        return [.. times.Seconds.Select(DateOf)];
    }
}
