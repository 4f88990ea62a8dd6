using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Elastic;

/// <summary>
/// The boundary conditions of the pipes on the <see cref="CharacteristicGrid"/>: their ends, and bursts inside them.
/// With C the characteristic that arrives at an end, H the node's head and B the pipe's impedance:
/// <code>
/// open end:    inflow to the node = (C - H) / B,    leaving characteristic = 2 H - C
/// closed end:  no flow,                             leaving characteristic = C
/// burst:       p + (c B / 2) sqrt(p) = p0,          both characteristics fall by 2 (p0 - p)
/// </code>
/// A burst loses c sqrt(p) in m3/s; p0 is the pressure there without it. A check valve or a closed status acts at the
/// pipe's start. Friction is quasi-steady: see <see cref="FitFriction"/>.
/// </summary>
internal sealed class ElasticPipes
{
    /// <summary>The quadratic friction term is capped at twice its value at this velocity.</summary>
    private const double SlowFlowMs = 0.05;

    /// <summary>Keeps the friction fit from dividing by zero.</summary>
    private const double MinFlowM3s = 1e-12;

    /// <summary>The hysteresis of a check valve, which keeps rounding from switching it.</summary>
    private const double HysteresisM = 1e-9;

    private readonly HydraulicState _state;
    private readonly PipeFriction _friction;
    private readonly CharacteristicGrid _grid;

    /// <summary>The link indices of the pipes on the grid, in rising order.</summary>
    private readonly int[] _pipes;

    /// <summary>For the pipe at place i of <see cref="_pipes"/>: its start at 2 i and its end at 2 i + 1.</summary>
    private readonly PipeEnd[] _ends;

    /// <summary>The places in <see cref="_pipes"/> of the pipes whose status can change.</summary>
    private readonly List<int> _closable;
    private readonly List<GridBurst> _bursts = new(4);
    private readonly GatedEnds _gatedEnds;
    private readonly double[] _slowFlowQuadratic;
    private readonly double[] _flowM3s;
    private readonly double[] _lossM;
    private readonly double[] _gradient;

    public ElasticPipes(HydraulicState state, PipeFriction friction, CharacteristicGrid grid, int[] pipes)
    {
        _state = state;
        _friction = friction;
        _grid = grid;
        _pipes = pipes;
        _flowM3s = friction.NewLinkArray();
        _lossM = friction.NewLinkArray();
        _gradient = friction.NewLinkArray();
        _ends = new PipeEnd[2 * pipes.Length];
        _slowFlowQuadratic = new double[pipes.Length];
        _closable = new List<int>(pipes.Length);
        HashSet<Link> operated = [.. state.Network.OperatedLinks];
        _gatedEnds = new GatedEnds(state, grid, operated);
        for (int i = 0; i < pipes.Length; i++)
        {
            var pipe = (Pipe)state.Links[pipes[i]];
            int link = pipe.Index;
            int last = grid.Reaches(pipe.Index);
            double admittance = 1 / grid.Impedance(pipe.Index);
            _ends[2 * i] = new PipeEnd(
                pipe.From.Index, grid.BackwardIndex(link, 0), grid.ForwardIndex(link, 0), admittance);
            _ends[(2 * i) + 1] = new PipeEnd(
                pipe.To.Index, grid.ForwardIndex(link, last), grid.BackwardIndex(link, last), admittance);
            double slowM3s = SlowFlowMs * Physics.AreaM2(pipe.DiameterM);
            _slowFlowQuadratic[i] = friction.At(link, slowM3s).LossM / (slowM3s * slowM3s);
            bool touchesTank = StatusRules.TankOf(pipe) is not null;
            if (pipe.HasCheckValve || state.IsClosed(link) || touchesTank || operated.Contains(pipe))
            {
                _closable.Add(i);
            }

            InitialisePipe(i);
        }

        FitFriction();
    }

    /// <summary>Includes a pipe in the status checks from now on, because a caller may close it.</summary>
    public void AllowClosing(int link)
    {
        int pipe = Array.BinarySearch(_pipes, link);
        if (pipe >= 0 && !_closable.Contains(pipe))
        {
            _closable.Add(pipe);
        }
    }

    public bool IsShutAtStart(int link) => _ends[2 * Array.BinarySearch(_pipes, link)].Admittance == 0;

    /// <summary>Adds to the coefficient of the burst at an interior point of a pipe.</summary>
    public void AddBurst(int link, int point, double elevationM, double coefficient)
    {
        for (int i = 0; i < _bursts.Count; i++)
        {
            if (_bursts[i].Link == link && _bursts[i].Point == point)
            {
                _bursts[i] = _bursts[i] with { Coefficient = Math.Max(_bursts[i].Coefficient + coefficient, 0) };
                return;
            }
        }

        _bursts.Add(new GridBurst(link, point, elevationM, coefficient));
    }

    /// <summary>
    /// Fits each pipe's loss h = (linear + quadratic |q|) q to the network's head-loss formula, in value and slope, at
    /// the larger of the flows at its ends. The grid then needs no powers or logarithms.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void FitFriction()
    {
        foreach (int link in _pipes)
        {
            double startM3s = Math.Abs(_grid.FlowM3s(link, 0));
            double endM3s = Math.Abs(_grid.FlowM3s(link, _grid.Reaches(link)));
            _flowM3s[link] = Math.Max(Math.Max(startM3s, endM3s), MinFlowM3s);
        }

        _friction.AtAllLinks(_flowM3s, _lossM, _gradient);
        for (int i = 0; i < _pipes.Length; i++)
        {
            int link = _pipes[i];
            double perFlow = _lossM[link] / _flowM3s[link];

            // Matching value and slope gives quadratic = (dh/dq - h / q) / q. It is capped so that the linear term is
            // not negative.
            double quadratic = Math.Min(
                Math.Min(_gradient[link] - perFlow, perFlow) / _flowM3s[link],
                2 * _slowFlowQuadratic[i]);
            _grid.SetFriction(link, perFlow - (quadratic * _flowM3s[link]), quadratic);
        }
    }

    /// <summary>Adds the arriving characteristics to the inflow of each node.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddInflowsTo(CharacteristicInflow inflow)
    {
        double[] waves = _grid.Waves;
        double[] atZeroHead = inflow.AtZeroHeadM3s;
        double[] admittance = inflow.Admittance;
        foreach (ref readonly PipeEnd end in _ends.AsSpan())
        {
            atZeroHead[end.Node] += end.Admittance * waves[end.Arriving];
            admittance[end.Node] += end.Admittance;
        }

        _gatedEnds.ThrottleInflows(inflow, this);
    }

    /// <summary>Opens and closes pipes for their check valves, their tanks and their commanded status.</summary>
    /// <returns>Whether any changed.</returns>
    [MethodImpl(Jit.Hot)]
    public bool UpdateStatuses()
    {
        bool changed = false;
        foreach (int i in _closable)
        {
            ref PipeEnd start = ref _ends[2 * i];
            Link pipe = _state.Links[_pipes[i]];
            bool wasOpen = start.Admittance > 0;
            double drivingHeadM = _state.HeadM[start.Node] - _grid.Waves[start.Arriving];
            bool forward = drivingHeadM > (wasOpen ? -HysteresisM : HysteresisM);
            LinkState status = NextStatus((Pipe)pipe, forward);
            _state.Status[pipe.Index] = status;
            start = start with { Admittance = status == LinkState.Open ? 1 / _grid.Impedance(pipe.Index) : 0 };
            changed |= wasOpen != (status == LinkState.Open);
        }

        return changed;
    }

    /// <summary>
    /// Sets the characteristics that leave the nodes, at their new heads, and the bursts inside pipes.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Reflect()
    {
        double[] waves = _grid.Waves;
        double[] head = _state.HeadM;
        foreach (ref readonly PipeEnd end in _ends.AsSpan())
        {
            waves[end.Leaving] = end.Admittance > 0 ? (2 * head[end.Node]) - waves[end.Arriving] : waves[end.Arriving];
        }

        _gatedEnds.Reflect();
        foreach (GridBurst burst in _bursts)
        {
            int forward = _grid.ForwardIndex(burst.Link, burst.Point);
            int backward = _grid.BackwardIndex(burst.Link, burst.Point);
            double closedPressureM = ((waves[forward] + waves[backward]) / 2) - burst.ElevationM;
            double k = burst.Coefficient * _grid.Impedance(burst.Link) / 2;
            double dropM = closedPressureM - JunctionHeads.OrificePressureM(closedPressureM, k);
            waves[forward] -= 2 * dropM;
            waves[backward] -= 2 * dropM;
        }
    }

    /// <summary>Copies each pipe's flow at its start into the state, where the model's rules read it.</summary>
    public void PublishFlows()
    {
        foreach (int link in _pipes)
        {
            _state.FlowM3s[link] = _grid.FlowM3s(link, 0);
        }
    }

    public void AddTo(Snapshot snapshot)
    {
        GridBurst[] bursts = [.. _bursts];
        snapshot.Keep(_ends);
        snapshot.OnRestore(() =>
        {
            _bursts.Clear();
            _bursts.AddRange(bursts);
        });
    }

    private LinkState NextStatus(Pipe pipe, bool forward)
    {
        bool isCheckValve = pipe.HasCheckValve && !_state.LinkIsOverridden[pipe.Index];
        if (isCheckValve ? !forward : _state.Status[pipe.Index] == LinkState.Closed)
        {
            return LinkState.Closed;
        }

        if (StatusRules.TankOf(pipe) is not { } tank)
        {
            return LinkState.Open;
        }

        bool fillsTank = forward == (pipe.To == tank);
        bool isAtLimit = fillsTank ? _state.IsFull(tank) : _state.IsEmpty(tank);
        return isAtLimit ? LinkState.ClosedByTank : LinkState.Open;
    }

    private void InitialisePipe(int i)
    {
        int link = _pipes[i];
        double startM = _state.HeadM[_ends[2 * i].Node];
        double endM = _state.HeadM[_ends[(2 * i) + 1].Node];
        if (_state.IsClosed(link))
        {
            _ends[2 * i] = _ends[2 * i] with { Admittance = 0 };
            _grid.Fill(link, endM, endM, 0);
        }
        else
        {
            // A gate's loss is at its end of the pipe, and not along it.
            double gateLossM = _state.Gates.LossM(link, _state.FlowM3s[link]);
            double atStartM = _gatedEnds.IsAtStart(link) ? gateLossM : 0;
            _grid.Fill(link, startM - atStartM, endM + (gateLossM - atStartM), _state.FlowM3s[link]);
        }
    }

    /// <summary>
    /// One end of a pipe: its node, the indices of its two characteristics in the grid, and 1 / B, or 0 while it is
    /// closed.
    /// </summary>
    private readonly record struct PipeEnd(int Node, int Arriving, int Leaving, double Admittance);

    private readonly record struct GridBurst(int Link, int Point, double ElevationM, double Coefficient);
}
