using EdgePump.Companion.Dashboard.Charts;

namespace EdgePump.Companion.FlowWatch;

/// <summary>A zone's charts.</summary>
internal static class FlowTrends
{
    private const long DayMs = 86_400_000;

    public static Trend Inflow(ZoneStatus zone, long nowTMs)
    {
        long fromTMs = nowTMs - DayMs;
        TrendPoint[] forecast =
        [
            .. zone.Forecast.Select(sample => new TrendPoint(
                sample.TMs, sample.FlowM3h, sample.LowM3h, sample.HighM3h)),
        ];
        TrendSeries[] series =
        [
            new("Measured", Points(zone.Measured)),
            new("Forecast, with its 90 % band", forecast, Ink.Orange, Stroke.Dash),
        ];
        long toTMs = forecast.Length > 0 ? nowTMs + DayMs : nowTMs;
        series = [.. series.Where(each => each.Points.Any(point => double.IsFinite(point.Value)))];
        return new Trend("Inflow", "m³/h", fromTMs, toTMs, series)
        {
            Marks = [.. zone.Alarms.Where(alarm => alarm.EndTMs > fromTMs)
                .Select(alarm => new TrendMark("Excess", alarm.OnsetTMs, alarm.EndTMs, Ink.Red))],
        };
    }

    public static Trend? Nights(ZoneStatus zone) => zone.Nights is [var first, .., var last]
        ? new Trend("Minimum night flow", "m³/h", first.TMs, last.TMs,
            [new TrendSeries("Lowest hour before 06:00", Points(zone.Nights), Ink.Purple)])
        {
            LeastSpan = Math.Abs(last.FlowM3h) / 2,
        }
        : null;

    private static TrendPoint[] Points(IReadOnlyList<FlowSample> samples) =>
        [.. samples.Select(sample => new TrendPoint(sample.TMs, sample.FlowM3h))];
}
