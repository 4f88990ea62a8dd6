using EdgePump.Common;
using EdgePump.Hydraulics;
using MathNet.Numerics.LinearAlgebra;

namespace EdgePump.Bursts.Pipes;

/// <summary>
/// Linearises a network model about its steady state at time zero, which gives the <see cref="WaveGraph"/> on which
/// small pressure waves travel.
/// </summary>
/// <remarks>
/// Each element becomes a ratio of head to flow, in s/m2, at its steady flow Q, head difference dH and pressure p:
/// <code>
/// pipe      impedance B = a / (g A), for the wave speed a and the area A
///           friction R = max(1.85 dH / Q, f L v / (g D A)), where v is the velocity that the wave itself causes
/// pump      the downward slope of its head curve, or dH / Q if it has no curve
/// valve     2 dH / Q; a regulating valve holds its opening, as a real one does for the first seconds
/// demand    2 p / Q, as for an orifice
/// </code>
/// Pumps and valves have no length, so the junctions that they join respond together. The node impedances Z of such a
/// cluster are the inverse of its nodal admittance matrix. For a junction on its own, Z is 1 over the sum of the
/// admittances of its pipes and its demand. The head of a tank or reservoir is fixed, so it has no Z.
/// </remarks>
internal sealed class WaveGraphBuilder
{
    private const double GravityMs2 = 9.80665;
    private const double HazenWilliamsExponent = 1.85;
    private const double TypicalDarcyFactor = 0.022;

    // The wave itself moves the water about this fast, so even a pipe without flow has friction.
    private const double VelocityInWaveMs = 0.15;

    // These limits keep every division finite and every admittance matrix invertible.
    private const double MinResistance = 0.1;
    private const double MinFlowM3s = 1e-6;
    private const double MinPressureM = 5;
    private const double MinAdmittance = 1e-10;

    private const int MaxClusterSize = 500;

    private readonly PipeNetwork _model;

    // Null for a network that has no steady state. The water is then taken to be at rest.
    private readonly SteadySolver? _state;

    private WaveGraphBuilder(PipeNetwork model, SteadySolver? state)
    {
        _model = model;
        _state = state;
    }

    /// <param name="noteAssumption">Is given a sentence for the user if the network has no steady state.</param>
    public static WaveGraph Build(PipeNetwork model, Func<Pipe, double> waveSpeedMs, Action<string> noteAssumption)
    {
        SteadySolver? state = null;
        try
        {
            state = new SteadySolver(model);
        }
        catch (CannotCompleteException)
        {
            noteAssumption("The network has no steady state: assumed still water, "
                + "with its links open or closed as the file lists them.");
        }

        var builder = new WaveGraphBuilder(model, state);
        IEnumerable<Pipe> openPipes = model.Pipes.Where(builder.IsOpen);
        WavePipe[] pipes = [.. openPipes.Select(pipe => builder.Linearise(pipe, waveSpeedMs(pipe)))];
        if (pipes.Length == 0)
        {
            throw new InputException("The network has no open pipe.");
        }

        return new WaveGraph(pipes, builder.NodeImpedances(pipes));
    }

    // Minus dH/dQ, for each of EPANET's three forms of a head curve.
    private static double PumpCurveSlope(Curve curve, double flowM3s)
    {
        ReadOnlySpan<double> flows = curve.X;
        ReadOnlySpan<double> heads = curve.Y;

        // One design point: H = H0 (4 - (Q / Q0)^2) / 3.
        if (flows.Length == 1)
        {
            return 2 * heads[0] * flowM3s / (3 * flows[0] * flows[0]);
        }

        // Three points from shut-off: H = H0 - (H0 - H1) (Q / Q1)^power.
        if (flows.Length == 3 && flows[0] == 0)
        {
            double power = Math.Log((heads[0] - heads[2]) / (heads[0] - heads[1])) / Math.Log(flows[2] / flows[1]);
            return power * (heads[0] - heads[1]) * Math.Pow(flowM3s / flows[1], power) / flowM3s;
        }

        // Straight lines between the points.
        int upper = 1;
        while (upper < flows.Length - 1 && flows[upper] < flowM3s)
        {
            upper++;
        }

        return (heads[upper - 1] - heads[upper]) / (flows[upper] - flows[upper - 1]);
    }

    // The junctions that can be reached from this one through pumps and valves alone.
    private static List<Node> ClusterOf(Node start, ILookup<Node, Link> pumpsAndValvesAt)
    {
        List<Node> cluster = [start];
        for (int next = 0; next < cluster.Count; next++)
        {
            IEnumerable<Node> ends = pumpsAndValvesAt[cluster[next]].SelectMany(link => new[] { link.From, link.To });
            List<Node> added = [.. ends.OfType<Junction>().Except(cluster)];
            cluster.AddRange(added);
            if (cluster.Count > MaxClusterSize)
            {
                throw new InputException(
                    $"More than {MaxClusterSize} junctions around {start.Id} are joined by pumps and valves alone.");
            }
        }

        return cluster;
    }

    // A check valve that is shut at time zero may be open at any other hour.
    private bool IsOpen(Link link) =>
        link is Pipe { HasCheckValve: true } || (_state?.StatusOf(link) ?? link.InitialStatus) != LinkStatus.Closed;

    private double FlowM3s(Link link) => Math.Max(MinFlowM3s, Math.Abs(_state?.FlowM3s(link) ?? 0));

    private double HeadPerFlow(Link link) =>
        _state is null ? 0 : Math.Abs(_state.HeadM(link.From) - _state.HeadM(link.To)) / FlowM3s(link);

    private WavePipe Linearise(Pipe pipe, double waveSpeedMs)
    {
        double areaM2 = Math.PI / 4 * pipe.DiameterM * pipe.DiameterM;
        double frictionAtRest =
            TypicalDarcyFactor * pipe.LengthM * VelocityInWaveMs / (GravityMs2 * pipe.DiameterM * areaM2);
        return new WavePipe(
            pipe.Id,
            pipe.From.Index,
            pipe.To.Index,
            pipe.LengthM,
            DelayS: pipe.LengthM / waveSpeedMs,
            Impedance: waveSpeedMs / (GravityMs2 * areaM2),
            Resistance: Math.Max(frictionAtRest, HazenWilliamsExponent * HeadPerFlow(pipe)));
    }

    private double Admittance(Link pumpOrValve)
    {
        double resistance = pumpOrValve switch
        {
            Pump { HeadCurve: { } curve } => PumpCurveSlope(curve, FlowM3s(pumpOrValve)),
            Pump => HeadPerFlow(pumpOrValve),
            _ => 2 * HeadPerFlow(pumpOrValve),
        };
        return 1 / double.MaxNumber(resistance, MinResistance);
    }

    private double DemandAdmittance(Node node) => _state is not null && node is Junction
        ? Math.Max(0, _state.OutflowM3s(node)) / (2 * Math.Max(_state.PressureM(node), MinPressureM))
        : 0;

    private Coupling[][] NodeImpedances(WavePipe[] pipes)
    {
        double[] admittances = [.. _model.Nodes.Select(DemandAdmittance)];
        foreach (WavePipe pipe in pipes)
        {
            admittances[pipe.From] += pipe.Admittance;
            admittances[pipe.To] += pipe.Admittance;
        }

        ILookup<Node, Link> pumpsAndValvesAt = _model.Links
            .Where(link => link is not Pipe && IsOpen(link))
            .SelectMany(link => new[] { (Node: link.From, Link: link), (Node: link.To, Link: link) })
            .ToLookup(end => end.Node, end => end.Link);
        var couplings = new Coupling[_model.Nodes.Count][];
        foreach (Node node in _model.Nodes)
        {
            if (couplings[node.Index] is not null)
            {
                // It was done with its cluster.
                continue;
            }

            if (node is Junction && pumpsAndValvesAt.Contains(node))
            {
                CoupleCluster(ClusterOf(node, pumpsAndValvesAt), pumpsAndValvesAt, admittances, couplings);
            }
            else if (node is Junction && admittances[node.Index] > 0)
            {
                couplings[node.Index] = [new Coupling(node.Index, 1 / admittances[node.Index])];
            }
            else
            {
                couplings[node.Index] = [];
            }
        }

        return couplings;
    }

    private void CoupleCluster(
        List<Node> cluster, ILookup<Node, Link> pumpsAndValvesAt, double[] admittances, Coupling[][] couplings)
    {
        Matrix<double> matrix = Matrix<double>.Build.DenseDiagonal(
            cluster.Count, cluster.Count, row => admittances[cluster[row].Index] + MinAdmittance);
        foreach ((int row, Node node) in cluster.Index())
        {
            foreach (Link link in pumpsAndValvesAt[node])
            {
                matrix[row, row] += Admittance(link);

                // The other end is outside the cluster if it is a tank or reservoir.
                int column = cluster.IndexOf(link.From == node ? link.To : link.From);
                if (column >= 0)
                {
                    matrix[row, column] -= Admittance(link);
                }
            }
        }

        Matrix<double> impedances = matrix.Inverse();
        foreach ((int row, Node node) in cluster.Index())
        {
            IEnumerable<Coupling> all = cluster.Select((other, at) => new Coupling(other.Index, impedances[row, at]));
            couplings[node.Index] = [.. all.Where(coupling => coupling.Impedance > 0)];
        }
    }
}
