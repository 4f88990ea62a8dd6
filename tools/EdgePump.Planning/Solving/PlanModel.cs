using EdgePump.Planning.Systems;
using Google.OrTools.LinearSolver;

namespace EdgePump.Planning.Solving;

/// <summary>What a pump group is held to in a step, or null where the solver chooses.</summary>
internal delegate bool? PumpChoice(int flow, int step);

/// <summary>
/// The plan as a mixed-integer program (Adachi, table 3-6): minimise the metres outside the bands, plus the weighted
/// changes of the even flows, plus the weighted cost of energy.
/// </summary>
internal sealed class PlanModel : IDisposable
{
    private const double Unbounded = double.PositiveInfinity;
    private const double LargestCostScale = 1e5;

    private readonly PlanRequest _request;
    private readonly WaterSystem _system;
    private readonly StepRules _rules;
    private readonly Func<string, bool> _keeps;
    private readonly Variable[][] _flows;
    private readonly Variable[][] _levels;
    private readonly Dictionary<int, Variable[]> _falls = [];

    /// <param name="keeps">Is asked about each rule, by its description. A rule that it refuses is left out.</param>
    /// <param name="hasObjective">False when only feasibility is in question.</param>
    public PlanModel(
        PlanRequest request,
        Engine engine,
        PumpChoice? held = null,
        Func<string, bool>? keeps = null,
        bool hasObjective = true)
    {
        _request = request;
        _system = request.System;
        _rules = new StepRules(request);
        _keeps = keeps ?? (_ => true);
        double costScale = request.FlowWeight > 0 ? Math.Clamp(1 / request.FlowWeight, 1, LargestCostScale) : 1;
        Program = new LinearProgram(engine, hasObjective ? costScale : 0);
        _flows = [.. _system.Flows.Select((_, flow) => AddFlow(flow, held))];
        _levels = [.. _system.Reservoirs.Select((_, reservoir) => AddReservoir(reservoir))];
        AddZones();
        AddLimits();
        AddMixes();
        foreach (int pump in _system.FlowsWhere(flow => flow.Kind == FlowKind.Pump))
        {
            new PumpRows(request, _rules, Program, pump, _flows).Add(_keeps);
        }

        foreach (int even in _system.FlowsWhere(flow => flow.IsKeptEven && hasObjective))
        {
            AddEvenness(even);
        }
    }

    public LinearProgram Program { get; }

    private IEnumerable<int> Steps => Enumerable.Range(0, _request.Horizon.StepCount);

    /// <summary>Adds rows that exclude no plan but raise the bound of the relaxation.</summary>
    public PlanModel Tighten()
    {
        for (int zone = 0; zone < _system.Zones.Count; zone++)
        {
            SwitchingCuts.Add(_request, Program, zone, _flows, _falls);
        }

        foreach (
            int pump in _system.FlowsWhere(flow =>
                flow is { Kind: FlowKind.Pump, KwhPerM3: > 0 } && _system.Tariff is not null))
        {
            AddRunCounts(pump);
        }

        return this;
    }

    /// <summary>Starts the solver from a known plan.</summary>
    public void Suggest(Plan plan) => Program.Suggest([.. _system.FlowsWhere(flow => flow.Kind == FlowKind.Pump)
        .SelectMany(pump => Steps.Select(step => (_flows[pump][step], plan.IsRunning(pump, step) ? 1.0 : 0.0)))]);

    /// <summary>After a relaxed solve, pump groups may run by fractions.</summary>
    public Plan Read() => new(
        _request,
        [.. _flows.Select((steps, flow) =>
            Array.ConvertAll(steps, variable => Math.Max(0, variable.SolutionValue()) * UnitM3h(flow)))],
        [.. _levels.Select(steps => Array.ConvertAll(steps, variable => variable.SolutionValue()))],
        Program.Objective);

    public void Dispose() => Program.Dispose();

    private double UnitM3h(int flow) => _system.Flows[flow] is { Kind: FlowKind.Pump } pump ? pump.MaxM3h : 1;

    private (Variable, double) Term(int flow, int step, double factor = 1) =>
        (_flows[flow][step], factor * UnitM3h(flow));

    private Variable[] AddFlow(int index, PumpChoice? held)
    {
        Flow flow = _system.Flows[index];
        double Cost(int step) => _rules.EnergyCost(index, step) * UnitM3h(index);
        if (flow.Kind == FlowKind.Pump)
        {
            return [.. Steps.Select(step => held?.Invoke(index, step) is { } isOn
                ? Program.Whole(isOn ? 1 : 0, isOn ? 1 : 0, Cost(step))
                : Program.Whole(0, 1, Cost(step)))];
        }

        string agreed = $"supply '{flow.Id}' is fixed at {flow.MaxM3h} m3/h";
        bool isSupply = flow.Kind == FlowKind.Supply;
        bool hasMin =
            flow.MinM3h > 0 && _keeps(isSupply ? agreed : $"main '{flow.Id}' carries at least {flow.MinM3h} m3/h");
        bool hasMax =
            flow.MaxM3h < Unbounded
            && _keeps(isSupply ? agreed : $"main '{flow.Id}' carries at most {flow.MaxM3h} m3/h");
        return
        [
            .. Steps.Select(step =>
                Program.Number(hasMin ? flow.MinM3h : 0, hasMax ? flow.MaxM3h : Unbounded, Cost(step))),
        ];
    }

    private Variable[] AddReservoir(int index)
    {
        Reservoir reservoir = _system.Reservoirs[index];
        (double lowM, double highM) = _rules.AllowedLevels(index);
        lowM = _keeps($"reservoir '{reservoir.Id}' stays at or above {lowM:0.###} m") ? lowM : -Unbounded;
        highM = _keeps($"reservoir '{reservoir.Id}' stays at or below {highM:0.###} m") ? highM : Unbounded;
        Variable[] levels = [.. Steps.Select(_ => Program.Number(lowM, highM))];
        AddBalance(index, levels);
        foreach (
            Recovery recovery in reservoir.Recoveries.Where(recovery =>
                _keeps($"reservoir '{reservoir.Id}' is back at {recovery.LevelM:0.###} m by {recovery.At:HH:mm}")))
        {
            foreach (int step in _rules.StepsReaching(recovery.At))
            {
                Program.Require(recovery.LevelM, Unbounded, (levels[step], 1));
            }
        }

        if (_request.Bands[index] is { } band)
        {
            foreach (Variable level in levels)
            {
                Program.Require(band.LowM, band.HighM, (level, 1), (Program.Number(0, Unbounded, 1), 1),
                    (Program.Number(0, Unbounded, 1), -1));
            }
        }

        return levels;
    }

    private void AddBalance(int reservoir, Variable[] levels)
    {
        double riseMPerM3h = _request.Horizon.StepH / _system.Reservoirs[reservoir].AreaM2;
        int[] inflows = [.. _system.FlowsWhere(flow => flow.ToReservoir == reservoir)];
        int[] outflows = [.. _system.FlowsWhere(flow => flow.FromReservoir == reservoir)];
        foreach (int step in Steps)
        {
            Variable before = step > 0
                ? levels[step - 1]
                : Program.Number(_request.StartLevelsM[reservoir], _request.StartLevelsM[reservoir]);
            Program.Require(0, 0, [
                (before, 1), (levels[step], -1),
                .. inflows.Select(flow => Term(flow, step, riseMPerM3h)),
                .. outflows.Select(flow => Term(flow, step, -riseMPerM3h))]);
        }
    }

    private void AddZones()
    {
        foreach ((int zone, double[] demandsM3h) in _request.DemandsM3h.Index())
        {
            int[] feeds = [.. _system.FlowsWhere(flow => flow.ToZone == zone)];
            foreach (int step in _keeps($"zone '{_system.Zones[zone].Id}' gets exactly its demand") ? Steps : [])
            {
                Program.Require(demandsM3h[step], demandsM3h[step], feeds.Select(flow => Term(flow, step)));
            }
        }
    }

    private void AddLimits()
    {
        foreach ((int index, DailyLimit limit) in _system.Limits.Index())
        {
            double leftM3 = _rules.AllowanceM3(index, 0);
            string left = leftM3 < limit.MaxM3 ? $", of which {leftM3:0} m3 are left on the first day" : "";
            bool isKept = _keeps($"limit '{limit.Id}' allows {limit.MaxM3} m3 a day{left}");
            foreach ((int day, int[] steps) in isKept ? _rules.Days.Index() : [])
            {
                var volumes = limit.Flows.SelectMany(flow =>
                    steps.Select(step => Term(flow, step, _request.Horizon.StepH)));
                Program.Require(-Unbounded, _rules.AllowanceM3(index, day), volumes);
            }
        }
    }

    private void AddMixes()
    {
        foreach (FlowMix mix in _system.Mixes.Where(mix => _keeps($"mix '{mix.Id}' stays in its range")))
        {
            foreach (int step in Steps)
            {
                Program.Require(mix.MinM3h, mix.MaxM3h, mix.Terms.Select(term => Term(term.Flow, step, term.Factor)));
            }
        }
    }

    // Steps at one price are interchangeable, so branching on single steps proves little. Branching on their number
    // does.
    private void AddRunCounts(int pump)
    {
        foreach (
            int last in Steps.Where(step =>
                step + 1 == _flows[pump].Length || _rules.Prices[step] != _rules.Prices[step + 1]))
        {
            Program.Require(
                0, 0, _flows[pump][..(last + 1)].Select(isOn => (isOn, 1.0)).Append((Program.Whole(0, last + 1), -1)));
        }
    }

    private void AddEvenness(int flow)
    {
        Variable[] falls = _falls[flow] = new Variable[_request.Horizon.StepCount];
        foreach (int step in Steps.Skip(1))
        {
            Variable rise = Program.Number(0, Unbounded, _request.FlowWeight);
            falls[step] = Program.Number(0, Unbounded, _request.FlowWeight);
            Program.Require(0, 0, Term(flow, step), Term(flow, step - 1, -1), (rise, -1), (falls[step], 1));
        }
    }
}
