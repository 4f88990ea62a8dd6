using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>Sorts the junctions that draw water into zones, each of which moves as one.</summary>
internal static class Zones
{
    /// <summary>A pump or a regulator parts two districts more than any length of pipe does.</summary>
    private const double BoundaryM = 20_000;

    private const int MostSeparateInflows = 20;

    /// <summary>The wider areas are the zones as they stood at these counts.</summary>
    private static readonly int[] FamilyCounts = [5, 14];

    public static Zone[] Of(PipeNetwork network, FilterOptions options)
    {
        double[] drawM3s = MeansM3s(network, sign: 1);
        double[] inflowM3s = MeansM3s(network, sign: -1);
        Junction[] users = [.. network.Junctions.Where(junction => drawM3s[junction.Index] > 0)];
        Junction[] inlets = [.. network.Junctions.Where(junction => inflowM3s[junction.Index] < 0)];
        if (users.Length == 0)
        {
            throw new InputException("The model has no demands to start from. Give each junction a rough one.");
        }

        List<int[]> areas = Split(network, users, drawM3s, options.Zones);
        IGrouping<string, Junction>[] groups = [.. users.GroupBy(junction => options.Zoning switch
        {
            Zoning.Tag => $"tagged {junction.Tag ?? "nothing"}",
            Zoning.Pattern => $"on pattern {junction.Demands.MaxBy(demand => demand.BaseM3s)!.Pattern?.Id ?? "none"}",
            _ when users.Length <= options.Zones => $"around {junction.Id}",
            _ => $"around {network.Nodes[Math.Max(areas[^1][junction.Index], 0)].Id}",
        })];
        if (groups.Length > FilterOptions.MostZones)
        {
            throw new InputException(
                $"That makes {groups.Length} zones of demand; the limit is {FilterOptions.MostZones}.");
        }

        return
        [
            .. groups.Select(group =>
                Make("demand", group, drawM3s, FamiliesOf(group.MaxBy(each => drawM3s[each.Index])!))),
            .. inlets
                .GroupBy(inlet => inlets.Length <= MostSeparateInflows ? inlet.Id : "at all junctions")
                .Select(group => Make("inflow", group, inflowM3s, [])),
        ];

        int[] FamiliesOf(Junction junction) =>
            Array.ConvertAll(FamilyCounts, count => areas[Math.Min(count, areas.Count) - 1][junction.Index]);
    }

    private static Zone Make(string what, IGrouping<string, Junction> group, double[] meanM3s, int[] families) => new(
        group.Count() == 1 ? $"{what} at {group.First().Id}" : $"{what} {group.Key}",
        [.. group.Select(junction => (junction, meanM3s[junction.Index]))],
        families);

    private static double[] MeansM3s(PipeNetwork network, int sign) =>
    [
        .. network.Nodes.Select(node => (node as Junction)?.Demands
            .Select(demand => demand.BaseM3s * (demand.Pattern?.MeanFactor ?? 1) * network.Options.DemandMultiplier)
            .Where(meanM3s => sign * meanM3s > 0).Sum() ?? 0),
    ];

    /// <summary>
    /// Adds one centre at a time, in the zone whose water is furthest from its own. Gives each node's centre after
    /// each.
    /// </summary>
    private static List<int[]> Split(PipeNetwork network, Junction[] users, double[] drawM3s, int most)
    {
        ILookup<Node, (Node To, double LengthM)> neighbours = network.Links
            .SelectMany(link => new[] { (link.From, link.To, LengthM(link)), (link.To, link.From, LengthM(link)) })
            .ToLookup(way => way.Item1, way => (way.Item2, way.Item3));
        double[] distanceM = [.. network.Nodes.Select(_ => 1e9)];
        int[] centreOf = [.. network.Nodes.Select(_ => -1)];
        List<int[]> areas = [];
        while (areas.Count < Math.Min(most, users.Length))
        {
            Junction centre = users
                .GroupBy(user => centreOf[user.Index])
                .MaxBy(zone => zone.Sum(Remoteness))!
                .MaxBy(Remoteness)!;
            var waiting = new PriorityQueue<Node, double>([(centre, 0)]);
            while (waiting.TryDequeue(out Node? node, out double reachedM))
            {
                if (reachedM < distanceM[node.Index])
                {
                    distanceM[node.Index] = reachedM;
                    centreOf[node.Index] = centre.Index;
                    waiting.EnqueueRange(neighbours[node].Select(way => (way.To, reachedM + way.LengthM)));
                }
            }

            areas.Add([.. centreOf]);
        }

        return areas;

        double Remoteness(Junction user) => Math.Sqrt(drawM3s[user.Index]) * distanceM[user.Index];
    }

    private static double LengthM(Link link) => link switch
    {
        { InitialStatus: LinkStatus.Closed } => BoundaryM,
        Pipe pipe => pipe.LengthM,
        Valve { Kind: ValveKind.Throttle } => 1,
        _ => BoundaryM,
    };
}
