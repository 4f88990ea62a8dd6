using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Elastic;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics;

/// <summary>Water hammer by the method of characteristics, on a fixed time step.</summary>
public sealed class ElasticSolver : HydraulicSolver
{
    private const int StepsPerFrictionFit = 16;
    private const int MaxGateRounds = 4;

    /// <summary>A tap sized for less pressure than this would be absurdly wide.</summary>
    private const double LeastOrificePressureM = 1;

    private readonly ElasticOptions _options;
    private readonly double[] _waveSpeedMs;
    private readonly double[] _previousHeadM;
    private readonly NodeSupply _supply;
    private readonly List<(int Link, double Setting)> _heldRegulators = [];
    private WaveGrid _grid;
    private WavePipes _pipes;
    private LumpedLinks _lumped;
    private Snapshot _settled;
    private int[] _watchedForVapour = [];
    private long _steps;
    private double _owedS;

    public ElasticSolver(PipeNetwork network, ElasticOptions options)
        : base(network, Convergence.Exact)
    {
        _options = options;
        _waveSpeedMs = Array.ConvertAll(State.Links, link =>
            link is Pipe pipe ? options.WaveSpeedOf?.Invoke(pipe) ?? options.WaveSpeedMs : 1);
        if (!Array.TrueForAll([options.TimeStepS, .. _waveSpeedMs], value => value > 0 && double.IsFinite(value)))
        {
            throw new ArgumentOutOfRangeException(
                nameof(options),
                "The time step and every wave speed must be above zero.");
        }

        _previousHeadM = new double[State.Nodes.Length];
        _supply = new NodeSupply(State.Nodes.Length);
        Settle();
    }

    public double TimeStepS => _options.TimeStepS;

    public int GridPointCount => _grid.PointCount;

    /// <summary>
    /// Junctions that are below vapour in the steady state do not count, or they would hide every other.
    /// </summary>
    public VapourEvent? FirstVapour { get; private set; }

    /// <summary>
    /// The time a wave takes along a link on this grid: a whole number of steps, and 0 for a lumped link.
    /// </summary>
    public double TravelTimeS(Link link) => _grid.Reaches(link.Index) * TimeStepS;

    public override double FlowM3s(Link link) =>
        _grid.Reaches(link.Index) > 0 ? _grid.FlowM3s(link.Index, 0) : base.FlowM3s(link);

    /// <summary>Takes as many whole steps as fit, and carries the rest over to the next call.</summary>
    public override void Advance(double seconds)
    {
        for (_owedS += NotNegative(seconds); _owedS >= TimeStepS * (1 - 1e-6); _owedS -= TimeStepS)
        {
            Step();
        }
    }

    [MethodImpl(Jit.Hot)]
    public void Step()
    {
        if (++_steps % StepsPerFrictionFit == 0)
        {
            _pipes.FitFriction();
            _pipes.PublishFlows();
        }

        PassTime(TimeStepS);
        _grid.Propagate();
        Array.Copy(State.HeadM, _previousHeadM, _previousHeadM.Length);
        _lumped.Solver?.Inertia!.BeginStep(TimeStepS);
        SolveNodes();
        for (int round = 0; round < MaxGateRounds && _pipes.UpdateGates(); round++)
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
        _settled.Restore();
        _lumped.Solver?.Outlets.Forget();
        _steps = 0;
        _owedS = 0;
        FirstVapour = null;
    }

    /// <inheritdoc/>
    /// <remarks>It lays the grid anew, which allocates.</remarks>
    [MemberNotNull(nameof(_grid), nameof(_pipes), nameof(_lumped), nameof(_settled))]
    public override void Settle()
    {
        SolveSteady();
        _watchedForVapour = Array.FindAll(State.Junctions, node => State.PressureM(node) > Physics.VapourPressureM);
        _grid = WaveGrid.For(State, Laws.Friction, _waveSpeedMs, TimeStepS);
        int[] links = [.. Enumerable.Range(0, State.Links.Length)];
        _pipes = new WavePipes(State, Laws.Friction, _grid, Array.FindAll(links, link => _grid.Reaches(link) > 0));
        _lumped = new LumpedLinks(
            State, Laws, _supply, Array.FindAll(links, link => _grid.Reaches(link) == 0), _waveSpeedMs, TimeStepS);
        PlaceBursts(AddBurst);
        _settled = TakeSnapshot();
        Reset();
    }

    public override void SetOpen(Link link, bool open)
    {
        base.SetOpen(link, open);
        _pipes.Gate(link.Index);
    }

    private protected override void AddBurst(Pipe pipe, double along, double coefficient)
    {
        int reaches = _grid.Reaches(pipe.Index);
        int point = (int)Math.Round(along * reaches);
        if (reaches < 2 || (point == 0 && pipe.From is Junction) || (point == reaches && pipe.To is Junction))
        {
            base.AddBurst(pipe, reaches == 0 ? along : point / reaches, coefficient);
            return;
        }

        // A reservoir's elevation is its surface, which says nothing of where the pipe lies.
        double startM = (pipe.From is Reservoir ? pipe.To : pipe.From).ElevationM;
        double endM = (pipe.To is Reservoir ? pipe.From : pipe.To).ElevationM;
        _pipes.AddBurst(pipe.Index, Math.Clamp(point, 1, reaches - 1), double.Lerp(startM, endM, along), coefficient);
    }

    private void SolveSteady()
    {
        foreach ((int link, double setting) in _heldRegulators.Where(held => !State.LinkIsDriven[held.Link]))
        {
            State.Setting[link] = setting;
            State.Status[link] = LinkState.Active;
            Laws.ThrottleResistance[link] = 0;
        }

        _heldRegulators.Clear();
        Array.Clear(State.OrificeShare);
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
        Bursts.ForEach(burst => AddBurst(burst, addToPipe));
    }

    private void AddBurst(Burst burst, Action<Pipe, double, double> addToPipe)
    {
        if (burst.Pipe < 0)
        {
            AddBurst((int)burst.Place, burst.Coefficient);
        }
        else
        {
            addToPipe((Pipe)State.Links[burst.Pipe], burst.Place, burst.Coefficient);
        }
    }

    private void SizeOrifices()
    {
        foreach (int node in State.Junctions)
        {
            double demand = State.DemandM3s[node];
            double met = demand > 0 ? OutletLaw.DeliveredM3s(State, node, State.HeadM[node]) / demand : 1;
            State.OrificeShare[node] =
                State.PressureM(node) >= LeastOrificePressureM ? met / Math.Sqrt(State.PressureM(node)) : 0;
        }
    }

    private void HoldRegulators()
    {
        foreach (Valve valve in Network.Valves)
        {
            int link = valve.Index;
            if ((valve.HoldsPressure || valve.Kind == ValveKind.FlowControl) && !double.IsNaN(State.Setting[link]))
            {
                double flow = State.FlowM3s[link];
                bool throttles = State.Status[link] == LinkState.Active;
                _heldRegulators.Add((link, State.Setting[link]));
                State.SetOpen(link, throttles ? flow > 1e-9 : !State.IsClosed(link));
                Laws.ThrottleResistance[link] =
                    throttles && flow > 1e-9 ? Math.Max(State.HeadDropM(link), 0) / (flow * flow) : 0;
            }
        }
    }

    private Snapshot TakeSnapshot()
    {
        var snapshot = new Snapshot();
        double timeS = TimeS;
        Burst[] bursts = [.. Bursts];
        snapshot.Keep(
            State.HeadM, State.DemandM3s, State.InflowM3s, State.VolumeM3, State.BurstCoefficient, State.NodeIsDriven);
        snapshot.Keep(State.FlowM3s, State.Setting, State.Status, State.LinkIsDriven, Laws.ThrottleResistance);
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

    [MethodImpl(Jit.Hot)]
    private void SolveNodes()
    {
        double[] storage = _lumped.StorageAdmittance;
        double[] atZeroHead = _supply.AtZeroHeadM3s;
        double[] previous = _previousHeadM;
        Array.Copy(storage, _supply.Admittance, storage.Length);
        for (int node = 0; node < storage.Length; node++)
        {
            atZeroHead[node] = storage[node] * previous[node];
        }

        _pipes.Offer(_supply);
        JunctionHeads.Solve(State, _supply, _lumped.FreeJunctions);
        if (_lumped.Solver is { } lumped)
        {
            Require(lumped);
        }

        foreach (int source in State.Sources)
        {
            double throughLumpedM3s = _lumped.Solver is null ? 0 : State.InflowM3s[source];
            State.InflowM3s[source] = throughLumpedM3s + _supply.InflowM3s(source, State.HeadM[source]);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void WatchForVapour()
    {
        double[] head = State.HeadM;
        double[] ground = State.ElevationM;
        foreach (int node in _watchedForVapour)
        {
            if (head[node] - ground[node] <= Physics.VapourPressureM)
            {
                FirstVapour = new VapourEvent(State.Nodes[node], TimeS);
                return;
            }
        }
    }
}
