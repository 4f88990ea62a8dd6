using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Estimation.Pressure;

/// <summary>Reads a zone's daily demand pattern from a table of flows.</summary>
public static class DayPattern
{
    /// <summary>
    /// The mean flow in each of the 24 hours from midnight. The table may be a log of any length, or one day by clock
    /// time or by hour number. Negative and missing flows are left out.
    /// </summary>
    /// <param name="column">The header or number of the flow's column, or null to have it found.</param>
    /// <exception cref="Common.InputException">An hour has no flow, or every flow is zero.</exception>
    public static double[] ReadM3h(TimeSeriesTable table, string? column, DateTimeZone zone)
    {
        TableColumn flowColumn = FlowColumn(table, column);
        ILookup<int, double> flowsByHour = table.TimesS.Zip(table.FlowsM3h(flowColumn))
            .Where(row => row.Second >= 0)
            .ToLookup(row => HourOfDay(row.First, table, zone), row => row.Second);

        double[] meansM3h = new double[24];
        for (int hour = 0; hour < 24; hour++)
        {
            if (!flowsByHour.Contains(hour))
            {
                throw table.Table.Error(
                    $"there is no flow between {hour:00}:00 and {hour + 1:00}:00; every hour of the day needs one.");
            }

            meansM3h[hour] = flowsByHour[hour].Average();
        }

        return meansM3h.Max() > 0 ? meansM3h : throw table.Table.Error("every flow is zero.");
    }

    private static TableColumn FlowColumn(TimeSeriesTable table, string? name)
    {
        if (name is not null)
        {
            return table.Table.Pick(name);
        }

        if (table.Columns is [var only])
        {
            return only;
        }

        return table.Table.Find("flow", "demand")
            ?? throw table.Table.Error("several columns may be the flow. Name one with --column.");
    }

    private static int HourOfDay(double time, TimeSeriesTable table, DateTimeZone zone)
    {
        if (table.HasTimestamps)
        {
            return TimeZones.At(time, zone).Hour;
        }

        // Bare numbers that end at 24 or less count hours. Any others are seconds.
        bool countsHours = table.TimesS[^1] <= 24;
        return (int)(countsHours ? time : time / 3600) % 24;
    }
}
