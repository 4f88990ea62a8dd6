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
/// Gives the planner the present state of the system: the reservoir levels and the running pumps from the telemetry,
/// today's pump starts and pumped volumes from the stored minutes, and the latest demand forecasts. It also compares
/// that state with a plan.
/// </summary>
internal sealed class PlanInputs(
    PlanningSettings settings,
    FleetState fleet,
    TelemetryHistory history,
    IServiceProvider services)
{
    private const long MinuteMs = TimeSpan.MillisecondsPerMinute;
    private const double MinutesPerDay = 1440;
    private const long ClockSlackMs = 10_000;

    private static readonly TelemetrySignal[] Pumps = [TelemetrySignal.Named("pumps")];

    private WaterSystem System => settings.File.System;

    /// <summary>Whether a station that measures a level has sent nothing since the companion started.</summary>
    public bool HasUnheardStation => System.Reservoirs
        .SelectMany(reservoir => settings.Gauges.Of(reservoir.Id, reservoir.Station!))
        .Any(gauge => fleet.Find(gauge.Station) is null or { Link: StationLink.Unheard });

    /// <summary>Null unless the station is online and its reading is good.</summary>
    public double? LevelM(string station) =>
        fleet.Find(station) is { Link: StationLink.Online, Telemetry: { LevelQuality: "good", LevelM: { } levelM } }
            ? levelM
            : null;

    /// <summary>
    /// Whether the station is on level control while it should follow the plan. A restart or an abort ends a station's
    /// plan without telling the companion.
    /// </summary>
    public bool HasLeftPlan(LivePlan plan, string station) =>
        fleet.Find(station) is { Link: StationLink.Online, Telemetry: { Loop: "level", TMs: { } tMs } }
        && tMs > plan.ApprovedTMs + ClockSlackMs && tMs < plan.EndTMs - ClockSlackMs;

    /// <summary>
    /// Describes each level that is unknown, or differs from the plan by more than a share of its range.
    /// </summary>
    public IEnumerable<string> LevelDeviations(LivePlan plan, long tMs, double share)
    {
        foreach (PlannedLevels reservoir in plan.Reservoirs)
        {
            double plannedM = plan.LevelAtM(reservoir, tMs);
            double toleranceM = share * (reservoir.MaxLevelM - reservoir.MinLevelM);
            double? levelM = LevelM(reservoir);
            bool isOnPlan = levelM is not null && Math.Abs(plannedM - levelM.Value) <= toleranceM;
            if (!isOnPlan)
            {
                string actual = levelM is null ? "not measured" : $"at {levelM:0.00} m";
                yield return $"the level of {reservoir.Id} is {actual} where the plan has {plannedM:0.00} m";
            }
        }
    }

    /// <exception cref="CannotCompleteException">A level is not known.</exception>
    public async Task<PlanRequest> BuildRequestAsync(long startS)
    {
        double[] levelsM = [.. System.Reservoirs.Select(RequireLevelM)];
        PlanRequest request = settings.File.RequestAt(startS);
        long dayStartTMs = DayStartTMs(startS);
        long startTMs = 1000 * startS;

        // Pumps and limits are keyed by their index in the system.
        var minutes = new Dictionary<int, List<PumpMinute>>();
        var states = new Dictionary<int, PumpState>();
        foreach (int pump in System.FlowsWhere(flow => flow.Station is not null))
        {
            minutes[pump] = await ReadLastDayAsync(pump, startTMs);
            states[pump] = StateOf(pump, minutes[pump], dayStartTMs, startTMs);
        }

        var usedM3 = new Dictionary<int, double>();
        foreach ((int index, DailyLimit limit) in System.Limits.Index())
        {
            if (limit.Flows.All(minutes.ContainsKey))
            {
                usedM3[index] = UsedM3(limit, minutes, dayStartTMs, startTMs);
            }
        }

        return request with
        {
            StartLevelsM = levelsM,
            DemandsM3h = [.. request.DemandsM3h.Select((stated, zone) => Forecast(zone, request.Horizon, stated))],
            Pumps = states,
            UsedTodayM3 = usedM3,
        };
    }

    private double? LevelM(PlannedLevels reservoir) => settings.Gauges.Of(reservoir.Id, reservoir.Station)
        .Aggregate((double?)0, (sumM, gauge) => sumM + (gauge.Share * LevelM(gauge.Station)));

    private double RequireLevelM(Reservoir reservoir)
    {
        double RequiredM(string station) => LevelM(station)
            ?? throw new CannotCompleteException($"Station {station} gives no good level of {reservoir.Id}.");

        return settings.Gauges.Of(reservoir.Id, reservoir.Station!).Sum(each => each.Share * RequiredM(each.Station));
    }

    private async Task<List<PumpMinute>> ReadLastDayAsync(int pump, long toTMs)
    {
        List<TrendRow> rows = await history.ReadAsync(
            System.Flows[pump].Station!, Pumps, toTMs - TimeSpan.MillisecondsPerDay, toTMs, Resolution.Minute);
        return rows
            .Where(row => row.TMs < toTMs && double.IsFinite(row.Mean[0]))
            .Select(row => new PumpMinute(row.TMs, IsOn(pump, row.Mean[0])))
            .ToList();
    }

    // A station reports only how many pumps run, and starts its pump groups in the order of the file. So a group is on
    // when that number, rounded, covers it and all the groups before it.
    private bool IsOn(int pump, double running)
    {
        int pumpsNeeded = System.Flows.Take(pump + 1)
            .Where(flow => flow.Station == System.Flows[pump].Station)
            .Sum(flow => flow.StationPumps);
        return running > pumpsNeeded - 0.5;
    }

    private PumpState StateOf(int pump, List<PumpMinute> minutes, long dayStartTMs, long startTMs)
    {
        bool isOn = IsOn(pump, fleet.Find(System.Flows[pump].Station!)?.Telemetry?.Pumps ?? 0);
        List<PumpMinute> known = [.. minutes, new PumpMinute(startTMs, isOn)];
        PumpMinute[] switches = [.. known.Skip(1).Where((minute, previous) => minute.IsOn != known[previous].IsOn)];
        double sinceSwitchS = switches is [.., var last] ? (startTMs - last.TMs) / 1000.0 : double.PositiveInfinity;
        int startsToday = switches.Count(minute => minute.IsOn && minute.TMs >= dayStartTMs);
        return new PumpState(isOn, sinceSwitchS, startsToday);
    }

    // The volume that has counted against a daily limit so far. A minute that was not stored is taken to have used its
    // even share of the limit.
    private double UsedM3(DailyLimit limit, Dictionary<int, List<PumpMinute>> minutes, long dayStartTMs, long startTMs)
    {
        IEnumerable<PumpMinute> Today(int pump) => minutes[pump].Where(minute => minute.TMs >= dayStartTMs);
        double PumpedM3(int pump) => Today(pump).Count(minute => minute.IsOn) * System.Flows[pump].MaxM3h / 60;

        long elapsedMinutes = (startTMs - dayStartTMs) / MinuteMs;
        long unknownMinutes = Math.Max(0, elapsedMinutes - limit.Flows.Min(pump => Today(pump).Count()));
        return limit.Flows.Sum(PumpedM3) + (unknownMinutes * limit.MaxM3 / MinutesPerDay);
    }

    // A monitored flow zone of the same id has a fresher forecast than the system's file.
    private double[] Forecast(int zone, Horizon horizon, double[] statedM3h)
    {
        IReadOnlyList<ZoneStatus> monitored = services.GetService<FlowMonitorService>()?.Zones ?? [];
        IReadOnlyList<ForecastSample> samples =
            monitored.FirstOrDefault(status => status.Id == System.Zones[zone].Id)?.Forecast ?? [];
        var forecast = new Timeline(
            samples.Select(sample => sample.TMs / 1000.0),
            samples.Select(sample => sample.FlowM3h));
        return [.. statedM3h.Select(ForecastOrStatedM3h)];

        double ForecastOrStatedM3h(double stated, int step)
        {
            double meanM3h = forecast.SmoothMean(horizon.TimeS(step), horizon.TimeS(step + 1));
            return meanM3h >= 0 ? meanM3h : stated;
        }
    }

    // The day of the daily limits starts at a local time of day, which need not be midnight.
    private long DayStartTMs(long nowS)
    {
        LocalDateTime now = LocalDateTime.FromDateTime(TimeZones.At(nowS, System.TimeZone).DateTime);
        LocalDate day = now.TimeOfDay < System.DayStart ? now.Date.PlusDays(-1) : now.Date;
        return System.TimeZone.AtLeniently(day + System.DayStart).ToInstant().ToUnixTimeMilliseconds();
    }

    private readonly record struct PumpMinute(long TMs, bool IsOn);
}
