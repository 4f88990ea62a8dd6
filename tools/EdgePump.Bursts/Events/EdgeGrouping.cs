using System.Runtime.CompilerServices;

namespace EdgePump.Bursts.Events;

/// <summary>
/// Sorts drops into groups of one cause. The earliest free drop takes the next drop of every sensor that a wave could
/// have reached since. Where two places explain those drops and one does not, they are shared between two groups.
/// </summary>
internal sealed class EdgeGrouping(TravelTable travel)
{
    /// <summary>A first wave too weak to time is followed by stronger ones for about this long.</summary>
    public const double LatenessS = 6;

    private const int LeastForOwnPlace = 3;
    private const int MostEdgesToShare = 200;

    // A late, weak drop is the tail of the first wave; a second burst is strong at its own nearest sensor.
    private const double SecondBurstShare = 0.4;

    /// <summary>Groups for drops in order of time, each in that order too.</summary>
    public IEnumerable<List<Arrival>> Group(IEnumerable<Arrival> edges)
    {
        var free = new LinkedList<Arrival>(edges);
        while (free.First is { Value: { } first })
        {
            double reachS = travel.ReachS(first.Sensor) + LatenessS + first.ClockUncertaintyS;
            List<Arrival> near = [.. free.TakeWhile(edge => edge.TimeS - first.TimeS <= 2 * reachS)];
            List<Arrival> simple = [.. near.Where(edge => CouldFollow(first, edge)).DistinctBy(edge => edge.Sensor)];
            foreach (List<Arrival> group in ShareBetweenTwo(near, simple) ?? [simple])
            {
                group.ForEach(edge => free.Remove(edge));
                yield return group;
            }
        }
    }

    public static double LargestDropM(IEnumerable<Arrival> arrivals) => arrivals.Max(arrival => arrival.DropM);

    /// <summary>
    /// Whether later drops are many and strong enough to have a cause of their own. Unknown sizes count as strong.
    /// </summary>
    public static bool StandsOut(IReadOnlyList<Arrival> later, IReadOnlyList<Arrival> earlier) =>
        later.Count >= LeastForOwnPlace && !(LargestDropM(later) < SecondBurstShare * LargestDropM(earlier));

    private bool CouldFollow(Arrival first, Arrival edge)
    {
        double longestS = travel.LongestS(first.Sensor, edge.Sensor);
        double allowedS =
            (double.IsFinite(longestS) ? longestS : 0) + LatenessS + first.ClockUncertaintyS + edge.ClockUncertaintyS;
        return edge.TimeS - first.TimeS <= allowedS;
    }

    private List<Arrival>[]? ShareBetweenTwo(List<Arrival> near, List<Arrival> simple)
    {
        if (near.Count is < 2 * LeastForOwnPlace or > MostEdgesToShare)
        {
            return null;
        }

        List<Arrival> one = Consensus(near);
        List<Arrival> rest = [.. near.Except(one)];
        if (one.Count < LeastForOwnPlace || rest.Count < LeastForOwnPlace || one.SequenceEqual(simple))
        {
            return null;
        }

        List<Arrival> two = Consensus(rest);
        bool sensorsSawBoth = two.Count(edge => one.Exists(other => other.Sensor == edge.Sensor)) >= LeastForOwnPlace;
        bool onePlaceFails =
            simple.Except(one).Count() >= LeastForOwnPlace && Math.Min(one.Count, two.Count) > LeastForOwnPlace;
        bool explainsAll = simple.TrueForAll(edge => one.Contains(edge) || two.Contains(edge));
        return (sensorsSawBoth || onePlaceFails) && explainsAll && StandsOut(two, one) ? [one, two] : null;
    }

    /// <summary>The first drop, and the most others that one place and one wave speed explain along with it.</summary>
    public List<Arrival> Consensus(IReadOnlyList<Arrival> edges)
    {
        Arrival first = edges[0];
        Delay[][] bySensor = [.. edges.Where(edge => edge.Sensor != first.Sensor).GroupBy(edge => edge.Sensor)
            .Select(own => own.Select(edge => travel.DelayOf(first, edge)).ToArray())];
        (double Score, int Place, double Stretch) best = (-1, 0, 1);
        int places = travel.PlaceCount;
        foreach (double stretch in travel.Stretches())
        {
            for (int place = 0; place < places; place++)
            {
                double score = Score(bySensor, place, stretch);
                best = score > best.Score ? (score, place, stretch) : best;
            }
        }

        double Misfit(Delay delay) => delay.Misfit(best.Place, best.Stretch);
        return [first, .. bySensor.Select(own => own.MinBy(Misfit)!).Where(delay => Misfit(delay) <= 1)
            .Select(delay => delay.Later).OrderBy(edge => edge.TimeS)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Score(Delay[][] bySensor, int place, double stretch)
    {
        double score = 0;
        foreach (Delay[] own in bySensor)
        {
            double misfit = double.PositiveInfinity;
            foreach (Delay delay in own)
            {
                misfit = Math.Min(misfit, delay.Misfit(place, stretch));
            }

            score += misfit <= 1 ? 1 - (misfit * misfit / 2) : 0;
        }

        return score;
    }
}
