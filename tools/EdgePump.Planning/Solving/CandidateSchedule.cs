using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Solving;

/// <summary>
/// The state of the simulated annealing: the schedule of every pump group, and its cost. A move is one or more calls of
/// <see cref="SetSteps"/>, followed by <see cref="EvaluateMove"/> and then <see cref="AcceptMove"/> or
/// <see cref="UndoMove"/>. The evaluation is incremental: only the cost terms that the move affects are computed again.
/// </summary>
/// <remarks>In this class a pump is an index into <see cref="Pumps"/>, not into the system's flows.</remarks>
internal sealed class CandidateSchedule
{
    private readonly CostTerm[] _terms;
    private readonly ScheduleCost[] _termCosts;

    // For each pump, these list the cost terms that depend on it, the pumps that it runs only with, and the pumps that
    // run only with it.
    private readonly int[][] _termsOfPump;
    private readonly int[][] _leadPumps;
    private readonly int[][] _lagPumps;

    // These describe the move under way.
    private readonly List<(int Pump, int Step)> _flips = [];
    private readonly bool[] _isTermAffected;
    private readonly ScheduleCost[] _termCostsAfterMove;
    private double _energyCostChange;

    /// <param name="terms">
    /// The objective's terms, with their values for all pumps off. They are changed in place.
    /// </param>
    public CandidateSchedule(PlanRequest request, DiscretisedRules rules, CostTerm[] terms)
    {
        IReadOnlyList<Flow> flows = request.System.Flows;
        int[] pumpFlows = [.. request.System.FlowsWhere(flow => flow.Kind == FlowKind.Pump)];
        int[] PumpsWhere(Func<int, bool> isWantedFlow) =>
            [.. Enumerable.Range(0, pumpFlows.Length).Where(pump => isWantedFlow(pumpFlows[pump]))];
        int[] TermsDependingOn(int flow) =>
            [.. Enumerable.Range(0, terms.Length).Where(term => terms[term].Coefficients[flow] != 0)];
        bool FeedSamePlace(int one, int other) =>
            flows[one].ToZone == flows[other].ToZone && flows[one].ToReservoir == flows[other].ToReservoir;

        Pumps = Array.ConvertAll(pumpFlows, flow => new PumpSchedule(request, rules, flow));
        ParallelPumps = Array.ConvertAll(pumpFlows, flow => PumpsWhere(other => FeedSamePlace(flow, other)));
        _leadPumps = Array.ConvertAll(pumpFlows, flow => PumpsWhere(other => flows[flow].OnlyWith == other));
        _lagPumps = Array.ConvertAll(pumpFlows, flow => PumpsWhere(other => flows[other].OnlyWith == flow));
        _termsOfPump = Array.ConvertAll(pumpFlows, TermsDependingOn);
        _terms = terms;
        _isTermAffected = new bool[terms.Length];
        _termCostsAfterMove = new ScheduleCost[terms.Length];

        // A group that runs at the start begins by running in every step.
        foreach (PumpSchedule pump in Pumps.Where(pump => pump.IsOn[0]))
        {
            double[] flowsM3h = [.. Enumerable.Repeat(pump.FlowM3h, pump.IsOn.Length)];
            Array.ForEach(terms, term => term.AddFlow(pump.Flow, flowsM3h));
            Cost += new ScheduleCost(Penalty: 0, Operating: pump.EnergyCosts.Sum());
        }

        _termCosts = Array.ConvertAll(terms, term => term.Evaluate());
        foreach (ScheduleCost termCost in _termCosts)
        {
            Cost += termCost;
        }
    }

    public PumpSchedule[] Pumps { get; }

    /// <summary>For each pump, those that feed the same zone or reservoir, itself included.</summary>
    public int[][] ParallelPumps { get; }

    /// <summary>The cost before the move under way.</summary>
    public ScheduleCost Cost { get; private set; }

    /// <summary>Takes over the pump states of a feasible plan.</summary>
    public void SetFrom(Plan plan)
    {
        foreach ((int pump, PumpSchedule schedule) in Pumps.Index())
        {
            for (int step = 0; step < schedule.IsOn.Length; step++)
            {
                SetSteps(pump, step, step + 1, plan.IsRunning(schedule.Flow, step));
            }
        }

        if (EvaluateMove() is { } change)
        {
            AcceptMove(change);
        }
    }

    /// <summary>
    /// Turns a pump on or off from the step <paramref name="first"/> until before <paramref name="end"/>, which may
    /// reach outside the horizon. Its lead pump starts with it, and its lag pumps stop with it.
    /// </summary>
    public void SetSteps(int pump, int first, int end, bool isOn)
    {
        PumpSchedule schedule = Pumps[pump];
        for (int step = Math.Max(0, first); step < Math.Min(end, schedule.IsOn.Length); step++)
        {
            if (schedule.IsOn[step] != isOn)
            {
                Flip(pump, step);
                _flips.Add((pump, step));
                _energyCostChange += isOn ? schedule.EnergyCosts[step] : -schedule.EnergyCosts[step];
            }
        }

        foreach (int other in isOn ? _leadPumps[pump] : _lagPumps[pump])
        {
            SetSteps(other, first, end, isOn);
        }
    }

    /// <summary>What the move adds to the cost, or null if it changes nothing or breaks a pump's rules.</summary>
    public ScheduleCost? EvaluateMove()
    {
        if (_flips.Count == 0 || !AreChangedPumpsValid())
        {
            return null;
        }

        var change = new ScheduleCost(Penalty: 0, Operating: _energyCostChange);
        for (int term = 0; term < _terms.Length; term++)
        {
            _termCostsAfterMove[term] = _isTermAffected[term] ? _terms[term].Evaluate() : _termCosts[term];
            change += _termCostsAfterMove[term] - _termCosts[term];
        }

        return change;
    }

    /// <param name="change">What <see cref="EvaluateMove"/> returned.</param>
    public void AcceptMove(ScheduleCost change)
    {
        Cost += change;
        _termCostsAfterMove.CopyTo(_termCosts, 0);
        EndMove();
    }

    public void UndoMove()
    {
        foreach ((int pump, int step) in _flips)
        {
            Flip(pump, step);
        }

        EndMove();
    }

    private bool AreChangedPumpsValid()
    {
        // A pump's flips mostly follow each other, and one check covers them all.
        int lastChecked = -1;
        foreach ((int pump, _) in _flips)
        {
            if (pump != lastChecked && Pumps[pump].CountSwitchesIfValid() is null)
            {
                return false;
            }

            lastChecked = pump;
        }

        return true;
    }

    /// <summary>Inverts a pump's state in one step, and updates the values of the terms that depend on it.</summary>
    private void Flip(int pump, int step)
    {
        PumpSchedule schedule = Pumps[pump];
        schedule.IsOn[step] = !schedule.IsOn[step];
        double changeM3h = schedule.IsOn[step] ? schedule.FlowM3h : -schedule.FlowM3h;
        foreach (int term in _termsOfPump[pump])
        {
            _terms[term].Values[step] += _terms[term].Coefficients[schedule.Flow] * changeM3h;
            _isTermAffected[term] = true;
        }
    }

    private void EndMove()
    {
        _flips.Clear();
        _energyCostChange = 0;
        Array.Clear(_isTermAffected);
    }
}
