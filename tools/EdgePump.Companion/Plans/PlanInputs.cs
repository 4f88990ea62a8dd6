using EdgePump.Companion.Fleet;
using EdgePump.Companion.FlowWatch;
using EdgePump.Companion.History;
using EdgePump.Planning;
using EdgePump.Planning.Files;
using EdgePump.Planning.Systems;
using EdgePump.Tables;
using Microsoft.Extensions.DependencyInjection;
using NodaTime;

namespace EdgePump.Companion.Plans;

/// <summary>
/// Poses the system as it is now: levels and pumps from the stations, and what today has used from their stored
/// minutes.
/// </summary>
internal sealed class PlanInputs(
    PlanningSettings settings,
    FleetState fleet,
    TelemetryHistory history,
    IServiceProvider services)
{
    private const long MinuteMs = 60_000;
    private const double MinutesPerDay = 1440;
    private const long ClockSlackMs = 10_000;

    private static readonly Signal[] Pumps = [Signal.Named("pumps")];

    private WaterSystem System => settings.File.System;

    /// <summary>Null unless the station is heard and its reading is good.</summary>
    public double? LevelM(string station) =>
        fleet.Find(station) is { Link: StationLink.Online, Telemetry: { LevelQuality: "good", LevelM: { } levelM } }
            ? levelM
            : null;

    /// <summary>A restart or an abort ends a station's plan without a word to the companion.</summary>
    public bool HasDropped(LivePlan plan, string station) =>
        fleet.Find(station) is { Link: StationLink.Online, Telemetry: { Loop: "level", TMs: { } tMs } }
        && tMs > plan.ApprovedTMs + ClockSlackMs && tMs < plan.EndTMs - ClockSlackMs;

    /// <summary>Each level that is off a plan by more than a share of its range, or unknown, in words.</summary>
    public IEnumerable<string> Departures(LivePlan plan, long tMs, double share) =>
        from reservoir in plan.Reservoirs
        let plannedM = plan.LevelAtM(reservoir, tMs)
        let levelM = LevelM(reservoir.Station)
        where !(Math.Abs(plannedM - (levelM ?? double.NaN)) <= share * (reservoir.MaxLevelM - reservoir.MinLevelM))
        select $"{reservoir.Id} is {(levelM is null ? "not measured" : $"at {levelM:0.00} m")} where the plan has {plannedM:0.00} m";

    /// <exception cref="CannotCompleteException">A level is not known.</exception>
    public async Task<PlanRequest> BuildRequestAsync(long startS)
    {
        double[] levelsM =
        [
            .. System.Reservoirs.Select(reservoir =>
                LevelM(reservoir.Station!)
                ?? throw new CannotCompleteException(
                    $"Station {reservoir.Station} gives no good level of {reservoir.Id}.")),
        ];
        PlanRequest request = settings.File.RequestAt(startS);
        long dayTMs = DayStartTMs(startS);
        long startTMs = 1000 * startS;
        var minutes = new Dictionary<int, List<(long TMs, bool IsOn)>>();
        foreach (int pump in System.FlowsWhere(flow => flow.Station is not null))
        {
            List<TrendRow> rows = await history.ReadAsync(
                System.Flows[pump].Station!, Pumps, startTMs - (long)(MinutesPerDay * MinuteMs), startTMs,
                Resolution.Minute);
            minutes[pump] = [.. rows.Where(row => row.TMs < startTMs && double.IsFinite(row.Mean[0]))
                .Select(row => (row.TMs, IsOn(pump, row.Mean[0])))];
        }

        return request with
        {
            StartLevelsM = levelsM,
            DemandsM3h = [.. request.DemandsM3h.Select((stated, zone) => Forecast(zone, request.Horizon, stated))],
            Pumps = minutes.ToDictionary(pump => pump.Key, pump => StateOf(pump.Key, pump.Value, dayTMs, startTMs)),
            UsedTodayM3 = System.Limits.Index().Where(limit => limit.Item.Flows.All(minutes.ContainsKey))
                .ToDictionary(limit => limit.Index, limit => UsedM3(limit.Item, minutes, dayTMs, startTMs)),
        };
    }

    // A station's groups start in the order of the file.
    private bool IsOn(int pump, double running) =>
        running > System.Flows.Take(pump + 1).Where(flow => flow.Station == System.Flows[pump].Station)
            .Sum(flow => flow.StationPumps) - 0.5;

    private PumpState StateOf(int pump, List<(long TMs, bool IsOn)> minutes, long dayTMs, long startTMs)
    {
        bool isOn = IsOn(pump, fleet.Find(System.Flows[pump].Station!)?.Telemetry?.Pumps ?? 0);
        List<(long TMs, bool IsOn)> known = [.. minutes, (startTMs, isOn)];
        (long TMs, bool IsOn)[] changes =
        [
            .. known.Skip(1).Where((minute, before) => minute.IsOn != known[before].IsOn),
        ];
        return new PumpState(
            isOn, changes is [.., var last] ? (startTMs - last.TMs) / 1000.0
                : double.PositiveInfinity, changes.Count(change => change.IsOn && change.TMs >= dayTMs));
    }

    // A minute that was not stored is taken to have used its share of the limit.
    private double UsedM3(
        DailyLimit limit,
        Dictionary<int, List<(long TMs, bool IsOn)>> minutes,
        long dayTMs,
        long startTMs)
    {
        IEnumerable<(long TMs, bool IsOn)> Today(int pump) => minutes[pump].Where(minute => minute.TMs >= dayTMs);
        long unknownMinutes = Math.Max(
            0,
            ((startTMs - dayTMs) / MinuteMs) - limit.Flows.Min(pump => Today(pump).Count()));
        return limit.Flows.Sum(pump => Today(pump).Count(minute => minute.IsOn) * System.Flows[pump].MaxM3h / 60)
            + (unknownMinutes * limit.MaxM3 / MinutesPerDay);
    }

    // A watched flow zone of the same id has a fresher forecast than the system's file.
    private double[] Forecast(int zone, Horizon horizon, double[] statedM3h)
    {
        IReadOnlyList<ForecastSample> samples = services.GetService<FlowMonitorService>()?.Zones.FirstOrDefault(watched =>
            watched.Id == System.Zones[zone].Id)?.Forecast ?? [];
        var forecast = new Timeline(
            samples.Select(sample => sample.TMs / 1000.0),
            samples.Select(sample => sample.FlowM3h));
        return [.. statedM3h.Select((stated, step) =>
            forecast.SmoothMean(horizon.TimeS(step), horizon.TimeS(step + 1)) is >= 0 and var flow ? flow : stated)];
    }

    private long DayStartTMs(long nowS)
    {
        LocalDateTime now = LocalDateTime.FromDateTime(TimeZones.At(nowS, System.TimeZone).DateTime);
        return System
            .TimeZone.AtLeniently(now.Date.PlusDays(now.TimeOfDay < System.DayStart ? -1 : 0) + System.DayStart)
            .ToInstant()
            .ToUnixTimeMilliseconds();
    }
}
