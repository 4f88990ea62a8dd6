namespace EdgePump.Hydraulics;

/// <summary>Refuses layouts that no solver could give an answer for, naming the element.</summary>
internal static class NetworkCheck
{
    public static Topology CheckedTopology(PipeNetwork network)
    {
        if (network.Nodes.Count > PipeNetwork.MaxNodes || network.Links.Count > PipeNetwork.MaxLinks)
        {
            throw network.Fault(0, TooLarge);
        }

        if (network.Links.Count == 0)
        {
            throw network.Fault(0, "the model has no pipes, pumps or valves.");
        }

        var topology = new Topology(
            network.Nodes.Count,
            [.. network.Links.Select(link => link.From.Index)],
            [.. network.Links.Select(link => link.To.Index)]);
        CheckSupply(network, topology);
        CheckRegulators(network);
        return topology;
    }

    public static string TooLarge =>
        $"the model is too large: the limits are {PipeNetwork.MaxNodes:N0} nodes and {PipeNetwork.MaxLinks:N0} links.";

    /// <summary>Such as "junction A" or "junction A and 3 more (B, C, D)".</summary>
    public static string Several(IReadOnlyList<Node> nodes) => nodes.Count == 1
        ? $"{nodes[0]}"
        : $"{nodes[0]} and {nodes.Count - 1} more "
            + $"({string.Join(", ", nodes.Skip(1).Take(4).Select(node => node.Id))}{(nodes.Count > 5 ? ", ..." : "")})";

    private static void CheckSupply(PipeNetwork network, Topology topology)
    {
        int[] sources = [.. network.Nodes.Where(node => node is not Junction).Select(node => node.Index)];
        if (sources.Length == 0)
        {
            throw network.Fault(0, "the model has no reservoir or tank, so nothing sets its heads.");
        }

        bool[] supplied = topology.Reach(sources, _ => true);
        if (supplied.Contains(false))
        {
            List<Node> island = [.. network.Nodes.Where(node => !supplied[node.Index])];
            throw network.Fault(island[0].Line, $"no links connect {Several(island)} to a reservoir or tank.");
        }
    }

    private static void CheckRegulators(PipeNetwork network)
    {
        var regulatorAt = new Dictionary<Node, Valve>();
        foreach (Valve valve in network.Valves.Where(valve => valve.HoldsPressure))
        {
            Node held = valve.Kind == ValveKind.PressureReducing ? valve.To : valve.From;
            if (held is not Junction)
            {
                throw network.Fault(valve.Line, $"{valve} cannot set the pressure of {held}. Put a pipe between them.");
            }

            if (!regulatorAt.TryAdd(held, valve))
            {
                throw network.Fault(
                    valve.Line,
                    $"{valve} and {regulatorAt[held]} both set the pressure of {held}. Put a pipe between them.");
            }
        }
    }
}
