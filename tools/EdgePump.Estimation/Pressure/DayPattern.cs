using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Estimation.Pressure;

/// <summary>The mean flow in each hour of the day.</summary>
public static class DayPattern
{
    /// <summary>From a log of any length, or from one day by clock time or by hour number.</summary>
    public static double[] ReadM3h(TimeSeriesTable table, string? column, DateTimeZone zone)
    {
        TableColumn flow = column is not null ? table.Table.Pick(column)
            : table.Columns is [var only] ? only
            : table.Table.Find("flow", "demand")
                ?? throw table.Table.Error("several columns may be the flow. Name one with --column.");
        bool countsHours = !table.HasTimestamps && table.TimesS[^1] <= 24;
        int HourOf(double timeS) =>
            table.HasTimestamps ? TimeZones.At(timeS, zone).Hour : (int)(countsHours ? timeS : timeS / 3600) % 24;
        ILookup<int, double> byHour = table.TimesS.Zip(table.FlowsM3h(flow)).Where(row => row.Second >= 0)
            .ToLookup(row => HourOf(row.First), row => row.Second);
        double[] meansM3h = [.. Enumerable.Range(0, 24).Select(hour => byHour.Contains(hour)
            ? byHour[hour].Average()
            : throw table.Table.Error(
                $"there is no flow between {hour:00}:00 and {hour + 1:00}:00; every hour of the day needs one."))];
        return meansM3h.Max() > 0 ? meansM3h : throw table.Table.Error("every flow is zero.");
    }
}
