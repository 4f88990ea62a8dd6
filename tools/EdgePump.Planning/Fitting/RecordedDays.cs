using EdgePump.Planning.Files;
using EdgePump.Planning.Systems;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Planning.Fitting;

/// <summary>
/// A level, or the flows that share one route, hour by hour. The paper's pumps of one reservoir count as one flow.
/// </summary>
internal sealed record Series(string Name, int? Reservoir, int[] Flows)
{
    public double[] Recorded(OperatingRecord record, long startS) => Hourly(hour => Reservoir is { } reservoir
        ? record.Level(reservoir).At(startS + (3600.0 * (hour + 1)))
        : Flows.Sum(flow => record.Flow(flow)!.Mean(startS + (3600.0 * hour), startS + (3600.0 * (hour + 1)))));

    public double[] Planned(Plan plan)
    {
        int steps = 3600 / plan.Request.Horizon.StepS;
        return Hourly(hour => Reservoir is { } reservoir
            ? plan.LevelsM[reservoir][((hour + 1) * steps) - 1]
            : Flows.Sum(flow => plan.FlowsM3h[flow].Skip(hour * steps).Take(steps).Average()));
    }

    private static double[] Hourly(Func<int, double> value) =>
        [.. Enumerable.Range(0, RecordedDays.Hours).Select(value)];
}

/// <summary>A day of the record without gaps, with each series' 24 values.</summary>
internal sealed record RecordedDay(long StartS, double[][] Values);

/// <summary>
/// Cuts a record into operating days, and poses each as the operators met it: its own start and its own demand.
/// </summary>
internal sealed class RecordedDays
{
    public const int Hours = 24;

    private const int LookBackS = 60;

    private readonly WaterSystem _system;
    private readonly OperatingRecord _record;

    public RecordedDays(WaterSystem system, OperatingRecord record)
    {
        _system = system;
        _record = record;
        IEnumerable<Series> routes = system
            .FlowsWhere(flow => flow.Kind != FlowKind.Supply)
            .GroupBy(flow => Route(system.Flows[flow]))
            .Where(route => route.All(flow => record.Flow(flow) is not null))
            .Select(route => new Series(
                string.Join('+', route.Select(flow => system.Flows[flow].Id)), null, [.. route]));
        Series = [.. system.Reservoirs.Select((reservoir, index) => new Series(reservoir.Id, index, [])), .. routes];
        RecordedDay[] all =
        [
            .. DayStarts()
                .Select(startS => new RecordedDay(
                    startS,
                    [.. Series.Select(series => series.Recorded(record, startS))])),
        ];
        Whole = [.. all.Where(IsWhole)];
        WithGaps = all.Length - Whole.Count;
    }

    public IReadOnlyList<Series> Series { get; }

    public IReadOnlyList<RecordedDay> Whole { get; }

    public int WithGaps { get; }

    /// <summary>
    /// Without bands. A recovery or a daily limit that the operators missed that day is eased to what they did.
    /// </summary>
    public PlanRequest Pose(RecordedDay day, int stepS)
    {
        var horizon = new Horizon(day.StartS, stepS, Hours * 3600 / stepS);
        Recovery Reached(Recovery recovery, int reservoir)
        {
            long afterS = Period.Between(_system.DayStart, recovery.At, PeriodUnits.Seconds).Seconds;
            double levelM = _record.Level(reservoir).At(day.StartS + afterS + (afterS <= 0 ? Hours * 3600 : 0));
            return levelM < recovery.LevelM ? recovery with { LevelM = levelM } : recovery;
        }

        WaterSystem system = _system with
        {
            Limits = [.. _system.Limits.Select(limit => AsDrawn(limit, horizon))],
            Reservoirs =
            [
                .. _system.Reservoirs.Select(
                    (reservoir, index) =>
                        reservoir with
                        {
                            Recoveries = [.. reservoir.Recoveries.Select(recovery => Reached(recovery, index))],
                        }),
            ],
        };
        return new PlanRequest(
            system, horizon, StartLevelsM(day), Demands(horizon), new LevelBand?[system.Reservoirs.Count], 0)
        {
            Pumps = system
                .FlowsWhere(flow => flow.Kind == FlowKind.Pump)
                .ToDictionary(
                    pump => pump,
                    pump => new PumpState(
                        _record.Flow(pump)?.Mean(day.StartS - LookBackS, day.StartS) > system.Flows[pump].MaxM3h / 2)),
        };
    }

    private static (int?, int?, int?, bool) Route(Flow flow) =>
        (flow.FromReservoir, flow.ToReservoir, flow.ToZone, flow.IsKeptEven);

    // One more step of pumping, since a plan cannot stop within a step as the operators could.
    private DailyLimit AsDrawn(DailyLimit limit, Horizon horizon)
    {
        double drawnM3 = Hours * limit.Flows.Sum(flow => _record.Flow(flow)?.Mean(horizon.StartS, horizon.EndS) ?? 0);
        double stepM3 = horizon.StepH * limit.Flows.Select(flow => _system.Flows[flow])
            .Sum(flow => flow.Kind == FlowKind.Pump ? flow.MaxM3h : 0);
        return drawnM3 > limit.MaxM3 ? limit with { MaxM3 = drawnM3 + stepM3 } : limit;
    }

    private double[] StartLevelsM(RecordedDay day) =>
        [.. _system.Reservoirs.Select((_, reservoir) => _record.Level(reservoir).At(day.StartS))];

    private double[][] Demands(Horizon horizon) =>
        [.. _system.Zones.Select((_, zone) => _record.DemandsM3h(zone, horizon))];

    private bool IsWhole(RecordedDay day) =>
        day.Values.Concat(Demands(new Horizon(day.StartS, 3600, Hours))).Append(StartLevelsM(day))
            .All(values => values.All(double.IsFinite));

    private IEnumerable<long> DayStarts()
    {
        LocalDate first = LocalDate.FromDateTime(TimeZones.At(_record.FirstS, _system.TimeZone).DateTime);
        return Enumerable
            .Range(0, int.MaxValue)
            .Select(days =>
                _system.TimeZone.AtLeniently(first.PlusDays(days) + _system.DayStart).ToInstant().ToUnixTimeSeconds())
            .SkipWhile(startS => startS < _record.FirstS)
            .TakeWhile(startS => startS + (Hours * 3600) <= _record.LastS);
    }
}
