using EdgePump.Bursts;
using EdgePump.Hydraulics;

namespace EdgePump.Benchmarks.Bursts;

/// <summary>How one answer compares with the truth. A burst that was not located misses by infinity.</summary>
internal sealed record LocationTrial(int Bursts, PipeFix? Fix, double MissM, bool IsHeld, double NetworkShare)
{
    public static LocationTrial Judge(IEnumerable<PressureEvent> events, PipeNetwork network, Pipe pipe, double offsetM,
        Func<Link, bool> isTruePipe)
    {
        List<PressureEvent> bursts = [.. events.Where(each => each.Kind == PressureEventKind.Burst)];
        return bursts.FirstOrDefault()?.Pipes is not { } fix
            ? new LocationTrial(bursts.Count, null, double.PositiveInfinity, IsHeld: false, 1)
            : new LocationTrial(
                bursts.Count,
                fix,
                DistanceM(network, pipe, offsetM, (Pipe)network.FindLink(fix.Best.Link)!, fix.Best.OffsetM),
                fix.Candidates.Any(candidate => isTruePipe(network.FindLink(candidate.Link)!)),
                fix.CandidateLengthM / network.Pipes.Sum(each => each.LengthM));
    }

    public static LocationTrial Judge(IEnumerable<PressureEvent> events, PipeNetwork network, SimulatedBurst burst) =>
        Judge(events, network, burst.Pipe, burst.OffsetM, burst.Touches);

    public static double Quantile(IEnumerable<double> values, double share) =>
        values.Order().ToList() is [_, ..] sorted
            ? double.Lerp(
                sorted[(int)Math.Floor(share * (sorted.Count - 1))],
                sorted[(int)Math.Ceiling(share * (sorted.Count - 1))],
                0.5)
            : double.NaN;

    // On the model's own links, apart from the locator's graph.
    private static double DistanceM(PipeNetwork network, Pipe from, double fromOffsetM, Pipe to, double toOffsetM)
    {
        ILookup<Node, Link> linksAt = network.Links.SelectMany(link => new[] { (link.From, link), (link.To, link) })
            .ToLookup(end => end.Item1, end => end.link);
        Dictionary<Node, double> reachedM = [];
        var queue = new PriorityQueue<Node, double>([(from.From, fromOffsetM), (from.To, from.LengthM - fromOffsetM)]);
        while (queue.TryDequeue(out Node? node, out double distanceM))
        {
            foreach (Link link in reachedM.TryAdd(node, distanceM) ? linksAt[node] : [])
            {
                queue.Enqueue(link.From == node ? link.To : link.From, distanceM + ((link as Pipe)?.LengthM ?? 0));
            }
        }

        double aroundM = Math.Min(reachedM[to.From] + toOffsetM, reachedM[to.To] + to.LengthM - toOffsetM);
        return from == to ? Math.Min(aroundM, Math.Abs(fromOffsetM - toOffsetM)) : aroundM;
    }
}
