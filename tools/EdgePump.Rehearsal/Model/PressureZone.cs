using EdgePump.Hydraulics;

namespace EdgePump.Rehearsal.Model;

/// <summary>A part of a network that pipes join. Pumps and pressure-reducing valves bound it.</summary>
internal sealed class PressureZone
{
    private readonly HashSet<Node> _members;

    private PressureZone(IReadOnlyList<Node> nodes)
    {
        Nodes = nodes;
        _members = [.. nodes];
    }

    /// <summary>In the model's order.</summary>
    public IReadOnlyList<Node> Nodes { get; }

    public IEnumerable<Tank> Tanks => Nodes.OfType<Tank>();

    /// <summary>The junctions at which the model draws water.</summary>
    public IEnumerable<Junction> Customers =>
        Nodes.OfType<Junction>().Where(junction => junction.Demands.Exists(demand => demand.BaseM3s > 0));

    /// <summary>Whether a tank or reservoir sets its pressure, so that no pump or valve can.</summary>
    public bool HasFreeSurface => Nodes.Any(node => node is not Junction);

    /// <summary>Splits a network into its zones.</summary>
    public static IReadOnlyList<PressureZone> AllOf(ModelDay day)
    {
        PipeNetwork network = day.Network;
        bool[] joins = [.. network.Links.Select(link => Joins(link, day))];
        bool[] isPlaced = new bool[network.Nodes.Count];
        List<PressureZone> zones = [];
        foreach (Node first in network.Nodes.Where(node => !isPlaced[node.Index]))
        {
            bool[] reached = network.Topology.ReachableFrom([first.Index], link => joins[link]);
            Node[] nodes = [.. network.Nodes.Where(node => reached[node.Index])];
            Array.ForEach(nodes, node => isPlaced[node.Index] = true);
            zones.Add(new PressureZone(nodes));
        }

        return zones;
    }

    public bool Contains(Node node) => _members.Contains(node);

    /// <summary>Whether a link lets the pressure through, at some time of the day.</summary>
    private static bool Joins(Link link, ModelDay day) => link switch
    {
        Pump or Valve { Kind: ValveKind.PressureReducing } => false,
        _ => day.States.Any(state => state.StatusOf(link) != LinkStatus.Closed),
    };
}
