using EdgePump.Hydraulics;

namespace EdgePump.Rehearsal.Model;

/// <summary>A connected part of a network, over which a water balance can be drawn.</summary>
internal sealed class Region
{
    private readonly HashSet<Node> _members;

    private Region(PipeNetwork network, IReadOnlyList<Node> nodes)
    {
        Nodes = nodes;
        _members = [.. nodes];
        Boundary = [.. network.Links.Where(link => Contains(link.From) != Contains(link.To))];
    }

    /// <summary>In the model's order.</summary>
    public IReadOnlyList<Node> Nodes { get; }

    /// <summary>The links that have one end in it.</summary>
    public IReadOnlyList<Link> Boundary { get; }

    public IEnumerable<Tank> Tanks => Nodes.OfType<Tank>();

    public IEnumerable<Junction> Junctions => Nodes.OfType<Junction>();

    /// <summary>The parts that are left when the network is cut at some links.</summary>
    public static IReadOnlyList<Region> Between(PipeNetwork network, Func<Link, bool> isCut)
    {
        bool[] joins = [.. network.Links.Select(link => !isCut(link))];
        bool[] isPlaced = new bool[network.Nodes.Count];
        List<Region> regions = [];
        foreach (Node first in network.Nodes.Where(node => !isPlaced[node.Index]))
        {
            bool[] reached = network.Topology.ReachableFrom([first.Index], link => joins[link]);
            Node[] nodes = [.. network.Nodes.Where(node => reached[node.Index])];
            Array.ForEach(nodes, node => isPlaced[node.Index] = true);
            regions.Add(new Region(network, nodes));
        }

        return regions;
    }

    public bool Contains(Node node) => _members.Contains(node);

    /// <summary>1 for a link that leads into it, -1 for one that leads out, and 0 for any other.</summary>
    public int SignOf(Link link) => (Contains(link.To) ? 1 : 0) - (Contains(link.From) ? 1 : 0);

    /// <summary>What flows into its tanks, less what flows out of them.</summary>
    public double StoredM3h(ModelState state, PipeNetwork network)
    {
        double storedM3h = 0;
        foreach (Tank tank in Tanks)
        {
            foreach (int index in network.Topology.LinksAt(tank.Index))
            {
                Link link = network.Links[index];
                storedM3h += link.To == tank ? state.FlowM3h(link) : -state.FlowM3h(link);
            }
        }

        return storedM3h;
    }

    /// <summary>What crosses its boundary inwards, less what crosses it outwards.</summary>
    public double InflowM3h(ModelState state) => Boundary.Sum(link => SignOf(link) * state.FlowM3h(link));
}
