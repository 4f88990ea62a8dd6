using EdgePump.Planning.Files;
using EdgePump.Planning.Systems;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Planning.Fitting;

/// <summary>One operating day of the record.</summary>
/// <param name="StartS">When it begins, in Unix seconds.</param>
/// <param name="Values">The 24 hourly values of each scored series.</param>
internal sealed record RecordedDay(long StartS, double[][] Values);

/// <summary>
/// Divides the operators' record into operating days. For each day it makes the plan request that the operators faced:
/// that day's starting levels, pump states and actual demand.
/// </summary>
internal sealed class RecordedDays
{
    public const int HoursPerDay = 24;
    public const int SecondsPerDay = HoursPerDay * 3600;

    /// <summary>A pump group's state at the start of a day is judged by its mean flow over this time before.</summary>
    private const int PumpStateWindowS = 60;

    private readonly WaterSystem _system;
    private readonly OperatingRecord _record;

    public RecordedDays(WaterSystem system, OperatingRecord record)
    {
        _system = system;
        _record = record;
        Series = [.. LevelSeries(), .. FlowSeries()];
        RecordedDay[] days = [.. DayStartsS().Select(DayAt)];
        CompleteDays = [.. days.Where(IsComplete)];
        DaysWithGaps = days.Length - CompleteDays.Count;
    }

    /// <summary>Each reservoir's level, in the reservoirs' order, and then the logged flows.</summary>
    public IReadOnlyList<ScoredSeries> Series { get; }

    /// <summary>The days in which no series and no demand has a gap.</summary>
    public IReadOnlyList<RecordedDay> CompleteDays { get; }

    public int DaysWithGaps { get; }

    /// <summary>
    /// The request for one day, as yet without bands or a flow weight. A recovery level or a daily limit that the
    /// operators did not keep on that day is relaxed to what they achieved, so that a plan can do as they did.
    /// </summary>
    public PlanRequest RequestFor(RecordedDay day, int stepS)
    {
        var horizon = new Horizon(day.StartS, stepS, SecondsPerDay / stepS);
        WaterSystem system = _system with
        {
            Limits = [.. _system.Limits.Select(limit => RelaxedToRecord(limit, horizon))],
            Reservoirs =
            [
                .. _system.Reservoirs.Select((_, reservoir) => WithRecoveriesRelaxedToRecord(reservoir, day)),
            ],
        };
        var noBands = new LevelBand?[system.Reservoirs.Count];
        IEnumerable<int> pumps = system.FlowsWhere(flow => flow.Kind == FlowKind.Pump);
        return new PlanRequest(system, horizon, StartLevelsM(day), DemandsM3h(horizon), noBands, FlowWeight: 0)
        {
            Pumps = pumps.ToDictionary(pump => pump, pump => PumpStateAt(pump, day.StartS)),
        };
    }

    private static (int?, int?, int?, bool) RouteOf(Flow flow) =>
        (flow.FromReservoir, flow.ToReservoir, flow.ToZone, flow.IsKeptEven);

    private IEnumerable<ScoredSeries> LevelSeries() =>
        _system.Reservoirs.Select((reservoir, index) => new ScoredSeries(reservoir.Id, index, Flows: []));

    /// <summary>
    /// Flows between the same two places, such as a lead and a lag pump, are scored as their sum. Supplies are fixed,
    /// and so are not scored.
    /// </summary>
    private IEnumerable<ScoredSeries> FlowSeries()
    {
        IEnumerable<IEnumerable<int>> routes = _system
            .FlowsWhere(flow => flow.Kind != FlowKind.Supply)
            .GroupBy(flow => RouteOf(_system.Flows[flow]));
        foreach (IEnumerable<int> flows in routes.Where(route => route.All(flow => _record.Flow(flow) is not null)))
        {
            string name = string.Join('+', flows.Select(flow => _system.Flows[flow].Id));
            yield return new ScoredSeries(name, Reservoir: null, [.. flows]);
        }
    }

    /// <summary>The start of each operating day whose 24 hours lie within the record.</summary>
    private IEnumerable<long> DayStartsS()
    {
        LocalDate firstDate = LocalDate.FromDateTime(TimeZones.At(_record.FirstS, _system.TimeZone).DateTime);
        long StartS(int day) =>
            _system.TimeZone.AtLeniently(firstDate.PlusDays(day) + _system.DayStart).ToInstant().ToUnixTimeSeconds();
        return Enumerable.Range(0, int.MaxValue)
            .Select(StartS)
            .SkipWhile(startS => startS < _record.FirstS)
            .TakeWhile(startS => startS + SecondsPerDay <= _record.LastS);
    }

    private RecordedDay DayAt(long startS) => new(startS, [.. Series.Select(each => each.Recorded(_record, startS))]);

    private bool IsComplete(RecordedDay day)
    {
        double[][] needed =
        [
            .. day.Values, .. DemandsM3h(new Horizon(day.StartS, 3600, HoursPerDay)), StartLevelsM(day),
        ];
        return needed.All(values => values.All(double.IsFinite));
    }

    private double[] StartLevelsM(RecordedDay day) =>
        [.. _system.Reservoirs.Select((_, reservoir) => _record.Level(reservoir).At(day.StartS))];

    private double[][] DemandsM3h(Horizon horizon) =>
        [.. _system.Zones.Select((_, zone) => _record.DemandsM3h(zone, horizon))];

    /// <summary>A group that was not logged is taken to be off.</summary>
    private PumpState PumpStateAt(int pump, long timeS)
    {
        double? flowM3h = _record.Flow(pump)?.Mean(timeS - PumpStateWindowS, timeS);
        return new PumpState(IsRunning: flowM3h > _system.Flows[pump].MaxM3h / 2);
    }

    private Reservoir WithRecoveriesRelaxedToRecord(int index, RecordedDay day)
    {
        Recovery Relaxed(Recovery recovery)
        {
            // A time of day that is not after the day's start falls on the next date.
            long afterStartS = Period.Between(_system.DayStart, recovery.At, PeriodUnits.Seconds).Seconds;
            long dueS = day.StartS + afterStartS + (afterStartS <= 0 ? SecondsPerDay : 0);
            double reachedM = _record.Level(index).At(dueS);
            return reachedM < recovery.LevelM ? recovery with { LevelM = reachedM } : recovery;
        }

        Reservoir reservoir = _system.Reservoirs[index];
        return reservoir with { Recoveries = [.. reservoir.Recoveries.Select(Relaxed)] };
    }

    private DailyLimit RelaxedToRecord(DailyLimit limit, Horizon horizon)
    {
        double meanM3h = limit.Flows.Sum(flow => _record.Flow(flow)?.Mean(horizon.StartS, horizon.EndS) ?? 0);
        double drawnM3 = HoursPerDay * meanM3h;

        // One more step of pumping is allowed, since a plan cannot stop within a step as the operators could.
        IEnumerable<Flow> pumps = limit
            .Flows.Select(flow => _system.Flows[flow])
            .Where(flow => flow.Kind == FlowKind.Pump);
        double oneStepM3 = horizon.StepH * pumps.Sum(pump => pump.MaxM3h);
        return drawnM3 > limit.MaxM3 ? limit with { MaxM3 = drawnM3 + oneStepM3 } : limit;
    }
}
