using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// Todini and Pilati's gradient method, on a whole network or a part of it. Each trial replaces every link's loss by
/// its tangent, solves for the changes of head that balance all junctions, and moves the flows to match. It has
/// converged when the flows change by less than the accuracy and no status changes. Statuses are tested on the same
/// trials as in EPANET, so that both reach the same answer where a network has more than one.
/// </summary>
internal sealed class GradientSolver
{
    private const double Damping = 0.6;
    private const double RoundingFlowM3s = 1e-11;

    private readonly HydraulicState _state;
    private readonly LinkLaws _laws;
    private readonly Convergence _convergence;
    private readonly StatusRules _statusRules;
    private readonly int[] _junctions;
    private readonly int[] _links;

    /// <summary>The links whose laws are evaluated one by one: the pumps and valves, or all links of a part.</summary>
    private readonly int[] _devices;
    private readonly bool[] _isIncluded;

    [MethodImpl(Jit.Hot)]
    public GradientSolver(HydraulicState state, LinkLaws laws, Convergence convergence, int[] junctions, int[] links)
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
            if (!IsWhole || state.Links[link] is not Pipe)
            {
                devices.Add(link);
            }
        }

        _devices = devices.ToArray();
        _statusRules = new StatusRules(state, links, convergence.IsExact);
        Trial = new TrialArrays(state, laws.Friction);
        Outlets = new Outlets(state, junctions, convergence.ClosedGradient, convergence.IsExact);
        Regulators = new PressureRegulators(state, _devices, _isIncluded);
        Equations = NodeEquations = new NodeEquations(state, junctions, links);
    }

    public TrialArrays Trial { get; }

    public Outlets Outlets { get; }

    public PressureRegulators Regulators { get; }

    public NodeEquations NodeEquations { get; }

    public IHeadEquations Equations { get; set; }

    public ColumnInertia? Inertia { get; set; }

    public NodeSupply? Supply { get; init; }

    /// <summary>Applies the controls that watch a junction's pressure, and says whether any changed a link.</summary>
    public Func<bool>? PressureSwitches { get; set; }

    /// <summary>The last trial's change of flow, as <see cref="Convergence.ErrorOf"/> measures it.</summary>
    public double Error { get; private set; }

    public long TrialCount { get; private set; }

    private bool IsWhole => _links.Length == _state.Links.Length;

    public Balance Solve() => Solve(_convergence.MaxTrials, _convergence.FrozenTrials, 1);

    /// <summary>Goes on from an unbalanced solve with short steps and frozen statuses.</summary>
    public Balance SolveDamped(int trials) => Solve(0, trials, Damping);

    /// <summary>Factorises the equations at the present flows without moving them.</summary>
    public bool Factorise()
    {
        Linearise();
        return NodeEquations.Solve(Trial.Conductance, Trial.Ground, Trial.ImbalanceM3s, Trial.HeadChangeM) < 0;
    }

    [MethodImpl(Jit.Hot)]
    private Balance Solve(int maxTrials, int frozenTrials, double usualRelaxation)
    {
        Outlets.Prepare();
        HydraulicOptions options = _state.Options;
        int nextCheck = options.StatusCheckEvery;
        double relaxation = usualRelaxation;
        Balance balance = Balance.Unbalanced;
        for (int trial = 1; trial <= maxTrials + frozenTrials && balance == Balance.Unbalanced; trial++)
        {
            if (!TryStep(relaxation, out bool settled))
            {
                break;
            }

            bool damped = _convergence.DampingLimit > 0 && Error <= _convergence.DampingLimit;
            relaxation = damped ? Damping : usualRelaxation;
            bool regulatorsMoved =
                (damped || _convergence.DampingLimit <= 0) && maxTrials > 0 && Regulators.UpdateStatuses();
            if (settled && trial > maxTrials)
            {
                balance = Balance.Unstable;
            }
            else if (settled)
            {
                bool changed = regulatorsMoved | _statusRules.Update() | (PressureSwitches?.Invoke() ?? false);
                balance = changed ? Balance.Unbalanced : Balance.Balanced;
                nextCheck = trial + options.StatusCheckEvery;
            }
            else if (trial == nextCheck && trial <= options.LastStatusCheck && maxTrials > 0)
            {
                _statusRules.Update();
                nextCheck += options.StatusCheckEvery;
            }
        }

        return balance;
    }

    [MethodImpl(Jit.Hot)]
    private bool TryStep(double relaxation, out bool settled)
    {
        settled = false;
        int floating;
        do
        {
            Linearise();
            floating = Equations.Solve(Trial.Conductance, Trial.Ground, Trial.ImbalanceM3s, Trial.HeadChangeM);
        }
        while (floating >= 0 && Regulators.ReleaseAround(floating));

        if (floating >= 0)
        {
            Error = double.PositiveInfinity;
            return false;
        }

        TrialCount++;
        FlowChange change = MoveFlows(relaxation);
        if (Outlets.Count > 0)
        {
            Outlets.Update(Trial.HeadChangeM, relaxation, ref change);
        }

        SumSourceInflows();
        Error = _convergence.ErrorOf(change);
        settled =
            Error <= _convergence.Accuracy
            && Outlets.AgreeWithHeads()
            && (_convergence.IsExact || MeetsFileLimits(change));
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void EvaluateLosses()
    {
        if (IsWhole)
        {
            _laws.Friction.AtAll(_state.FlowM3s, Trial.LossM, Trial.Gradient);
        }

        foreach (int link in _devices)
        {
            (Trial.LossM[link], Trial.Gradient[link]) = _laws.At(link);
        }

        Inertia?.AddTo(Trial);
    }

    [MethodImpl(Jit.Hot)]
    private void Linearise()
    {
        EvaluateLosses();
        double[] ground = Trial.Ground;
        double[] imbalance = Trial.ImbalanceM3s;
        double[] demand = _state.DemandM3s;
        NodeSupply? supply = Supply;
        foreach (int node in _junctions)
        {
            ground[node] = supply is null ? 0 : supply.Admittance[node];
            imbalance[node] = supply is null
                ? -demand[node]
                : supply.InflowM3s(node, _state.HeadM[node]) - demand[node];
        }

        LineariseLinks();
        if (Outlets.Count > 0)
        {
            Outlets.Linearise(ground, imbalance, Trial.OutletDrawM3s);
        }

        Regulators.Linearise(Trial, supply);
    }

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
    private FlowChange MoveFlows(double relaxation)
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

        // A regulator that passes nothing for a trial leaves its pump a flow of mere rounding, from which it would
        // never recover.
        double leastM3s = Regulators.AnyIsReversed ? RoundingFlowM3s : 0;
        FlowChange change = default;
        foreach (int link in _links)
        {
            double step =
                relaxation
                * (
                    trialFlow[link] + (conductance[link] * (headChange[from[link]] - headChange[to[link]])) - flow[link]
                );
            if (flow[link] + step < leastM3s && _state.PumpLaws[link] is { IsConstantPower: true })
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

    private bool MeetsFileLimits(in FlowChange change)
    {
        HydraulicOptions options = _state.Options;
        return (options.FlowChangeLimitM3s <= 0 || change.LargestM3s <= options.FlowChangeLimitM3s)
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
