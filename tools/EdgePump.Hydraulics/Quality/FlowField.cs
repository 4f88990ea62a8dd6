namespace EdgePump.Hydraulics.Quality;

/// <summary>
/// A copy of one hydraulic solution for the water quality solvers: the flows, the outflows at junctions, and the nodes
/// in topological order, so that each comes after all that feed it.
/// </summary>
public sealed class FlowField
{
    /// <summary>Less than this, a litre an hour, is rounding.</summary>
    internal const double NegligibleFlowM3s = 3e-7;

    public FlowField(HydraulicSolver solver)
    {
        Network = solver.Network;
        Topology = Network.Topology;
        TimeS = (long)solver.TimeS;
        IEnumerable<double> flowsM3s = Network.Links.Select(solver.FlowM3s);
        FlowsM3s = [.. flowsM3s.Select(flowM3s => Math.Abs(flowM3s) < NegligibleFlowM3s ? 0 : flowM3s)];
        DrawsM3s = [.. Network.Nodes.Select(node => node is Junction ? solver.OutflowM3s(node) : 0)];
        Order = SortByFlow(out bool hasLoop);
        HasLoop = hasLoop;
    }

    public PipeNetwork Network { get; }

    public long TimeS { get; }

    internal Topology Topology { get; }

    internal double[] FlowsM3s { get; }

    /// <summary>By node; negative where water enters at a junction.</summary>
    internal double[] DrawsM3s { get; }

    /// <summary>The nodes, from upstream to downstream.</summary>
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

    /// <summary>A link's flow into one of its nodes; negative where it flows away.</summary>
    internal double InflowM3s(int link, int node) => Topology.To[link] == node ? FlowsM3s[link] : -FlowsM3s[link];

    internal int[] InflowLinks(int node) =>
        Array.FindAll(Topology.LinksAt(node).ToArray(), link => InflowM3s(link, node) > 0);

    /// <summary>Kahn's topological sort. Where the flow circulates, it breaks the cycle at one of its nodes.</summary>
    private int[] SortByFlow(out bool hasLoop)
    {
        int[] unsortedInflows = new int[Topology.NodeCount];
        for (int link = 0; link < FlowsM3s.Length; link++)
        {
            if (FlowsM3s[link] != 0)
            {
                int downstream = FlowsM3s[link] > 0 ? Topology.To[link] : Topology.From[link];
                unsortedInflows[downstream]++;
            }
        }

        List<int> order = [.. Enumerable.Range(0, Topology.NodeCount).Where(node => unsortedInflows[node] == 0)];
        hasLoop = false;
        for (int next = 0; next < Topology.NodeCount; next++)
        {
            if (next == order.Count)
            {
                order.Add(NodeOnLoop(unsortedInflows));
                unsortedInflows[order[^1]] = 0;
                hasLoop = true;
            }

            int node = order[next];
            foreach (int link in Topology.LinksAt(node))
            {
                if (InflowM3s(link, node) < 0)
                {
                    int downstream = Topology.OtherEnd(link, node);
                    unsortedInflows[downstream]--;
                    if (unsortedInflows[downstream] == 0)
                    {
                        order.Add(downstream);
                    }
                }
            }
        }

        return [.. order];
    }

    /// <summary>Finds a node on a cycle, by walking upstream among the unsorted nodes until one comes twice.</summary>
    private int NodeOnLoop(int[] unsortedInflows)
    {
        int node = Array.FindIndex(unsortedInflows, count => count > 0);
        HashSet<int> seen = [];
        while (seen.Add(node))
        {
            int here = node;
            IEnumerable<int> upstream = InflowLinks(here).Select(link => Topology.OtherEnd(link, here));
            node = upstream.First(other => unsortedInflows[other] > 0);
        }

        return node;
    }
}
