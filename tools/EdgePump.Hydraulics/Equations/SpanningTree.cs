namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// A spanning forest of the network, grown from the nodes of known head by Prim's algorithm. It prefers links that
/// cannot close, and then short paths, because <see cref="LoopEquations"/> can use it only while all its links are
/// open.
/// </summary>
internal sealed class SpanningTree
{
    private readonly Topology _topology;
    private readonly int[] _depth;
    private readonly int[] _root;

    public SpanningTree(HydraulicState state, IEnumerable<int> roots)
    {
        _topology = state.Topology;
        _depth = new int[state.Nodes.Length];
        _root = new int[state.Nodes.Length];
        ParentLink = new int[state.Nodes.Length];
        var waiting = new PriorityQueue<(int Node, int Link), (int Weight, int Depth)>(
            roots.Select(node => ((node, -1), (0, 0))));
        bool[] reached = new bool[state.Nodes.Length];
        List<int> order = [];
        while (waiting.TryDequeue(out (int Node, int Link) next, out (int Weight, int Depth) cost))
        {
            if (reached[next.Node])
            {
                continue;
            }

            reached[next.Node] = true;
            ParentLink[next.Node] = next.Link;
            _depth[next.Node] = cost.Depth;
            _root[next.Node] = next.Link < 0 ? next.Node : _root[Parent(next.Node)];
            order.Add(next.Node);
            foreach (int link in _topology.LinksAt(next.Node))
            {
                int weight = Weight(state, link);
                waiting.Enqueue((_topology.OtherEnd(link, next.Node), link), (weight, cost.Depth + 1));
            }
        }

        Junctions = [.. order.Where(node => ParentLink[node] >= 0)];
    }

    /// <summary>The nodes that are not roots, each after its parent.</summary>
    public int[] Junctions { get; }

    /// <summary>By node: the link from its parent, or -1 at a root.</summary>
    public int[] ParentLink { get; }

    public int Parent(int junction) => _topology.OtherEnd(ParentLink[junction], junction);

    public int Root(int node) => _root[node];

    public bool Contains(int link) =>
        ParentLink[_topology.From[link]] == link || ParentLink[_topology.To[link]] == link;

    /// <summary>
    /// Traces the loop of a flow that leaves the tree at one node and returns at another (-1 for the atmosphere). It
    /// gives each junction whose parent link is on the loop, with 1 where the flow runs towards that junction and -1
    /// where away.
    /// </summary>
    public IEnumerable<(int Junction, int Sign)> Loop(int leaves, int returns)
    {
        while (leaves != returns && Math.Max(Depth(leaves), Depth(returns)) > 0)
        {
            if (Depth(leaves) >= Depth(returns))
            {
                yield return (leaves, 1);
                leaves = Parent(leaves);
            }
            else
            {
                yield return (returns, -1);
                returns = Parent(returns);
            }
        }
    }

    private int Depth(int node) => node < 0 ? 0 : _depth[node];

    private static int Weight(HydraulicState state, int link) => state.Links[link] switch
    {
        _ when state.IsClosed(link) => 2,
        Pipe { HasCheckValve: false } => 0,
        _ => 1,
    };
}
