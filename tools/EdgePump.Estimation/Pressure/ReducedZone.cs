using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// The part of a network that a pressure-reducing valve feeds: all that open links join to its outlet, as far as the
/// next pumps and reducing valves.
/// </summary>
internal sealed class ReducedZone
{
    /// <summary>The valves that feed further zones from this one, each with the junctions that it feeds.</summary>
    private readonly List<(Valve Valve, Junction[] Junctions)> _lowerZones = [];

    private ReducedZone(PipeNetwork network, Valve valve)
    {
        Valve = valve;
        HashSet<Node> nodes = NodesJoinedTo(network, valve.To);
        if (nodes.Contains(valve.From))
        {
            throw new InputException(
                $"Open links join the two sides of valve {valve.Id}, so it has no zone of its own.");
        }

        Valve[] others = [.. network.Valves.Where(other => other != valve && Reduces(other))];
        Junctions = [.. network.Junctions.Where(nodes.Contains)];
        Stores = [.. network.Nodes.Where(node => node is not Junction && nodes.Contains(node))];
        Partners = Array.FindAll(others, other => nodes.Contains(other.To) && !nodes.Contains(other.From));
        foreach (Valve lower in others.Where(other => nodes.Contains(other.From) && !nodes.Contains(other.To)))
        {
            _lowerZones.Add((lower, [.. network.Junctions.Where(NodesJoinedTo(network, lower.To).Contains)]));
        }
    }

    public Valve Valve { get; }

    public Junction[] Junctions { get; }

    /// <summary>The tanks and reservoirs in the zone.</summary>
    public Node[] Stores { get; }

    /// <summary>The other reducing valves that feed it.</summary>
    public Valve[] Partners { get; }

    /// <summary>The zone of the reducing valve with this id or this outlet, or null if there is none.</summary>
    public static ReducedZone? Find(PipeNetwork network, string id)
    {
        Valve[] valves = [.. network.Valves.Where(valve => valve.Kind == ValveKind.PressureReducing)];
        Valve? named = Array.Find(valves, valve => valve.Id == id) ?? Array.Find(valves, valve => valve.To.Id == id);
        return named is null ? null : new ReducedZone(network, named);
    }

    /// <summary>Sets the outlet's head. The partners move by as much, or they would take the zone over.</summary>
    public void SetHead(HydraulicSolver solver, double headM)
    {
        double riseM = headM - Valve.To.ElevationM - Valve.Setting;
        foreach (Valve valve in Partners.Append(Valve))
        {
            solver.SetValveSetting(valve, valve.Setting + riseM);
        }
    }

    /// <summary>The junctions behind valves that are wide open, whose pressure this zone then sets.</summary>
    public IEnumerable<Junction> StarvedJunctions(HydraulicSolver solver) => _lowerZones
        .Where(zone => solver.StatusOf(zone.Valve) == LinkStatus.Open)
        .SelectMany(zone => zone.Junctions);

    private static bool Reduces(Link link) =>
        link is Valve { Kind: ValveKind.PressureReducing, InitialStatus: LinkStatus.Active };

    private static HashSet<Node> NodesJoinedTo(PipeNetwork network, Node start)
    {
        ILookup<Node, Node> neighbours = network.Links
            .Where(link => link is not Pump && link.InitialStatus != LinkStatus.Closed && !Reduces(link))
            .SelectMany(link => new[] { (Here: link.From, There: link.To), (Here: link.To, There: link.From) })
            .ToLookup(pair => pair.Here, pair => pair.There);
        HashSet<Node> reached = [start];
        var pending = new Queue<Node>(reached);
        while (pending.TryDequeue(out Node? node))
        {
            foreach (Node next in neighbours[node].Where(reached.Add))
            {
                pending.Enqueue(next);
            }
        }

        return reached;
    }
}
