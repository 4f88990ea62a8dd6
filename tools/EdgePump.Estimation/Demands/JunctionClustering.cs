using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>Divides a network into clusters of neighbouring consumers, by weighted farthest-point clustering.</summary>
/// <remarks>
/// Each node belongs to the centre that is nearest along the links. A consumer's weighted distance is
/// sqrt(its demand) times its distance from its centre. Centres are added one at a time: take the cluster with the
/// largest sum of weighted distances, make its consumer with the largest one a new centre, and reassign the nodes by
/// Dijkstra's algorithm.
/// </remarks>
internal static class JunctionClustering
{
    /// <summary>A pump, a regulator or a closed link separates two districts more than any pipe does.</summary>
    private const double BarrierLengthM = 20_000;

    private const double ThrottleValveLengthM = 1;
    private const double UnreachedM = 1e9;
    private const int NoCentre = -1;

    /// <param name="demandsM3s">The mean demand of each node.</param>
    /// <returns>
    /// The clustering with one centre, that with two, and so on. Each gives, for every node, the node index of its
    /// centre, or -1 if no centre reaches it.
    /// </returns>
    public static List<int[]> Run(PipeNetwork network, Junction[] consumers, double[] demandsM3s, int maxClusters)
    {
        ILookup<Node, Edge> edgesFrom = network.Links.SelectMany(BothWays).ToLookup(edge => edge.From);
        double[] distancesM = [.. Enumerable.Repeat(UnreachedM, network.Nodes.Count)];
        int[] centreOf = [.. Enumerable.Repeat(NoCentre, network.Nodes.Count)];
        double WeightedDistance(Junction consumer) =>
            Math.Sqrt(demandsM3s[consumer.Index]) * distancesM[consumer.Index];

        List<int[]> clusterings = [];
        while (clusterings.Count < Math.Min(maxClusters, consumers.Length))
        {
            IEnumerable<Junction> widestCluster = consumers
                .GroupBy(consumer => centreOf[consumer.Index])
                .MaxBy(cluster => cluster.Sum(WeightedDistance))!;
            Junction centre = widestCluster.MaxBy(WeightedDistance)!;

            var queue = new PriorityQueue<Node, double>([(centre, 0)]);
            while (queue.TryDequeue(out Node? node, out double distanceM))
            {
                if (distanceM < distancesM[node.Index])
                {
                    distancesM[node.Index] = distanceM;
                    centreOf[node.Index] = centre.Index;
                    queue.EnqueueRange(edgesFrom[node].Select(edge => (edge.To, distanceM + edge.LengthM)));
                }
            }

            clusterings.Add([.. centreOf]);
        }

        return clusterings;
    }

    private static Edge[] BothWays(Link link)
    {
        double lengthM = link switch
        {
            { InitialStatus: LinkStatus.Closed } => BarrierLengthM,
            Pipe pipe => pipe.LengthM,
            Valve { Kind: ValveKind.Throttle } => ThrottleValveLengthM,
            _ => BarrierLengthM,
        };
        return [new Edge(link.From, link.To, lengthM), new Edge(link.To, link.From, lengthM)];
    }

    private sealed record Edge(Node From, Node To, double LengthM);
}
