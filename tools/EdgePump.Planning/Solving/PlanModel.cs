using EdgePump.Planning.Systems;
using Google.OrTools.LinearSolver;

namespace EdgePump.Planning.Solving;

/// <summary>Whether a pump group, given by its flow's index, runs in a step. Null leaves that to the solver.</summary>
internal delegate bool? PumpStates(int flow, int step);

/// <summary>The mixed-integer linear program of a reservoir and pump plan (Adachi, table 3-6).</summary>
/// <remarks>
/// <code>
/// Variables, for each step t of dt hours:
///   q[f, t]                    a flow in m3/h; for a pump group it is the rated flow times a binary u[f, t]
///   h[r, t]                    a reservoir's level in m at the step's end
///   below[r, t], above[r, t]   that level's distance outside its band; not negative
///   rise[f, t], fall[f, t]     the change of a flow that is to be kept even; not negative
///
/// Minimise:
///   sum(below + above) + flow weight * sum(rise + fall) + tariff weight * sum(price[t] kWh/m3[f] q[f, t] dt)
///
/// Subject to:
///   flow range       q[f, t] from its minimum to its maximum; these are equal for a supply
///   water balance    h[r, t] = h[r, t-1] + dt / area (inflows - outflows)
///   level limits     h[r, t] within the reservoir's limits, less its margin
///   recovery         h[r, t] at least the recovery level, in the step in which that is due
///   band             h[r, t] + below - above within the band
///   demand           the sum of the flows into a zone = its demand
///   daily limit      the sum of q dt, over the limit's flows and a day's steps, at most the allowance
///   mix              a weighted sum of flows within its range
///   flow change      q[f, t] - q[f, t-1] = rise - fall
/// </code>
/// <see cref="PumpConstraints"/> adds each pump group's order, minimum run and rest times, and starts per day.
/// </remarks>
internal sealed class PlanModel : IDisposable
{
    private const double Unbounded = double.PositiveInfinity;
    private const double MaxCostScale = 1e5;

    private readonly PlanRequest _request;
    private readonly WaterSystem _system;
    private readonly DiscretisedRules _rules;
    private readonly Func<string, bool> _includesRule;

    /// <summary>For each flow and step, u for a pump group and otherwise q.</summary>
    private readonly Variable[][] _flows;

    private readonly Variable[][] _levels;

    /// <summary>For each even flow, its fall in each step but the first.</summary>
    private readonly Dictionary<int, Variable[]> _falls = [];

    /// <param name="fixedStates">The pump states that the solver may not choose.</param>
    /// <param name="includesRule">
    /// Is asked about each rule, by its description. A rule that it refuses is left out.
    /// </param>
    /// <param name="hasObjective">False when only feasibility is in question.</param>
    public PlanModel(
        PlanRequest request,
        SolverKind solver,
        PumpStates? fixedStates = null,
        Func<string, bool>? includesRule = null,
        bool hasObjective = true)
    {
        _request = request;
        _system = request.System;
        _rules = new DiscretisedRules(request);
        _includesRule = includesRule ?? (_ => true);

        // The flow weight is the smallest cost, so the solver is given costs in which that is about 1.
        double costScale = request.FlowWeight > 0 ? Math.Clamp(1 / request.FlowWeight, 1, MaxCostScale) : 1;
        Program = new LinearProgram(solver, hasObjective ? costScale : 0);

        _flows = [.. _system.Flows.Select((flow, index) =>
            flow.Kind == FlowKind.Pump ? AddPumpStates(index, fixedStates) : AddContinuousFlow(index))];
        _levels = [.. Enumerable.Range(0, _system.Reservoirs.Count).Select(AddReservoir)];
        AddDemands();
        AddDailyLimits();
        AddMixes();
        foreach (int pump in Pumps)
        {
            new PumpConstraints(request, _rules, Program, pump, _flows).Add(_includesRule);
        }

        foreach (int evenFlow in _system.FlowsWhere(flow => flow.IsKeptEven && hasObjective))
        {
            AddFlowChanges(evenFlow);
        }
    }

    public LinearProgram Program { get; }

    private IEnumerable<int> Steps => Enumerable.Range(0, _request.Horizon.StepCount);

    private IEnumerable<int> Pumps => _system.FlowsWhere(flow => flow.Kind == FlowKind.Pump);

    /// <summary>
    /// Adds variables and constraints that exclude no plan, but help the solver to prove a lower bound.
    /// </summary>
    public void Tighten()
    {
        for (int zone = 0; zone < _system.Zones.Count; zone++)
        {
            SwitchingCuts.Add(_request, Program, zone, _flows, _falls);
        }

        foreach (int pump in Pumps.Where(pump => _system.Tariff is not null && _system.Flows[pump].KwhPerM3 > 0))
        {
            AddRunningStepCounts(pump);
        }
    }

    /// <summary>Starts the solver from a known plan's pump states.</summary>
    public void SetWarmStart(Plan plan)
    {
        List<(Variable Variable, double Value)> states = [];
        foreach (int pump in Pumps)
        {
            states.AddRange(Steps.Select(step => (_flows[pump][step], plan.IsRunning(pump, step) ? 1.0 : 0.0)));
        }

        Program.SetWarmStart(states);
    }

    /// <summary>
    /// The solution as a plan. In that of a linear relaxation, a pump group may run at part of its flow.
    /// </summary>
    public Plan ReadSolution()
    {
        double[] FlowsM3h(Variable[] variables, int flow) =>
            Array.ConvertAll(variables, variable => Math.Max(0, variable.SolutionValue()) * M3hPerUnit(flow));
        double[] LevelsM(Variable[] variables) => Array.ConvertAll(variables, variable => variable.SolutionValue());
        return new Plan(_request, [.. _flows.Select(FlowsM3h)], [.. _levels.Select(LevelsM)], Program.Objective);
    }

    public void Dispose() => Program.Dispose();

    /// <summary>The flow that a value of 1 in a flow's variable stands for.</summary>
    private double M3hPerUnit(int flow) => _system.Flows[flow] is { Kind: FlowKind.Pump } pump ? pump.MaxM3h : 1;

    /// <summary>The term coefficient * q[flow, step] of a constraint.</summary>
    private (Variable, double) FlowTimes(double coefficient, int flow, int step) =>
        (_flows[flow][step], coefficient * M3hPerUnit(flow));

    private Variable[] AddPumpStates(int pump, PumpStates? fixedStates)
    {
        Variable AddState(int step)
        {
            bool? isOn = fixedStates?.Invoke(pump, step);
            double cost = _rules.EnergyCost(pump, step) * M3hPerUnit(pump);
            return Program.AddInteger(min: isOn == true ? 1 : 0, max: isOn == false ? 0 : 1, cost);
        }

        return [.. Steps.Select(AddState)];
    }

    private Variable[] AddContinuousFlow(int index)
    {
        Flow flow = _system.Flows[index];
        bool isSupply = flow.Kind == FlowKind.Supply;
        string supplyRule = $"supply '{flow.Id}' is fixed at {flow.MaxM3h} m3/h";
        string minRule = isSupply ? supplyRule : $"main '{flow.Id}' carries at least {flow.MinM3h} m3/h";
        string maxRule = isSupply ? supplyRule : $"main '{flow.Id}' carries at most {flow.MaxM3h} m3/h";
        double minM3h = flow.MinM3h > 0 && _includesRule(minRule) ? flow.MinM3h : 0;
        double maxM3h = flow.MaxM3h < Unbounded && _includesRule(maxRule) ? flow.MaxM3h : Unbounded;
        return [.. Steps.Select(step => Program.AddContinuous(minM3h, maxM3h, _rules.EnergyCost(index, step)))];
    }

    /// <returns>The reservoir's level in each step.</returns>
    private Variable[] AddReservoir(int index)
    {
        Reservoir reservoir = _system.Reservoirs[index];
        LevelBand allowed = _rules.AllowedLevels(index);
        bool hasMin = _includesRule($"reservoir '{reservoir.Id}' stays at or above {allowed.LowM:0.###} m");
        bool hasMax = _includesRule($"reservoir '{reservoir.Id}' stays at or below {allowed.HighM:0.###} m");
        double minM = hasMin ? allowed.LowM : -Unbounded;
        double maxM = hasMax ? allowed.HighM : Unbounded;
        Variable[] levels = [.. Steps.Select(_ => Program.AddContinuous(minM, maxM))];
        AddWaterBalance(index, levels);
        AddRecoveries(reservoir, levels);
        if (_request.Bands[index] is { } band)
        {
            AddBand(band, levels);
        }

        return levels;
    }

    private void AddWaterBalance(int reservoir, Variable[] levels)
    {
        double riseMPerM3h = _request.Horizon.StepH / _system.Reservoirs[reservoir].AreaM2;
        int[] inflows = [.. _system.FlowsWhere(flow => flow.ToReservoir == reservoir)];
        int[] outflows = [.. _system.FlowsWhere(flow => flow.FromReservoir == reservoir)];
        foreach (int step in Steps)
        {
            Variable previous = step > 0 ? levels[step - 1] : Program.AddConstant(_request.StartLevelsM[reservoir]);
            (Variable, double)[] terms =
            [
                (previous, 1),
                (levels[step], -1),
                .. inflows.Select(flow => FlowTimes(riseMPerM3h, flow, step)),
                .. outflows.Select(flow => FlowTimes(-riseMPerM3h, flow, step)),
            ];
            Program.AddConstraint(0, 0, terms);
        }
    }

    private void AddRecoveries(Reservoir reservoir, Variable[] levels)
    {
        foreach (Recovery recovery in reservoir.Recoveries)
        {
            if (
                _includesRule($"reservoir '{reservoir.Id}' is back at {recovery.LevelM:0.###} m by {recovery.At:HH:mm}")
            )
            {
                foreach (int step in _rules.StepsReaching(recovery.At))
                {
                    Program.AddConstraint(recovery.LevelM, Unbounded, (levels[step], 1));
                }
            }
        }
    }

    private void AddBand(LevelBand band, Variable[] levels)
    {
        foreach (Variable level in levels)
        {
            Variable below = Program.AddContinuous(0, Unbounded, cost: 1);
            Variable above = Program.AddContinuous(0, Unbounded, cost: 1);
            Program.AddConstraint(band.LowM, band.HighM, (level, 1), (below, 1), (above, -1));
        }
    }

    private void AddDemands()
    {
        foreach ((int zone, double[] demandsM3h) in _request.DemandsM3h.Index())
        {
            if (!_includesRule($"zone '{_system.Zones[zone].Id}' gets exactly its demand"))
            {
                continue;
            }

            int[] feeds = [.. _system.FlowsWhere(flow => flow.ToZone == zone)];
            foreach (int step in Steps)
            {
                Program.AddConstraint(
                    demandsM3h[step], demandsM3h[step], feeds.Select(flow => FlowTimes(1, flow, step)));
            }
        }
    }

    private void AddDailyLimits()
    {
        foreach ((int index, DailyLimit limit) in _system.Limits.Index())
        {
            double leftM3 = _rules.AllowanceM3(index, day: 0);
            string firstDay = leftM3 < limit.MaxM3 ? $", of which {leftM3:0} m3 are left on the first day" : "";
            if (!_includesRule($"limit '{limit.Id}' allows {limit.MaxM3} m3 a day{firstDay}"))
            {
                continue;
            }

            foreach ((int day, int[] steps) in _rules.StepsOfDay.Index())
            {
                IEnumerable<(Variable, double)> volumes =
                    limit.Flows.SelectMany(flow => steps.Select(step => FlowTimes(_request.Horizon.StepH, flow, step)));
                Program.AddConstraint(-Unbounded, _rules.AllowanceM3(index, day), volumes);
            }
        }
    }

    private void AddMixes()
    {
        foreach (FlowMix mix in _system.Mixes.Where(mix => _includesRule($"mix '{mix.Id}' stays in its range")))
        {
            foreach (int step in Steps)
            {
                Program.AddConstraint(
                    mix.MinM3h, mix.MaxM3h, mix.Terms.Select(term => FlowTimes(term.Factor, term.Flow, step)));
            }
        }
    }

    private void AddFlowChanges(int flow)
    {
        var falls = new Variable[_request.Horizon.StepCount];
        foreach (int step in Steps.Skip(1))
        {
            Variable rise = Program.AddContinuous(0, Unbounded, _request.FlowWeight);
            falls[step] = Program.AddContinuous(0, Unbounded, _request.FlowWeight);
            Program.AddConstraint(
                0, 0, FlowTimes(1, flow, step), FlowTimes(-1, flow, step - 1), (rise, -1), (falls[step], 1));
        }

        _falls[flow] = falls;
    }

    /// <summary>
    /// Adds an integer that counts a pump group's running steps up to the end of each tariff period. Steps at one price
    /// are interchangeable, so branching on single steps proves little, whereas branching on their count does.
    /// </summary>
    private void AddRunningStepCounts(int pump)
    {
        double[] prices = _rules.PricesPerKwh;
        for (int end = 1; end <= prices.Length; end++)
        {
            if (end == prices.Length || prices[end] != prices[end - 1])
            {
                Variable count = Program.AddInteger(0, end);
                Program.AddConstraint(0, 0, [.. _flows[pump][..end].Select(isOn => (isOn, 1.0)), (count, -1)]);
            }
        }
    }
}
