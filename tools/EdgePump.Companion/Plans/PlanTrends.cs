using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.History;
using EdgePump.Planning;

namespace EdgePump.Companion.Plans;

/// <summary>
/// The charts of the plans page: each reservoir's level and each station's running pumps, as measured, as in the
/// approved plan, and as in the proposal.
/// </summary>
internal sealed class PlanTrends(TelemetryHistory history, LevelGauges gauges, PlanStatus status, long nowTMs)
{
    private const long ShownBeforeMs = 3 * TimeSpan.MillisecondsPerHour;

    private readonly (LivePlan? Plan, string Name, Ink Ink, Stroke Stroke)[] _plans =
    [
        (status.InForce, "In force", Ink.Green, Stroke.Dash),
        (status.Proposal?.Id == status.InForce?.Id ? null : status.Proposal, "Proposed", Ink.Orange, Stroke.Dot),
    ];

    private long FromTMs => Math.Min(nowTMs - ShownBeforeMs, status.InForce?.StartTMs ?? nowTMs);

    public async Task<List<Trend>> DrawAsync()
    {
        List<Trend> trends = [];
        if ((status.Proposal ?? status.InForce) is not { } latest)
        {
            return trends;
        }

        foreach (PlannedLevels reservoir in latest.Reservoirs)
        {
            TrendSeries[] series =
            [
                await MeasuredLevelAsync(reservoir),
                .. Planned(plan => Levels(plan, reservoir.Id), isStepped: false),
                .. BandLimits(reservoir, latest.EndTMs),
            ];
            trends.Add(Chart($"Level of {reservoir.Id}", "m", latest, series));
        }

        foreach (StationSchedule schedule in latest.Stations)
        {
            TrendSeries[] series =
            [
                await MeasuredAsync(schedule.Station, "pumps") with { IsStepped = true },
                .. Planned(plan => Pumps(plan, schedule.Station), isStepped: true),
            ];
            trends.Add(Chart($"Pumps of {schedule.Station}", "running", latest, series));
        }

        return trends;
    }

    private static IEnumerable<double> Levels(LivePlan plan, string id) =>
        plan.Reservoirs.FirstOrDefault(reservoir => reservoir.Id == id)?.LevelsM ?? [];

    // The last count is repeated, so that the line runs to the end of its step.
    private static IEnumerable<double> Pumps(LivePlan plan, string station) =>
        plan.Stations.FirstOrDefault(schedule => schedule.Station == station)?.Pumps is { } counts
            ? counts.Append(counts[^1]).Select(count => (double)count)
            : [];

    private Trend Chart(string title, string unit, LivePlan latest, TrendSeries[] series) =>
        new(title, unit, FromTMs, latest.EndTMs, series) { Marks = [new TrendMark("Now", nowTMs)], LeastSpan = 1 };

    // Both limits are one series with a gap between them, so that the legend has one entry.
    private TrendSeries[] BandLimits(PlannedLevels reservoir, long toTMs)
    {
        if (reservoir.Band is not { } band)
        {
            return [];
        }

        TrendPoint[] points =
        [
            new(FromTMs, band.LowM), new(toTMs, band.LowM),
            new(toTMs, double.NaN),
            new(FromTMs, band.HighM), new(toTMs, band.HighM),
        ];
        return [new TrendSeries("Band", points, Ink.Grey, Stroke.Dot)];
    }

    private IEnumerable<TrendSeries> Planned(Func<LivePlan, IEnumerable<double>> values, bool isStepped)
    {
        foreach ((LivePlan? plan, string name, Ink ink, Stroke stroke) in _plans)
        {
            if (plan is not null)
            {
                TrendPoint[] points =
                [
                    .. values(plan).Select((value, step) => new TrendPoint(plan.TimeOf(step), value)),
                ];
                yield return new TrendSeries(name, points, ink, stroke) { IsStepped = isStepped };
            }
        }
    }

    // A minute that one of its tanks lacks is left out.
    private async Task<TrendSeries> MeasuredLevelAsync(PlannedLevels reservoir)
    {
        (string Station, double Share)[] tanks = [.. gauges.Of(reservoir.Id, reservoir.Station)];
        List<(long TMs, double PartM)> parts = [];
        foreach ((string station, double share) in tanks)
        {
            parts.AddRange((await ReadAsync(station, "level_m")).Select(row => (row.TMs, share * row.Mean[0])));
        }

        IEnumerable<TrendPoint> points = parts
            .GroupBy(part => part.TMs)
            .Where(minute => minute.Count() == tanks.Length)
            .Select(minute => new TrendPoint(minute.Key, minute.Sum(part => part.PartM)));
        return new TrendSeries("Measured", [.. points]);
    }

    private Task<List<TrendRow>> ReadAsync(string station, string signal) =>
        history.ReadAsync(station, [TelemetrySignal.Named(signal)], FromTMs, nowTMs, Resolution.Minute);

    private async Task<TrendSeries> MeasuredAsync(string station, string signal)
    {
        List<TrendRow> rows = await ReadAsync(station, signal);
        return new TrendSeries("Measured", [.. rows.Select(row => new TrendPoint(row.TMs, row.Mean[0]))]);
    }
}
