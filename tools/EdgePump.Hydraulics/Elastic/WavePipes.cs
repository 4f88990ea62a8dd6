using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Elastic;

/// <summary>
/// Joins the pipes of the grid to their nodes, and keeps their friction, shut ends and bursts up to date.
/// </summary>
internal sealed class WavePipes
{
    /// <summary>Friction is never taken to curve more sharply than it does at this speed.</summary>
    private const double SlowFlowMs = 0.05;

    private readonly HydraulicState _state;
    private readonly PipeFriction _friction;
    private readonly WaveGrid _grid;
    private readonly int[] _pipes;

    /// <summary>Two for each pipe: its start, where a valve may shut it, and its end.</summary>
    private readonly PipeEnd[] _ends;
    private readonly List<int> _gated;
    private readonly List<GridBurst> _bursts = new(4);
    private readonly double[] _largestQuadratic;
    private readonly double[] _flowM3s;
    private readonly double[] _lossM;
    private readonly double[] _gradient;

    public WavePipes(HydraulicState state, PipeFriction friction, WaveGrid grid, int[] pipes)
    {
        _state = state;
        _friction = friction;
        _grid = grid;
        _pipes = pipes;
        _flowM3s = friction.NewArray();
        _lossM = friction.NewArray();
        _gradient = friction.NewArray();
        _ends = new PipeEnd[2 * pipes.Length];
        _largestQuadratic = new double[pipes.Length];
        _gated = new List<int>(pipes.Length);
        HashSet<Link> operated = [.. state.Network.Controls.Select(control => control.Action.Link)];
        operated.UnionWith(
            state.Network.Rules.SelectMany(rule => rule.Then.Concat(rule.Else)).Select(action => action.Link));
        for (int i = 0; i < pipes.Length; i++)
        {
            var pipe = (Pipe)state.Links[pipes[i]];
            int link = pipe.Index;
            int last = grid.Reaches(pipe.Index);
            double admittance = 1 / grid.Impedance(pipe.Index);
            _ends[2 * i] = new PipeEnd(pipe.From.Index, grid.Backward(link, 0), grid.Forward(link, 0), admittance);
            _ends[(2 * i) + 1] = new PipeEnd(
                pipe.To.Index, grid.Forward(link, last), grid.Backward(link, last), admittance);
            double slowM3s = SlowFlowMs * Physics.AreaM2(pipe.DiameterM);
            _largestQuadratic[i] = friction.At(link, slowM3s).LossM / (slowM3s * slowM3s);
            if (
                pipe.HasCheckValve
                || state.IsClosed(link)
                || StatusRules.TankOf(pipe) is not null
                || operated.Contains(pipe))
            {
                _gated.Add(i);
            }

            Start(i);
        }

        FitFriction();
    }

    /// <summary>Makes a pipe one that can be shut.</summary>
    public void Gate(int link)
    {
        if (Array.BinarySearch(_pipes, link) is >= 0 and int pipe && !_gated.Contains(pipe))
        {
            _gated.Add(pipe);
        }
    }

    public void AddBurst(int link, int point, double groundM, double coefficient)
    {
        for (int i = 0; i < _bursts.Count; i++)
        {
            if (_bursts[i].Link == link && _bursts[i].Point == point)
            {
                _bursts[i] = _bursts[i] with { Coefficient = Math.Max(_bursts[i].Coefficient + coefficient, 0) };
                return;
            }
        }

        _bursts.Add(new GridBurst(link, point, groundM, coefficient));
    }

    /// <summary>
    /// Matches each pipe's two-term friction to the network's formula, in value and slope, at its present flow.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void FitFriction()
    {
        foreach (int link in _pipes)
        {
            _flowM3s[link] = Math.Max(
                Math.Max(Math.Abs(_grid.FlowM3s(link, 0)), Math.Abs(_grid.FlowM3s(link, _grid.Reaches(link)))),
                1e-12);
        }

        _friction.AtAll(_flowM3s, _lossM, _gradient);
        for (int i = 0; i < _pipes.Length; i++)
        {
            int link = _pipes[i];
            double perFlow = _lossM[link] / _flowM3s[link];
            double quadratic = Math.Min(
                Math.Min(_gradient[link] - perFlow, perFlow) / _flowM3s[link],
                2 * _largestQuadratic[i]);
            _grid.SetFriction(link, perFlow - (quadratic * _flowM3s[link]), quadratic);
        }
    }

    /// <summary>Adds what the arriving waves would deliver to each node.</summary>
    [MethodImpl(Jit.Hot)]
    public void Offer(NodeSupply supply)
    {
        double[] waves = _grid.Waves;
        double[] atZeroHead = supply.AtZeroHeadM3s;
        double[] admittance = supply.Admittance;
        foreach (ref readonly PipeEnd end in _ends.AsSpan())
        {
            atZeroHead[end.Node] += end.Admittance * waves[end.Arriving];
            admittance[end.Node] += end.Admittance;
        }
    }

    /// <summary>Shuts or opens the pipes that must not flow the way the heads would drive them.</summary>
    /// <returns>Whether any changed.</returns>
    [MethodImpl(Jit.Hot)]
    public bool UpdateGates()
    {
        bool changed = false;
        foreach (int i in _gated)
        {
            ref PipeEnd start = ref _ends[2 * i];
            Link pipe = _state.Links[_pipes[i]];
            bool wasOpen = start.Admittance > 0;
            bool forward = _state.HeadM[start.Node] - _grid.Waves[start.Arriving] > (wasOpen ? -1 : 1) * 1e-9;
            LinkState status = _state.Status[pipe.Index] = GateStatus((Pipe)pipe, forward);
            start = start with { Admittance = status == LinkState.Open ? 1 / _grid.Impedance(pipe.Index) : 0 };
            changed |= wasOpen != (status == LinkState.Open);
        }

        return changed;
    }

    /// <summary>Sends the waves back from the nodes' new heads, and from the bursts inside pipes.</summary>
    [MethodImpl(Jit.Hot)]
    public void Reflect()
    {
        double[] waves = _grid.Waves;
        double[] head = _state.HeadM;
        foreach (ref readonly PipeEnd end in _ends.AsSpan())
        {
            waves[end.Leaving] = end.Admittance > 0 ? (2 * head[end.Node]) - waves[end.Arriving] : waves[end.Arriving];
        }

        foreach (GridBurst burst in _bursts)
        {
            int forward = _grid.Forward(burst.Link, burst.Point);
            int backward = _grid.Backward(burst.Link, burst.Point);
            double unbrokenM = ((waves[forward] + waves[backward]) / 2) - burst.GroundM;
            double dropM =
                unbrokenM
                - JunctionHeads.OrificePressureM(unbrokenM, burst.Coefficient * _grid.Impedance(burst.Link) / 2);
            waves[forward] -= 2 * dropM;
            waves[backward] -= 2 * dropM;
        }
    }

    /// <summary>Shows the flows to the rules, which may ask for them.</summary>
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

    private LinkState GateStatus(Pipe pipe, bool forward)
    {
        bool isCheckValve = pipe.HasCheckValve && !_state.LinkIsDriven[pipe.Index];
        if (isCheckValve ? !forward : _state.Status[pipe.Index] == LinkState.Closed)
        {
            return LinkState.Closed;
        }

        bool shut =
            StatusRules.TankOf(pipe) is { } tank
            && (forward == (pipe.To == tank) ? _state.IsFull(tank) : _state.IsEmpty(tank));
        return shut ? LinkState.ShutByTank : LinkState.Open;
    }

    private void Start(int i)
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
            _grid.Fill(link, startM, endM, _state.FlowM3s[link]);
        }
    }

    /// <summary>Where its two waves are in the grid. A shut end has no admittance.</summary>
    private readonly record struct PipeEnd(int Node, int Arriving, int Leaving, double Admittance);

    private readonly record struct GridBurst(int Link, int Point, double GroundM, double Coefficient);
}
