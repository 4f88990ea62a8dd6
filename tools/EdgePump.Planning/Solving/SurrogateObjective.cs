using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Solving;

/// <summary>
/// Builds an approximation of the plan's objective that depends only on the pump schedule, so that the simulated
/// annealing can evaluate a move in about a microsecond, without solving a linear program.
/// </summary>
/// <remarks>
/// The mains' flows are removed from the problem in two ways. A gravity main, here any main from a reservoir to a zone,
/// carries whatever the zone's other flows leave of its demand. Reservoirs whose gravity mains share a zone are
/// aggregated into one pool, so that the split between those mains does not matter. Every other main, and every supply,
/// keeps the flow that it has in a reference plan.
/// <code>
///   a pool's level              = the sum of its reservoirs' (level * area) / the largest of their areas
///   a pool's net inflow         = flows into it - flows out of it - the flow of its gravity mains
///   a zone's gravity flow       = its demand - its other flows
/// </code>
/// Hard limits become penalties, and mixes are ignored. A linear program later gives a schedule its exact flows and
/// cost.
/// </remarks>
internal sealed class SurrogateObjective
{
    /// <summary>A metre beyond a hard limit counts as this many metres outside a band.</summary>
    private const double HardLimitWeight = 100;

    private readonly PlanRequest _request;
    private readonly WaterSystem _system;
    private readonly DiscretisedRules _rules;

    public SurrogateObjective(PlanRequest request, DiscretisedRules rules, Plan reference)
    {
        _request = request;
        _system = request.System;
        _rules = rules;
        MeanAreaM2 = _system.Reservoirs.Average(reservoir => reservoir.AreaM2);
        Terms =
        [
            .. Pools().Select(PoolLevelTerm),
            .. Enumerable.Range(0, _system.Zones.Count).Select(GravityFlowTerm),
            .. Enumerable.Range(0, _system.Limits.Count).Select(LimitTerm),
            .. _system.FlowsWhere(flow => flow is { Kind: FlowKind.Pump, IsKeptEven: true }).Select(EvenPumpTerm),
        ];
        foreach (int fixedFlow in _system.FlowsWhere(flow => flow.Kind != FlowKind.Pump && !IsGravityMain(flow)))
        {
            foreach (CostTerm term in Terms)
            {
                term.AddFlow(fixedFlow, reference.FlowsM3h[fixedFlow]);
            }
        }
    }

    /// <summary>The reservoirs' mean area, which turns a volume into the objective's unit of metres.</summary>
    public double MeanAreaM2 { get; }

    /// <summary>The terms of the objective, with their values for a schedule in which every pump is off.</summary>
    public CostTerm[] Terms { get; }

    private int StepCount => _request.Horizon.StepCount;

    private static bool IsGravityMain(Flow flow) =>
        flow is { Kind: FlowKind.Main, FromReservoir: not null, ToZone: not null };

    private int[] GravityMainsTo(int zone) =>
        [.. _system.FlowsWhere(flow => flow.ToZone == zone && IsGravityMain(flow))];

    /// <summary>The indexes of each pool's reservoirs. A reservoir that shares no zone is a pool by itself.</summary>
    private IEnumerable<int[]> Pools()
    {
        int[] reservoirs = [.. Enumerable.Range(0, _system.Reservoirs.Count)];
        int[] poolOf = [.. reservoirs];
        for (int zone = 0; zone < _system.Zones.Count; zone++)
        {
            int[] joined = [.. GravityMainsTo(zone).Select(main => poolOf[_system.Flows[main].FromReservoir!.Value])];
            poolOf = [.. poolOf.Select(pool => joined.Contains(pool) ? joined[0] : pool)];
        }

        return reservoirs.GroupBy(reservoir => poolOf[reservoir]).Select(pool => pool.ToArray());
    }

    private LevelTerm PoolLevelTerm(int[] members)
    {
        bool IsMember(int? reservoir) => reservoir is { } index && members.Contains(index);
        IEnumerable<Flow> gravityMains = _system.Flows.Where(flow =>
            IsGravityMain(flow) && IsMember(flow.FromReservoir));
        int[] zones = [.. gravityMains.Select(main => main.ToZone!.Value).Distinct()];
        double areaM2 = members.Max(reservoir => _system.Reservoirs[reservoir].AreaM2);
        double riseMPerM3h = _request.Horizon.StepH / areaM2;

        // The pool is charged with its zones' whole demand, so a flow into those zones counts as its inflow.
        double Coefficient(Flow flow)
        {
            int intoPool = IsMember(flow.ToReservoir) ? 1 : 0;
            int intoZones = flow.ToZone is { } zone && zones.Contains(zone) ? 1 : 0;
            int outOfPool = IsMember(flow.FromReservoir) ? 1 : 0;
            return riseMPerM3h * (intoPool + intoZones - outOfPool);
        }

        double PooledM(Func<int, double> levelM) =>
            members.Sum(member => levelM(member) * _system.Reservoirs[member].AreaM2) / areaM2;
        LevelBand BandOf(int reservoir) => _request.Bands[reservoir] ?? _rules.AllowedLevels(reservoir);
        Dictionary<int, double[]> minLevelsM = members.ToDictionary(member => member, MinLevelsM);
        return new LevelTerm(
            coefficients: [.. _system.Flows.Select(Coefficient)],
            constants: ForEachStep(step => -riseMPerM3h * zones.Sum(zone => _request.DemandsM3h[zone][step])),
            startLevelM: PooledM(member => _request.StartLevelsM[member]),
            band: new LevelBand(PooledM(member => BandOf(member).LowM), PooledM(member => BandOf(member).HighM)),
            minLevelsM: ForEachStep(step => PooledM(member => minLevelsM[member][step])),
            maxLevelM: PooledM(member => _rules.AllowedLevels(member).HighM),
            penaltyWeight: HardLimitWeight);
    }

    /// <summary>A reservoir's lower limit in each step, raised to the recovery level where one is due.</summary>
    private double[] MinLevelsM(int reservoir)
    {
        double[] levelsM = ForEachStep(_ => _rules.AllowedLevels(reservoir).LowM);
        foreach (Recovery recovery in _system.Reservoirs[reservoir].Recoveries)
        {
            foreach (int step in _rules.StepsReaching(recovery.At))
            {
                levelsM[step] = Math.Max(levelsM[step], recovery.LevelM);
            }
        }

        return levelsM;
    }

    private FlowTerm GravityFlowTerm(int zone)
    {
        int[] indexes = GravityMainsTo(zone);
        Flow[] mains = Array.ConvertAll(indexes, main => _system.Flows[main]);
        double MeanEnergyCost(int step) =>
            indexes.Select(main => _rules.EnergyCost(main, step)).DefaultIfEmpty().Average();

        // A main that need not be even can take up every change at no cost.
        bool areAllEven = mains.Length > 0 && mains.All(main => main.IsKeptEven);
        return new FlowTerm(
            coefficients: [.. _system.Flows.Select(flow => flow.ToZone == zone ? -1.0 : 0)],
            constants: [.. _request.DemandsM3h[zone]],
            changeWeight: areAllEven ? _request.FlowWeight : 0,
            energyCosts: ForEachStep(MeanEnergyCost),
            rangeM3h: (mains.Sum(main => main.MinM3h), mains.Sum(main => main.MaxM3h)),
            penaltyWeight: HardLimitWeight * _request.Horizon.StepH / MeanAreaM2);
    }

    /// <summary>Counts only the changes of a pump group's flow. The schedule itself counts its energy.</summary>
    private FlowTerm EvenPumpTerm(int pump) => new(
        coefficients: [.. _system.Flows.Select((_, flow) => flow == pump ? 1.0 : 0)],
        constants: new double[StepCount],
        changeWeight: _request.FlowWeight,
        energyCosts: new double[StepCount],
        rangeM3h: (0, 0),
        penaltyWeight: 0);

    private DailyLimitTerm LimitTerm(int limit)
    {
        IReadOnlyList<int> limitedFlows = _system.Limits[limit].Flows;
        return new DailyLimitTerm(
            coefficients:
            [
                .. _system.Flows.Select((_, flow) => limitedFlows.Contains(flow) ? _request.Horizon.StepH : 0),
            ],
            constants: new double[StepCount],
            stepsOfDay: _rules.StepsOfDay,
            allowancesM3: [.. _rules.StepsOfDay.Select((_, day) => _rules.AllowanceM3(limit, day))],
            penaltyWeight: HardLimitWeight / MeanAreaM2);
    }

    private double[] ForEachStep(Func<int, double> value) => [.. Enumerable.Range(0, StepCount).Select(value)];
}
