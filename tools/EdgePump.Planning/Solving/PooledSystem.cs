using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Solving;

/// <summary>
/// A likeness of the model that prices a pump schedule in a microsecond. Reservoirs whose mains share a zone count as
/// one pool, which leaves their split to the linear program; every other main keeps the flow it has in a reference
/// plan.
/// </summary>
internal sealed class PooledSystem
{
    /// <summary>A metre beyond a hard limit counts as this many outside a band.</summary>
    private const double HardLimitWeight = 100;

    private readonly PlanRequest _request;
    private readonly WaterSystem _system;
    private readonly StepRules _rules;
    private readonly int[] _poolOf;

    public PooledSystem(PlanRequest request, StepRules rules, Plan reference)
    {
        _request = request;
        _system = request.System;
        _rules = rules;
        _poolOf = [.. Enumerable.Range(0, _system.Reservoirs.Count)];
        for (int zone = 0; zone < _system.Zones.Count; zone++)
        {
            int[] joined = [.. SharingMains(zone).Select(main => _poolOf[_system.Flows[main].FromReservoir!.Value])];
            _poolOf = [.. _poolOf.Select(pool => joined.Contains(pool) ? joined[0] : pool)];
        }

        TypicalAreaM2 = _system.Reservoirs.Average(reservoir => reservoir.AreaM2);
        Accounts = [.. _poolOf.Distinct().Select(Pool), .. Enumerable.Range(0, _system.Zones.Count).Select(Zone),
            .. _system.Limits.Select((_, limit) => Limit(limit)),
            .. _system.FlowsWhere(flow => flow is { Kind: FlowKind.Pump, IsKeptEven: true }).Select(EvenPump)];
        foreach (int flow in _system.FlowsWhere(flow => flow.Kind != FlowKind.Pump && !IsSharing(flow)))
        {
            Array.ForEach(Accounts, account => account.Book(flow, reference.FlowsM3h[flow]));
        }
    }

    public double TypicalAreaM2 { get; }

    /// <summary>With every pump off.</summary>
    public Account[] Accounts { get; }

    private int Steps => _request.Horizon.StepCount;

    private static bool IsSharing(Flow flow) =>
        flow is { Kind: FlowKind.Main, FromReservoir: not null, ToZone: not null };

    private int[] SharingMains(int zone) => [.. _system.FlowsWhere(flow => flow.ToZone == zone && IsSharing(flow))];

    private StorageAccount Pool(int pool)
    {
        int[] members = [.. Enumerable.Range(0, _poolOf.Length).Where(reservoir => _poolOf[reservoir] == pool)];
        int[] zones = [.. _system.Flows.Where(flow => IsSharing(flow) && members.Contains(flow.FromReservoir!.Value))
            .Select(flow => flow.ToZone!.Value).Distinct()];
        double areaM2 = members.Max(reservoir => _system.Reservoirs[reservoir].AreaM2);
        double Level(Func<int, double> levelM) =>
            members.Sum(member => levelM(member) * _system.Reservoirs[member].AreaM2) / areaM2;
        LevelBand Band(int reservoir) => _request.Bands[reservoir] ?? _rules.AllowedLevels(reservoir);
        double riseMPerM3h = _request.Horizon.StepH / areaM2;
        double Factor(Flow flow) =>
            riseMPerM3h
            * (
                (flow.ToReservoir is { } to && members.Contains(to) ? 1 : 0)
                + (flow.ToZone is { } zone && zones.Contains(zone) ? 1 : 0)
                - (flow.FromReservoir is { } from && members.Contains(from) ? 1 : 0));

        Dictionary<int, double[]> floorsM = members.ToDictionary(member => member, Floors);
        return new StorageAccount(
            [.. _system.Flows.Select(Factor)],
            ByStep(step => -riseMPerM3h * zones.Sum(zone => _request.DemandsM3h[zone][step])),
            Level(member => _request.StartLevelsM[member]),
            new LevelBand(Level(member => Band(member).LowM), Level(member => Band(member).HighM)),
            ByStep(step => Level(member => floorsM[member][step])),
            Level(member => _rules.AllowedLevels(member).HighM),
            HardLimitWeight);
    }

    private double[] Floors(int reservoir)
    {
        double[] floorsM = ByStep(_ => _rules.AllowedLevels(reservoir).LowM);
        foreach (Recovery recovery in _system.Reservoirs[reservoir].Recoveries)
        {
            foreach (int step in _rules.StepsReaching(recovery.At))
            {
                floorsM[step] = Math.Max(floorsM[step], recovery.LevelM);
            }
        }

        return floorsM;
    }

    private RateAccount Zone(int zone)
    {
        int[] mains = SharingMains(zone);
        Flow[] sharing = [.. mains.Select(main => _system.Flows[main])];
        return new RateAccount(
            [.. _system.Flows.Select(flow => flow.ToZone == zone ? -1.0 : 0)],
            [.. _request.DemandsM3h[zone]],
            sharing.Length > 0 && sharing.All(main => main.IsKeptEven) ? _request.FlowWeight : 0,
            ByStep(step => mains.Select(main => _rules.EnergyCost(main, step)).DefaultIfEmpty().Average()),
            (sharing.Sum(main => main.MinM3h), sharing.Sum(main => main.MaxM3h)),
            HardLimitWeight * _request.Horizon.StepH / TypicalAreaM2);
    }

    private RateAccount EvenPump(int pump) =>
        new(
            [.. _system.Flows.Select((_, flow) => flow == pump ? 1.0 : 0)], new double[Steps], _request.FlowWeight,
            new double[Steps], (0, 0), 0);

    private LimitAccount Limit(int limit) => new(
        [.. _system.Flows.Select((_, flow) => _system.Limits[limit].Flows.Contains(flow) ? _request.Horizon.StepH : 0)],
        new double[Steps],
        _rules.Days,
        [.. _rules.Days.Select((_, day) => _rules.AllowanceM3(limit, day))],
        HardLimitWeight / TypicalAreaM2);

    private double[] ByStep(Func<int, double> value) => [.. Enumerable.Range(0, Steps).Select(value)];
}
