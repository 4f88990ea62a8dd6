using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Elastic;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics;

/// <summary>
/// Water hammer by the method of characteristics, on a fixed time step. For head H and flow q in a pipe of area A, wave
/// speed a and friction slope J, it solves
/// <code>
/// continuity:  dH/dt + a^2 / (g A) dq/dx = 0
/// momentum:    dq/dt + g A (dH/dx + J(q)) = 0
/// </code>
/// Each step moves the characteristics along the pipes (<see cref="CharacteristicGrid"/>), solves the heads of the
/// nodes (<see cref="JunctionHeads"/>, and <see cref="LumpedLinks"/> for pumps, valves and short pipes), and reflects
/// the characteristics from them (<see cref="ElasticPipes"/>). If a pipe opens or closes, the nodes are solved again,
/// up to four times; a status that is still changing then is taken up again in the next step. Friction is quasi-steady,
/// and column separation is reported but not modelled. Names that end in Ms are speeds in m/s.
/// </summary>
public sealed class ElasticSolver : HydraulicSolver
{
    /// <summary>
    /// For speed, the grid's friction is h = (linear + quadratic |q|) q. The two factors are fitted to the network's
    /// head-loss formula at the present flows this often. The flows that the model's rules read are as old as that fit.
    /// </summary>
    private const int StepsPerFrictionFit = 16;
    private const int MaxStatusRounds = 4;

    /// <summary>The share of a step by which rounding may leave the pending time short.</summary>
    private const double StepTolerance = 1e-6;

    /// <summary>A regulating valve that passes no more than this is held closed.</summary>
    private const double MinThrottledFlowM3s = 1e-9;

    /// <summary>Below this steady pressure a demand is not made an orifice, which would be absurdly wide.</summary>
    private const double MinOrificePressureM = 1;

    /// <summary>Under a smooth schedule, orifices follow the pressure with this lag and at this interval.</summary>
    private const double OrificeLagS = 60;
    private const double OrificeIntervalS = 0.5;

    private readonly ElasticOptions _options;
    private readonly double[] _waveSpeedMs;
    private readonly double[] _previousHeadM;
    private readonly CharacteristicInflow _pipeInflow;
    private readonly List<(int Link, double Setting)> _heldRegulators = [];
    private CharacteristicGrid _grid;
    private ElasticPipes _pipes;
    private LumpedLinks _lumped;
    private Snapshot _steadySnapshot;
    private int[] _watchedForVapour = [];
    private long _steps;
    private double _pendingS;
    private double _orificesSizedAtS;

    public ElasticSolver(PipeNetwork network, ElasticOptions options)
        : base(network, Convergence.Exact)
    {
        _options = options;
        _waveSpeedMs = Array.ConvertAll(State.Links, WaveSpeedMs);
        if (!Array.TrueForAll([options.TimeStepS, .. _waveSpeedMs], value => value > 0 && double.IsFinite(value)))
        {
            throw new ArgumentOutOfRangeException(
                nameof(options),
                "The time step and every wave speed must be above zero.");
        }

        _previousHeadM = new double[State.Nodes.Length];
        _pipeInflow = new CharacteristicInflow(State.Nodes.Length);
        Settle();
    }

    public double TimeStepS => _options.TimeStepS;

    public int GridPointCount => _grid.PointCount;

    /// <summary>
    /// The first fall to vapour pressure, or null. Junctions that are below it in the steady state do not count, or
    /// they would hide every other.
    /// </summary>
    public VapourEvent? FirstVapour { get; private set; }

    /// <summary>
    /// The time a wave takes along a link on this grid: a whole number of steps, and 0 for a lumped link.
    /// </summary>
    public double TravelTimeS(Link link) => _grid.Reaches(link.Index) * TimeStepS;

    /// <summary>The flow at the link's start node. In a transient it differs along a pipe.</summary>
    public override double FlowM3s(Link link) =>
        _grid.Reaches(link.Index) > 0 ? _grid.FlowM3s(link.Index, 0) : base.FlowM3s(link);

    /// <summary>Takes as many whole steps as fit, and carries the rest over to the next call.</summary>
    public override void Advance(double seconds)
    {
        _pendingS += NotNegative(seconds);
        while (_pendingS >= TimeStepS * (1 - StepTolerance))
        {
            Step();
            _pendingS -= TimeStepS;
        }
    }

    /// <summary>Advances by one time step.</summary>
    [MethodImpl(Jit.Hot)]
    public void Step()
    {
        _steps++;
        if (_steps % StepsPerFrictionFit == 0)
        {
            _pipes.FitFriction();
            _pipes.PublishFlows();
        }

        AdvanceTanksAndSchedule(TimeStepS);
        if (Smooth is not null && _options.OrificeDemands && TimeS >= _orificesSizedAtS + OrificeIntervalS)
        {
            ResizeOrifices();
        }

        _grid.Propagate();
        Array.Copy(State.HeadM, _previousHeadM, _previousHeadM.Length);

        // Only a network with lumped links has their solver, and that always includes their inertia.
        _lumped.Solver?.Inertia!.BeginStep(TimeStepS);
        SolveNodes();
        for (int round = 0; round < MaxStatusRounds && _pipes.UpdateStatuses(); round++)
        {
            SolveNodes();
        }

        _pipes.Reflect();
        if (FirstVapour is null)
        {
            WatchForVapour();
        }
    }

    /// <summary>
    /// Goes back to the last steady state, with its time, settings and bursts. It costs about as much as a step.
    /// </summary>
    public void Reset()
    {
        _steadySnapshot.Restore();
        _lumped.Solver?.PressureOutflows.ResetFirstGuesses();
        _steps = 0;
        _pendingS = 0;
        FirstVapour = null;
    }

    /// <inheritdoc/>
    /// <remarks>It builds a new grid, which allocates.</remarks>
    [MemberNotNull(nameof(_grid), nameof(_pipes), nameof(_lumped), nameof(_steadySnapshot))]
    public override void Settle()
    {
        SolveSteady();
        _watchedForVapour = Array.FindAll(State.Junctions, node => State.PressureM(node) > Physics.VapourPressureM);
        _grid = CharacteristicGrid.For(State, Laws.Friction, _waveSpeedMs, TimeStepS);
        int[] links = [.. Enumerable.Range(0, State.Links.Length)];
        int[] onGrid = Array.FindAll(links, link => _grid.Reaches(link) > 0);
        int[] offGrid = Array.FindAll(links, link => _grid.Reaches(link) == 0);
        _pipes = new ElasticPipes(State, Laws.Friction, _grid, onGrid);
        _lumped = new LumpedLinks(State, Laws, _pipeInflow, offGrid, _waveSpeedMs, TimeStepS);
        PlaceBursts(AddBurst);
        _steadySnapshot = TakeSnapshot();
        Reset();
    }

    public override void SetOpen(Link link, bool open)
    {
        base.SetOpen(link, open);
        _pipes.AllowClosing(link.Index);
    }

    /// <param name="along">The place, as a share of the pipe's length from its start node.</param>
    /// <param name="coefficient">C in the burst's outflow q = C sqrt(p), with q in m3/s and p in m.</param>
    private protected override void AddBurst(Pipe pipe, double along, double coefficient)
    {
        int reaches = _grid.Reaches(pipe.Index);
        int point = (int)Math.Round(along * reaches);
        bool isAtJunction = (point == 0 && pipe.From is Junction) || (point == reaches && pipe.To is Junction);
        if (reaches < 2 || isAtJunction)
        {
            // On the grid, the point is one of the pipe's two ends here.
            double end = point == 0 ? 0 : 1;
            base.AddBurst(pipe, reaches == 0 ? along : end, coefficient);
            return;
        }

        // A reservoir's elevation is its surface, which says nothing of where the pipe lies.
        double startM = (pipe.From is Reservoir ? pipe.To : pipe.From).ElevationM;
        double endM = (pipe.To is Reservoir ? pipe.From : pipe.To).ElevationM;
        _pipes.AddBurst(pipe.Index, Math.Clamp(point, 1, reaches - 1), double.Lerp(startM, endM, along), coefficient);
    }

    // Only pipes have a wave speed; the 1 of other links is never used.
    private double WaveSpeedMs(Link link) =>
        link is Pipe pipe ? _options.WaveSpeedOf?.Invoke(pipe) ?? _options.WaveSpeedMs : 1;

    /// <summary>Solves the steady state with the regulating valves released and every burst at a junction.</summary>
    private void SolveSteady()
    {
        foreach ((int link, double setting) in _heldRegulators.Where(held => !State.LinkIsOverridden[held.Link]))
        {
            State.Setting[link] = setting;
            State.Status[link] = LinkState.Active;
            Laws.ThrottleResistance[link] = 0;
        }

        _heldRegulators.Clear();
        Array.Clear(State.OrificeFactor);
        PlaceBursts(base.AddBurst);
        base.Settle();
        if (_options.OrificeDemands)
        {
            SizeOrifices();
        }

        if (_options.HoldRegulators)
        {
            HoldRegulators();
        }
    }

    private void PlaceBursts(Action<Pipe, double, double> addToPipe)
    {
        Array.Clear(State.BurstCoefficient);
        foreach (Burst burst in Bursts)
        {
            if (burst.IsAtJunction)
            {
                AddBurst(burst.Junction, burst.Coefficient);
            }
            else
            {
                addToPipe((Pipe)State.Links[burst.Pipe], burst.Along, burst.Coefficient);
            }
        }
    }

    /// <summary>
    /// Turns each demand into an orifice that passes its steady flow at its steady pressure: q = demand * OrificeFactor
    /// * sqrt(p).
    /// </summary>
    private void SizeOrifices()
    {
        foreach (int node in State.Junctions)
        {
            double demand = State.DemandM3s[node];
            double deliveredShare = demand > 0 ? OutflowLaw.DeliveredM3s(State, node, State.HeadM[node]) / demand : 1;
            State.OrificeFactor[node] =
                State.PressureM(node) >= MinOrificePressureM ? deliveredShare / Math.Sqrt(State.PressureM(node)) : 0;
        }
    }

    /// <summary>
    /// Moves each orifice towards the size that passes its demand at the present pressure. It still damps a wave, but a
    /// day's volume is the model's, however far the pressure moves from that of the steady state.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void ResizeOrifices()
    {
        double weight = Math.Min((TimeS - _orificesSizedAtS) / OrificeLagS, 1);
        _orificesSizedAtS = TimeS;
        double[] factor = State.OrificeFactor;
        foreach (int node in State.Junctions)
        {
            double pressureM = State.PressureM(node);
            if (factor[node] > 0 && pressureM >= MinOrificePressureM)
            {
                double sized = OutflowLaw.DeliveredShare(State.Options, pressureM) / Math.Sqrt(pressureM);
                factor[node] += weight * (sized - factor[node]);
            }
        }
    }

    /// <summary>
    /// Turns each PRV, PSV and FCV into a fixed throttle, r = h / q^2, with its steady loss and flow.
    /// </summary>
    private void HoldRegulators()
    {
        foreach (Valve valve in Network.Valves)
        {
            int link = valve.Index;
            if ((valve.HoldsPressure || valve.Kind == ValveKind.FlowControl) && !double.IsNaN(State.Setting[link]))
            {
                _heldRegulators.Add((link, State.Setting[link]));
                HoldRegulator(link);
            }
        }
    }

    private void HoldRegulator(int link)
    {
        double flowM3s = State.FlowM3s[link];
        Laws.ThrottleResistance[link] = 0;
        if (State.Status[link] != LinkState.Active)
        {
            // The valve is not regulating, and stays fully open or closed.
            State.SetOpen(link, !State.IsClosed(link));
        }
        else if (flowM3s > MinThrottledFlowM3s)
        {
            State.SetOpen(link, true);
            Laws.ThrottleResistance[link] = Math.Max(State.HeadDropM(link), 0) / (flowM3s * flowM3s);
        }
        else
        {
            State.SetOpen(link, false);
        }
    }

    private Snapshot TakeSnapshot()
    {
        var snapshot = new Snapshot();
        double timeS = TimeS;
        Burst[] bursts = [.. Bursts];
        snapshot.Keep(
            State.HeadM, State.DemandM3s, State.InflowM3s, State.VolumeM3, State.BurstCoefficient,
            State.NodeIsOverridden);
        snapshot.Keep(State.FlowM3s, State.Setting, State.Status, State.LinkIsOverridden, Laws.ThrottleResistance);
        Schedule.Demands.AddTo(snapshot);
        _grid.AddTo(snapshot);
        _pipes.AddTo(snapshot);
        snapshot.OnRestore(() =>
        {
            TimeS = timeS;
            Bursts.Clear();
            Bursts.AddRange(bursts);
        });
        return snapshot;
    }

    /// <summary>Solves the heads of all junctions from their storage and the arriving characteristics.</summary>
    /// <remarks>
    /// Each adds an inflow that is linear in the node's head H: q = AtZeroHead - Admittance H. For storage it is
    /// q = Y (previous H - H), where the storage admittance Y, in m2/s, is the flow stored for each metre of rise.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    private void SolveNodes()
    {
        double[] storage = _lumped.StorageAdmittance;
        double[] atZeroHead = _pipeInflow.AtZeroHeadM3s;
        double[] previous = _previousHeadM;
        Array.Copy(storage, _pipeInflow.Admittance, storage.Length);
        for (int node = 0; node < storage.Length; node++)
        {
            atZeroHead[node] = storage[node] * previous[node];
        }

        _pipes.AddInflowsTo(_pipeInflow);
        JunctionHeads.Solve(State, _pipeInflow, _lumped.IsIndependent);
        if (_lumped.Solver is { } lumped)
        {
            SolveOrThrow(lumped);
        }

        foreach (int source in State.Sources)
        {
            double throughLumpedM3s = _lumped.Solver is null ? 0 : State.InflowM3s[source];
            State.InflowM3s[source] = throughLumpedM3s + _pipeInflow.InflowM3s(source, State.HeadM[source]);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void WatchForVapour()
    {
        double[] head = State.HeadM;
        double[] elevation = State.ElevationM;
        foreach (int node in _watchedForVapour)
        {
            if (head[node] - elevation[node] <= Physics.VapourPressureM)
            {
                FirstVapour = new VapourEvent(State.Nodes[node], TimeS);
                return;
            }
        }
    }
}
