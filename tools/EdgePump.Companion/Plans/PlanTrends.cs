using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.History;
using EdgePump.Planning;

namespace EdgePump.Companion.Plans;

/// <summary>Plan against actual: a chart for each reservoir's level, and for each station's pumps.</summary>
internal sealed class PlanTrends(TelemetryHistory history, PlanStatus status, long nowTMs)
{
    private const long ShownBeforeMs = 3 * 3_600_000;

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
            TrendSeries[] limits = reservoir.Band is not { } band ? [] : [new("Band",
                [new TrendPoint(FromTMs, band.LowM), new(latest.EndTMs, band.LowM), new(latest.EndTMs, double.NaN),
                    new(FromTMs, band.HighM), new(latest.EndTMs, band.HighM)],
                Ink.Grey, Stroke.Dot)];
            trends.Add(
                Chart(
                    $"Level of {reservoir.Id}",
                    "m",
                    latest,
                    [
                        await MeasuredAsync(reservoir.Station, "level_m"),
                        .. Planned(plan => Levels(plan, reservoir.Id), false),
                        .. limits,
                    ]));
        }

        foreach (StationSchedule schedule in latest.Stations)
        {
            TrendSeries measured = await MeasuredAsync(schedule.Station, "pumps") with { IsStepped = true };
            trends.Add(Chart($"Pumps of {schedule.Station}", "running", latest,
                [measured, .. Planned(plan => Pumps(plan, schedule.Station), true)]));
        }

        return trends;
    }

    private static IEnumerable<double> Levels(LivePlan plan, string id) =>
        plan.Reservoirs.FirstOrDefault(reservoir => reservoir.Id == id)?.LevelsM ?? [];

    private static IEnumerable<double> Pumps(LivePlan plan, string station) =>
        plan.Stations.FirstOrDefault(schedule => schedule.Station == station)?.Pumps is { } counts
            ? counts.Append(counts[^1]).Select(count => (double)count)
            : [];

    private Trend Chart(string title, string unit, LivePlan latest, TrendSeries[] series) =>
        new(title, unit, FromTMs, latest.EndTMs, series) { Marks = [new TrendMark("Now", nowTMs)], LeastSpan = 1 };

    private IEnumerable<TrendSeries> Planned(Func<LivePlan, IEnumerable<double>> values, bool isStepped) =>
        _plans
            .Where(one => one.Plan is not null)
            .Select(one => new TrendSeries(
                one.Name,
                [.. values(one.Plan!).Select((value, step) => new TrendPoint(one.Plan!.TimeOf(step), value))],
                one.Ink,
                one.Stroke)
            {
                IsStepped = isStepped,
            });

    private async Task<TrendSeries> MeasuredAsync(string station, string signal)
    {
        List<TrendRow> rows = await history.ReadAsync(
            station, [Signal.Named(signal)], FromTMs, nowTMs, Resolution.Minute);
        return new TrendSeries("Measured", [.. rows.Select(row => new TrendPoint(row.TMs, row.Mean[0]))]);
    }
}
