namespace EdgePump.Hydraulics.Quality;

/// <summary>A copy of one hydraulic solution, with its nodes in the order that the water reaches them.</summary>
public sealed class FlowField
{
    /// <summary>Less than this, a litre an hour, is rounding.</summary>
    internal const double StillM3s = 3e-7;

    public FlowField(HydraulicSolver solver)
    {
        (Network, Topology, TimeS) = (solver.Network, solver.Network.Topology, (long)solver.TimeS);
        FlowsM3s =
        [
            .. Network.Links.Select(solver.FlowM3s).Select(flowM3s => Math.Abs(flowM3s) < StillM3s ? 0 : flowM3s),
        ];
        DrawsM3s = [.. Network.Nodes.Select(node => node is Junction ? solver.OutflowM3s(node) : 0)];
        (Order, HasLoop) = Sort();
    }

    public PipeNetwork Network { get; }

    public long TimeS { get; }

    internal Topology Topology { get; }

    internal double[] FlowsM3s { get; }

    /// <summary>By node; negative where water enters at a junction.</summary>
    internal double[] DrawsM3s { get; }

    internal int[] Order { get; }

    /// <summary>Whether a pump drives water round in a circle, so that no order is right.</summary>
    internal bool HasLoop { get; }

    /// <summary>Each step of a run as it is solved.</summary>
    public static IEnumerable<FlowField> Of(ExtendedPeriodRun run)
    {
        while (run.SolveNext())
        {
            yield return new FlowField(run.Solver);
        }
    }

    internal static double VolumeM3(Link link) => link is Pipe pipe ? Physics.AreaM2(pipe.DiameterM) * pipe.LengthM : 0;

    /// <summary>Negative where it flows away.</summary>
    internal double InflowM3s(int link, int node) => Topology.To[link] == node ? FlowsM3s[link] : -FlowsM3s[link];

    private (int[] Order, bool HasLoop) Sort()
    {
        int[] waitingFor = new int[Topology.NodeCount];
        for (int link = 0; link < FlowsM3s.Length; link++)
        {
            waitingFor[FlowsM3s[link] > 0 ? Topology.To[link] : Topology.From[link]] += FlowsM3s[link] == 0 ? 0 : 1;
        }

        List<int> order = [.. Enumerable.Range(0, waitingFor.Length).Where(node => waitingFor[node] == 0)];
        bool hasLoop = false;
        for (int next = 0; next < waitingFor.Length; next++)
        {
            if (next == order.Count)
            {
                order.Add(NodeOnLoop(waitingFor));
                waitingFor[order[^1]] = 0;
                hasLoop = true;
            }

            foreach (int link in Topology.LinksAt(order[next]))
            {
                if (InflowM3s(link, order[next]) < 0 && --waitingFor[Topology.OtherEnd(link, order[next])] == 0)
                {
                    order.Add(Topology.OtherEnd(link, order[next]));
                }
            }
        }

        return ([.. order], hasLoop);
    }

    /// <summary>Walks upstream among the waiting nodes until it meets its own track.</summary>
    private int NodeOnLoop(int[] waitingFor)
    {
        int node = Array.FindIndex(waitingFor, count => count > 0);
        for (HashSet<int> seen = []; seen.Add(node);)
        {
            int from = node;
            node = Topology.LinksAt(from).ToArray().Where(link => InflowM3s(link, from) > 0)
                .Select(link => Topology.OtherEnd(link, from)).First(other => waitingFor[other] > 0);
        }

        return node;
    }
}
