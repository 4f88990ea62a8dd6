namespace EdgePump.Hydraulics;

/// <summary>
/// Builds a network's <see cref="Topology"/>, and rejects a layout that has no solution: nodes without a path to a
/// source, or a PRV or PSV that would set a pressure that something else already sets.
/// </summary>
internal static class NetworkCheck
{
    public static Topology CheckedTopology(PipeNetwork network)
    {
        if (network.Nodes.Count > PipeNetwork.MaxNodes || network.Links.Count > PipeNetwork.MaxLinks)
        {
            throw network.Error(0, TooLarge);
        }

        if (network.Links.Count == 0)
        {
            throw network.Error(0, "the model has no pipes, pumps or valves.");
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
    public static string DescribeNodes(IReadOnlyList<Node> nodes)
    {
        const int Listed = 4;
        int others = nodes.Count - 1;
        if (others == 0)
        {
            return $"{nodes[0]}";
        }

        string ids = string.Join(", ", nodes.Skip(1).Take(Listed).Select(node => node.Id));
        return $"{nodes[0]} and {others} more ({ids}{(others > Listed ? ", ..." : "")})";
    }

    private static void CheckSupply(PipeNetwork network, Topology topology)
    {
        int[] sources = [.. network.Nodes.Where(node => node is not Junction).Select(node => node.Index)];
        if (sources.Length == 0)
        {
            throw network.Error(0, "the model has no reservoir or tank, so nothing sets its heads.");
        }

        bool[] supplied = topology.ReachableFrom(sources, _ => true);
        if (supplied.Contains(false))
        {
            List<Node> island = [.. network.Nodes.Where(node => !supplied[node.Index])];
            throw network.Error(island[0].Line, $"no links connect {DescribeNodes(island)} to a reservoir or tank.");
        }
    }

    private static void CheckRegulators(PipeNetwork network)
    {
        var regulatorAt = new Dictionary<Node, Valve>();
        foreach (Valve valve in network.Valves.Where(valve => valve.HoldsPressure))
        {
            Node controlled = valve.Kind == ValveKind.PressureReducing ? valve.To : valve.From;
            if (controlled is not Junction)
            {
                throw network.Error(
                    valve.Line,
                    $"{valve} cannot set the pressure of {controlled}. Put a pipe between them.");
            }

            if (!regulatorAt.TryAdd(controlled, valve))
            {
                throw network.Error(
                    valve.Line,
                    $"{valve} and {regulatorAt[controlled]} both set the pressure of {controlled}. "
                        + $"Put a pipe between them.");
            }
        }
    }
}
