using EdgePump.Common;
using EdgePump.Hydraulics;
using MathNet.Numerics.LinearAlgebra;

namespace EdgePump.Bursts.Pipes;

/// <summary>
/// Builds a <see cref="WaveGraph"/> at the model's starting state. Taps are orifices, and regulating valves hold their
/// opening, as real ones do for the first seconds.
/// </summary>
internal sealed class Linearisation
{
    private const double GravityMs2 = 9.80665;
    private const double TypicalDarcyFactor = 0.022;

    // The wave itself moves the water about this fast, so even a still pipe has friction.
    private const double WaveVelocityMs = 0.15;
    private const double LeastResistance = 0.1;
    private const double LeastFlowM3s = 1e-6;
    private const int LargestCluster = 500;

    private readonly PipeNetwork _model;
    private readonly SteadySolver? _state;

    private Linearisation(PipeNetwork model, SteadySolver? state)
    {
        _model = model;
        _state = state;
    }

    public static WaveGraph Of(PipeNetwork model, Func<Pipe, double> speedMs, Action<string> assume)
    {
        SteadySolver? state = null;
        try
        {
            state = new SteadySolver(model);
        }
        catch (CannotCompleteException)
        {
            assume(
                "The network has no steady state: assumed still water, "
                    + "with its links open or closed as the file lists them.");
        }

        var builder = new Linearisation(model, state);
        WavePipe[] pipes =
        [
            .. model.Pipes.Where(builder.IsOpen).Select(pipe => builder.WavePipeOf(pipe, speedMs(pipe))),
        ];
        return pipes.Length > 0 ? new WaveGraph(pipes, builder.Couple(pipes))
            : throw new InputException("The network has no open pipe.");
    }

    private static double PumpSlope(Curve curve, double flowM3s)
    {
        ReadOnlySpan<double> flows = curve.X;
        ReadOnlySpan<double> heads = curve.Y;
        if (flows.Length == 1)
        {
            return 2 * heads[0] * flowM3s / (3 * flows[0] * flows[0]);
        }

        if (flows.Length == 3 && flows[0] == 0)
        {
            double power = Math.Log((heads[0] - heads[2]) / (heads[0] - heads[1])) / Math.Log(flows[2] / flows[1]);
            return power * (heads[0] - heads[1]) * Math.Pow(flowM3s / flows[1], power) / flowM3s;
        }

        int upper = 1;
        while (upper < flows.Length - 1 && flows[upper] < flowM3s)
        {
            upper++;
        }

        return (heads[upper - 1] - heads[upper]) / (flows[upper] - flows[upper - 1]);
    }

    // A check valve that is shut at the start may be open at any other hour.
    private bool IsOpen(Link link) =>
        link is Pipe { HasCheckValve: true } || (_state?.StatusOf(link) ?? link.InitialStatus) != LinkStatus.Closed;

    private double FlowM3s(Link link) => Math.Max(LeastFlowM3s, Math.Abs(_state?.FlowM3s(link) ?? 0));

    private double HeadPerFlow(Link link) =>
        Math.Abs(_state?.HeadM(link.From) - _state?.HeadM(link.To) ?? 0) / FlowM3s(link);

    private WavePipe WavePipeOf(Pipe pipe, double speedMs)
    {
        double areaM2 = Math.PI / 4 * pipe.DiameterM * pipe.DiameterM;
        double byWave = TypicalDarcyFactor * pipe.LengthM * WaveVelocityMs / (GravityMs2 * pipe.DiameterM * areaM2);
        double resistance = Math.Max(byWave, 1.85 * HeadPerFlow(pipe));
        return new WavePipe(pipe.Id, pipe.From.Index, pipe.To.Index, pipe.LengthM, pipe.LengthM / speedMs,
            speedMs / (GravityMs2 * areaM2), resistance);
    }

    private double Conductance(Link link)
    {
        double resistance = link is Pump pump ? pump.HeadCurve is { } curve
            ? PumpSlope(curve, FlowM3s(pump))
            : HeadPerFlow(pump) : 2 * HeadPerFlow(link);
        return 1 / (resistance > LeastResistance ? resistance : LeastResistance);
    }

    private Coupling[][] Couple(WavePipe[] pipes)
    {
        double[] admittances = [.. _model.Nodes.Select(node =>
            _state is not null && node is Junction
                ? Math.Max(0, _state.OutflowM3s(node)) / (2 * Math.Max(_state.PressureM(node), 5))
                : 0)];
        foreach (WavePipe pipe in pipes)
        {
            admittances[pipe.From] += pipe.Admittance;
            admittances[pipe.To] += pipe.Admittance;
        }

        ILookup<Node, Link> lumpedAt = _model
            .Links.Where(link => link is not Pipe && IsOpen(link))
            .SelectMany(link => new[] { (link.From, link), (link.To, link) })
            .ToLookup(end => end.Item1, end => end.link);
        var couplings = new Coupling[_model.Nodes.Count][];
        foreach (Node node in _model.Nodes.Where(node => couplings[node.Index] is null))
        {
            if (node is Junction && lumpedAt.Contains(node))
            {
                CoupleCluster(ClusterOf(node, lumpedAt), lumpedAt, admittances, couplings);
            }
            else
            {
                couplings[node.Index] = node is Junction && admittances[node.Index] > 0
                    ? [new Coupling(node.Index, 1 / admittances[node.Index])]
                    : [];
            }
        }

        return couplings;
    }

    private static List<Node> ClusterOf(Node start, ILookup<Node, Link> lumpedAt)
    {
        List<Node> cluster = [start];
        for (int next = 0; next < cluster.Count && cluster.Count <= LargestCluster; next++)
        {
            cluster.AddRange([
                .. lumpedAt[cluster[next]]
                    .SelectMany(link => new[] { link.From, link.To })
                    .OfType<Junction>()
                    .Except(cluster),
            ]);
        }

        return cluster.Count <= LargestCluster
            ? cluster
            : throw new InputException(
                $"More than {LargestCluster} junctions around {start.Id} are joined by pumps and valves alone.");
    }

    private void CoupleCluster(
        List<Node> cluster,
        ILookup<Node, Link> lumpedAt,
        double[] admittances,
        Coupling[][] couplings)
    {
        Matrix<double> matrix = Matrix<double>.Build.DenseDiagonal(
            cluster.Count, cluster.Count, row => admittances[cluster[row].Index] + 1e-10);
        foreach ((int row, Node node) in cluster.Index())
        {
            foreach (Link link in lumpedAt[node])
            {
                matrix[row, row] += Conductance(link);
                if (cluster.IndexOf(link.From == node ? link.To : link.From) is >= 0 and var column)
                {
                    matrix[row, column] -= Conductance(link);
                }
            }
        }

        Matrix<double> impedances = matrix.Inverse();
        foreach ((int row, Node node) in cluster.Index())
        {
            couplings[node.Index] =
            [
                .. cluster
                    .Select((other, column) => new Coupling(other.Index, impedances[row, column]))
                    .Where(each => each.Impedance > 0),
            ];
        }
    }
}
