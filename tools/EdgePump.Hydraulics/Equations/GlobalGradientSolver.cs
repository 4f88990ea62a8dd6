using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The global gradient algorithm of Todini and Pilati: Newton's method on the heads H (m) and flows q (m3/s) of a
/// network, or of a part of it. The equations are
/// <code>
/// energy, for a link from node i to node j:  H_i - H_j = h(q)
/// continuity, for a junction:                inflow - outflow = demand
/// </code>
/// Each iteration (a "trial", as in EPANET) replaces every head loss h by its tangent, and solves for the changes dH:
/// <code>
/// conductance    p = 1 / h'(q)
/// trial flow     q* = q + p (H_i - H_j - h(q))
/// linear system  sum over the links at i of p (dH_i - dH_j) = imbalance of q* at junction i
/// update         H += dH,    q += relaxation (q* + p (dH_i - dH_j) - q)
/// </code>
/// It has converged when the relative change of flow meets the <see cref="Convergence"/> rule and no link changes its
/// status. Statuses are tested on the same trials as in EPANET, so that both reach the same answer where a network has
/// more than one.
/// </summary>
internal sealed class GlobalGradientSolver
{
    /// <summary>The relaxation factor of a damped step.</summary>
    private const double Damping = 0.6;

    /// <summary>A flow below this is rounding error.</summary>
    private const double RoundingFlowM3s = 1e-11;

    private readonly HydraulicState _state;
    private readonly HeadLossLaws _laws;
    private readonly Convergence _convergence;
    private readonly StatusRules _statusRules;
    private readonly int[] _junctions;
    private readonly int[] _links;

    /// <summary>The links whose laws are evaluated one by one: the pumps and valves, or all links of a part.</summary>
    private readonly int[] _devices;
    private readonly bool[] _isIncluded;

    [MethodImpl(Jit.Hot)]
    public GlobalGradientSolver(
        HydraulicState state,
        HeadLossLaws laws,
        Convergence convergence,
        int[] junctions,
        int[] links)
    {
        _state = state;
        _laws = laws;
        _convergence = convergence;
        _junctions = junctions;
        _links = links;
        _isIncluded = new bool[state.Links.Length];
        List<int> devices = [];
        foreach (int link in links)
        {
            _isIncluded[link] = true;
            if (!CoversNetwork || state.Links[link] is not Pipe)
            {
                devices.Add(link);
            }
        }

        _devices = devices.ToArray();
        _statusRules = new StatusRules(state, links, convergence.IsExact);
        Trial = new TrialArrays(state, laws.Friction);
        PressureOutflows = new PressureOutflows(state, junctions, convergence.ClosedGradient, convergence.IsExact);
        Regulators = new PressureRegulators(state, _devices, _isIncluded);
        NodeEquations = new NodeEquations(state, junctions, links);
        Equations = NodeEquations;
    }

    public TrialArrays Trial { get; }

    public PressureOutflows PressureOutflows { get; }

    public PressureRegulators Regulators { get; }

    public NodeEquations NodeEquations { get; }

    /// <summary>How the linear system is solved: by nodes, or by loops for the rigid water column.</summary>
    public IHeadEquations Equations { get; set; }

    /// <summary>The inertia term of a time step, or null for a steady state.</summary>
    public ColumnInertia? Inertia { get; set; }

    /// <summary>What the elastic pipes around deliver, when this solves the lumped links of a transient.</summary>
    public CharacteristicInflow? PipeInflow { get; init; }

    /// <summary>Applies the controls that watch a junction's pressure, and says whether any changed a link.</summary>
    public Func<bool>? PressureSwitches { get; set; }

    /// <summary>The last trial's change of flow, as <see cref="Convergence.ErrorOf"/> measures it.</summary>
    public double Error { get; private set; }

    public long TrialCount { get; private set; }

    private bool CoversNetwork => _links.Length == _state.Links.Length;

    public Balance Solve() => Solve(_convergence.MaxTrials, _convergence.FrozenTrials, 1);

    /// <summary>Goes on from an unbalanced solve with short steps and frozen statuses.</summary>
    public Balance SolveDamped(int trials) => Solve(0, trials, Damping);

    /// <summary>Factorises the linear system at the present flows, without changing them.</summary>
    /// <returns>False if the system is singular.</returns>
    public bool Factorise()
    {
        Linearise();
        return SolveLinearSystem(NodeEquations) < 0;
    }

    [MethodImpl(Jit.Hot)]
    private Balance Solve(int maxTrials, int frozenTrials, double usualRelaxation)
    {
        PressureOutflows.Prepare();
        HydraulicOptions options = _state.Options;
        int nextCheck = options.StatusCheckEvery;
        double relaxation = usualRelaxation;
        Balance balance = Balance.Unbalanced;
        for (int trial = 1; trial <= maxTrials + frozenTrials && balance == Balance.Unbalanced; trial++)
        {
            if (!TryNewtonStep(relaxation, out bool converged))
            {
                break;
            }

            bool damped = _convergence.DampingLimit > 0 && Error <= _convergence.DampingLimit;
            relaxation = damped ? Damping : usualRelaxation;

            // PRVs and PSVs are tested on every trial or, with a damping limit, once the error is under it.
            bool testRegulators = maxTrials > 0 && (damped || _convergence.DampingLimit <= 0);
            bool regulatorsChanged = testRegulators && Regulators.UpdateStatuses();
            if (converged && trial > maxTrials)
            {
                balance = Balance.Unstable;
            }
            else if (converged)
            {
                bool linksChanged = _statusRules.Update();
                bool controlsActed = PressureSwitches?.Invoke() ?? false;
                balance = regulatorsChanged || linksChanged || controlsActed ? Balance.Unbalanced : Balance.Balanced;
                nextCheck = trial + options.StatusCheckEvery;
            }
            else if (trial == nextCheck && trial <= options.LastStatusCheck && maxTrials > 0)
            {
                // The early trials also test the statuses periodically: the model's CHECKFREQ and MAXCHECK.
                _statusRules.Update();
                nextCheck += options.StatusCheckEvery;
            }
        }

        return balance;
    }

    /// <summary>Takes one trial.</summary>
    /// <returns>False if the system is singular, because nothing fixes the heads in a part of the network.</returns>
    [MethodImpl(Jit.Hot)]
    private bool TryNewtonStep(double relaxation, out bool converged)
    {
        converged = false;
        int singularNode;
        do
        {
            Linearise();
            singularNode = SolveLinearSystem(Equations);
        }
        while (singularNode >= 0 && Regulators.OpenValveIsolating(singularNode));

        if (singularNode >= 0)
        {
            Error = double.PositiveInfinity;
            return false;
        }

        TrialCount++;
        FlowChange change = UpdateHeadsAndFlows(relaxation);
        if (PressureOutflows.Count > 0)
        {
            PressureOutflows.Update(Trial.HeadChangeM, relaxation, ref change);
        }

        SumSourceInflows();
        Error = _convergence.ErrorOf(change);
        converged =
            Error <= _convergence.Accuracy
            && PressureOutflows.AgreeWithHeads()
            && (_convergence.IsExact || MeetsFileLimits(change));
        return true;
    }

    /// <returns>-1, or a junction that makes the system singular.</returns>
    [MethodImpl(Jit.Inline)]
    private int SolveLinearSystem(IHeadEquations equations) =>
        equations.Solve(Trial.Conductance, Trial.BoundaryConductance, Trial.ImbalanceM3s, Trial.HeadChangeM);

    [MethodImpl(Jit.Hot)]
    private void EvaluateLosses()
    {
        if (CoversNetwork)
        {
            _laws.Friction.AtAllLinks(_state.FlowM3s, Trial.LossM, Trial.Gradient);
        }

        foreach (int link in _devices)
        {
            (double lossM, double gradient) = _laws.At(link);
            Trial.LossM[link] = lossM;
            Trial.Gradient[link] = gradient;
        }

        _state.Gates.AddTo(Trial, _state.FlowM3s, _isIncluded);
        Inertia?.AddTo(Trial);
    }

    /// <summary>Builds the linear system at the present heads and flows.</summary>
    [MethodImpl(Jit.Hot)]
    private void Linearise()
    {
        EvaluateLosses();
        double[] boundaryConductance = Trial.BoundaryConductance;
        double[] imbalance = Trial.ImbalanceM3s;
        double[] demand = _state.DemandM3s;
        CharacteristicInflow? pipeInflow = PipeInflow;
        foreach (int node in _junctions)
        {
            boundaryConductance[node] = pipeInflow is null ? 0 : pipeInflow.Admittance[node];
            imbalance[node] = pipeInflow is null
                ? -demand[node]
                : pipeInflow.InflowM3s(node, _state.HeadM[node]) - demand[node];
        }

        LineariseLinks();
        if (PressureOutflows.Count > 0)
        {
            PressureOutflows.Linearise(boundaryConductance, imbalance, Trial.ExtraOutflowM3s);
        }

        Regulators.Linearise(Trial, pipeInflow);
    }

    /// <summary>
    /// Finds each link's conductance and trial flow, and adds that flow to the imbalances at its ends.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void LineariseLinks()
    {
        int[] from = _state.Topology.From;
        int[] to = _state.Topology.To;
        LinkState[] status = _state.Status;
        double[] head = _state.HeadM;
        double[] flow = _state.FlowM3s;
        double[] loss = Trial.LossM;
        double[] gradient = Trial.Gradient;
        double[] conductances = Trial.Conductance;
        double[] trialFlow = Trial.FlowM3s;
        double[] imbalance = Trial.ImbalanceM3s;
        double closedConductance = 1 / _laws.ClosedGradient;
        foreach (int link in _links)
        {
            int start = from[link];
            int end = to[link];
            double conductance = closedConductance;
            double trial = closedConductance * (head[start] - head[end]);
            if (status[link] > LinkState.Closed)
            {
                conductance = 1 / gradient[link];
                trial = flow[link] + (conductance * (head[start] - head[end] - loss[link]));
            }

            conductances[link] = conductance;
            trialFlow[link] = trial;
            imbalance[start] -= trial;
            imbalance[end] += trial;
        }
    }

    [MethodImpl(Jit.Hot)]
    private FlowChange UpdateHeadsAndFlows(double relaxation)
    {
        int[] from = _state.Topology.From;
        int[] to = _state.Topology.To;
        double[] head = _state.HeadM;
        double[] flow = _state.FlowM3s;
        double[] conductance = Trial.Conductance;
        double[] trialFlow = Trial.FlowM3s;
        double[] headChange = Trial.HeadChangeM;
        foreach (int node in _junctions)
        {
            head[node] += headChange[node];
        }

        // A reversed regulator passes nothing for a trial. That leaves a constant-power pump before it with a flow of
        // mere rounding error, from which it would never recover.
        double minPumpFlowM3s = Regulators.AnyIsReversed ? RoundingFlowM3s : 0;
        FlowChange change = default;
        foreach (int link in _links)
        {
            double newtonFlow = trialFlow[link] + (conductance[link] * (headChange[from[link]] - headChange[to[link]]));
            double step = relaxation * (newtonFlow - flow[link]);
            if (flow[link] + step < minPumpFlowM3s && _state.PumpLaws[link] is { IsConstantPower: true })
            {
                // Its head has a pole at zero flow, which a step must not cross.
                step = -flow[link] / 2;
            }

            flow[link] += step;
            change.Add(flow[link], step);
        }

        return change;
    }

    [MethodImpl(Jit.Hot)]
    private void SumSourceInflows()
    {
        foreach (int source in _state.Sources)
        {
            double inflow = 0;
            foreach (int link in _state.Topology.LinksAt(source))
            {
                if (_isIncluded[link] && !_state.IsClosed(link))
                {
                    inflow += _state.Topology.To[link] == source ? _state.FlowM3s[link] : -_state.FlowM3s[link];
                }
            }

            _state.InflowM3s[source] = inflow;
        }
    }

    /// <summary>Tests the model's optional FLOWCHANGE and HEADERROR limits.</summary>
    private bool MeetsFileLimits(in FlowChange change)
    {
        HydraulicOptions options = _state.Options;
        return (options.FlowChangeLimitM3s <= 0 || change.LargestChangeM3s <= options.FlowChangeLimitM3s)
            && (options.HeadErrorLimitM <= 0 || LargestHeadErrorM() <= options.HeadErrorLimitM);
    }

    private double LargestHeadErrorM()
    {
        EvaluateLosses();
        double largest = 0;
        foreach (int link in _links)
        {
            if (!_state.IsClosed(link) && Trial.Gradient[link] < _laws.ClosedGradient)
            {
                largest = Math.Max(largest, Math.Abs(_state.HeadDropM(link) - Trial.LossM[link]));
            }
        }

        return largest;
    }
}
