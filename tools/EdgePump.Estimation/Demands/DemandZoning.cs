using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// Groups a network's junctions into the zones whose demands the filter estimates. A few sensors cannot tell each
/// junction's demand apart, so the junctions of one zone are taken to rise and fall together. Consumers are grouped by
/// distance, tag or pattern. Inflows, which are negative demands, get zones of their own.
/// </summary>
internal static class DemandZoning
{
    /// <summary>With more inflows than this, they all share one zone.</summary>
    private const int MaxSeparateInflows = 20;

    /// <summary>The large and the small districts are the network divided into this many clusters.</summary>
    private static readonly int[] DistrictCounts = [5, 14];

    /// <summary>The zones of consumers, followed by those of inflows.</summary>
    /// <exception cref="InputException">The model has no demands, or there would be too many zones.</exception>
    public static DemandZone[] ZonesOf(PipeNetwork network, FilterOptions options) =>
        [.. ConsumerZones(network, options), .. InflowZones(network)];

    private static IEnumerable<DemandZone> ConsumerZones(PipeNetwork network, FilterOptions options)
    {
        double[] demandsM3s = MeanDemandsM3s(network, sign: 1);
        Junction[] consumers = [.. network.Junctions.Where(junction => demandsM3s[junction.Index] > 0)];
        if (consumers.Length == 0)
        {
            throw new InputException("The model has no demands to start from. Give each junction a rough one.");
        }

        List<int[]> clusterings = JunctionClustering.Run(network, consumers, demandsM3s, options.Zones);

        // A consumer that no centre reaches is counted with the network's first node.
        Node CentreOf(Junction junction) => network.Nodes[Math.Max(clusterings[^1][junction.Index], 0)];
        string LabelOf(Junction junction) => options.Zoning switch
        {
            Zoning.Tag => $"tagged {junction.Tag ?? "nothing"}",
            Zoning.Pattern => $"on pattern {junction.Demands.MaxBy(demand => demand.BaseM3s)!.Pattern?.Id ?? "none"}",
            _ when consumers.Length <= options.Zones => $"around {junction.Id}",
            _ => $"around {CentreOf(junction).Id}",
        };

        IGrouping<string, Junction>[] groups = [.. consumers.GroupBy(LabelOf)];
        if (groups.Length > FilterOptions.MostZones)
        {
            throw new InputException(
                $"That makes {groups.Length} zones of demand; the limit is {FilterOptions.MostZones}.");
        }

        // A zone lies in the districts of its largest consumer.
        int[] DistrictsOf(IEnumerable<Junction> group)
        {
            int largest = group.MaxBy(junction => demandsM3s[junction.Index])!.Index;
            return Array.ConvertAll(
                DistrictCounts, count => clusterings[Math.Min(count, clusterings.Count) - 1][largest]);
        }

        return groups.Select(group => NewZone("demand", group, demandsM3s, DistrictsOf(group)));
    }

    private static IEnumerable<DemandZone> InflowZones(PipeNetwork network)
    {
        double[] inflowsM3s = MeanDemandsM3s(network, sign: -1);
        Junction[] inlets = [.. network.Junctions.Where(junction => inflowsM3s[junction.Index] < 0)];
        return inlets
            .GroupBy(inlet => inlets.Length <= MaxSeparateInflows ? inlet.Id : "at all junctions")
            .Select(group => NewZone("inflow", group, inflowsM3s, districts: []));
    }

    private static DemandZone NewZone(
        string kind,
        IGrouping<string, Junction> group,
        double[] meansM3s,
        int[] districts)
    {
        string name = group.Count() == 1 ? $"{kind} at {group.First().Id}" : $"{kind} {group.Key}";
        return new DemandZone(name, [.. group.Select(junction => (junction, meansM3s[junction.Index]))], districts);
    }

    /// <summary>For each node, the sum of those of its mean demands that have the given sign.</summary>
    private static double[] MeanDemandsM3s(PipeNetwork network, int sign)
    {
        double MeanM3s(Demand demand) =>
            demand.BaseM3s * (demand.Pattern?.MeanFactor ?? 1) * network.Options.DemandMultiplier;

        double[] sumsM3s = new double[network.Nodes.Count];
        foreach (Junction junction in network.Junctions)
        {
            sumsM3s[junction.Index] = junction.Demands.Select(MeanM3s).Where(meanM3s => sign * meanM3s > 0).Sum();
        }

        return sumsM3s;
    }
}
