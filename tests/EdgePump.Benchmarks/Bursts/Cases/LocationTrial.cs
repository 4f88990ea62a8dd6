using EdgePump.Bursts;
using EdgePump.Hydraulics;

namespace EdgePump.Benchmarks.Bursts;

/// <summary>How the located place of one simulated burst compares with its true place.</summary>
/// <param name="Bursts">How many events were classified as bursts. One is right.</param>
/// <param name="MissM">The distance along the pipes; infinite if the burst was not located.</param>
/// <param name="IsInCredibleSet">Whether the true pipe is among the candidates.</param>
/// <param name="NetworkShare">The candidates' share of the network's length.</param>
internal sealed record LocationTrial(int Bursts, PipeFix? Fix, double MissM, bool IsInCredibleSet, double NetworkShare)
{
    public static LocationTrial Score(
        IEnumerable<PressureEvent> events, PipeNetwork network, Pipe pipe, double offsetM, Func<Link, bool> isTruePipe)
    {
        List<PressureEvent> bursts = [.. events.Where(each => each.Kind == PressureEventKind.Burst)];
        if (bursts.FirstOrDefault()?.Pipes is not { } fix)
        {
            return new LocationTrial(bursts.Count, null, double.PositiveInfinity, IsInCredibleSet: false, 1);
        }

        return new LocationTrial(
            bursts.Count,
            fix,
            DistanceM(network, pipe, offsetM, (Pipe)network.FindLink(fix.Best.Link)!, fix.Best.OffsetM),
            fix.Candidates.Any(candidate => isTruePipe(network.FindLink(candidate.Link)!)),
            fix.CandidateLengthM / network.Pipes.Sum(each => each.LengthM));
    }

    public static LocationTrial Score(IEnumerable<PressureEvent> events, PipeNetwork network, SimulatedBurst burst) =>
        Score(events, network, burst.Pipe, burst.OffsetM, burst.Touches);

    /// <summary>The mean of the two values nearest to the quantile; NaN if there are none.</summary>
    public static double Quantile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Order()];
        if (sorted.Length == 0)
        {
            return double.NaN;
        }

        double position = share * (sorted.Length - 1);
        return double.Lerp(sorted[(int)Math.Floor(position)], sorted[(int)Math.Ceiling(position)], 0.5);
    }

    // Dijkstra's algorithm on the model's own links, so that the score does not depend on the locator's graph.
    private static double DistanceM(PipeNetwork network, Pipe from, double fromOffsetM, Pipe to, double toOffsetM)
    {
        ILookup<Node, Link> linksAt = network.Links.SelectMany(link => new[] { (link.From, link), (link.To, link) })
            .ToLookup(end => end.Item1, end => end.link);
        Dictionary<Node, double> reachedM = [];
        var queue = new PriorityQueue<Node, double>([(from.From, fromOffsetM), (from.To, from.LengthM - fromOffsetM)]);
        while (queue.TryDequeue(out Node? node, out double distanceM))
        {
            if (!reachedM.TryAdd(node, distanceM))
            {
                continue;
            }

            foreach (Link link in linksAt[node])
            {
                queue.Enqueue(link.From == node ? link.To : link.From, distanceM + ((link as Pipe)?.LengthM ?? 0));
            }
        }

        double aroundM = Math.Min(reachedM[to.From] + toOffsetM, reachedM[to.To] + to.LengthM - toOffsetM);
        return from == to ? Math.Min(aroundM, Math.Abs(fromOffsetM - toOffsetM)) : aroundM;
    }
}
