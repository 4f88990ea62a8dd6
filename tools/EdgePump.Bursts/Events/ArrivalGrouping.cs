using System.Runtime.CompilerServices;

namespace EdgePump.Bursts.Events;

/// <summary>
/// Sorts the pressure drops that the sensors report into events, each with one cause. Seismologists call this phase
/// association.
/// </summary>
/// <remarks>
/// The earliest arrival that has no group starts one, and takes the next arrival of each sensor that a wave could have
/// reached since. Two bursts close in time would be mixed up in that way. So if two places together explain those
/// arrivals and one place does not, they are split into two groups.
/// </remarks>
internal sealed class ArrivalGrouping(TravelTimeTable travelTimes)
{
    /// <summary>If the direct wave is too weak to detect, a later one may be detected for about this long.</summary>
    public const double MaxLatenessS = 6;

    private const int MinArrivalsForOwnEvent = 3;
    private const int MaxArrivalsToSplit = 200;

    // Weaker drops are taken as reflections of the first event. A second burst is strong at its own nearest sensor.
    private const double MinSecondEventShare = 0.4;

    /// <summary>Takes arrivals in order of time, and gives each group in that order too.</summary>
    public IEnumerable<List<Arrival>> Group(IEnumerable<Arrival> arrivals)
    {
        var ungrouped = new LinkedList<Arrival>(arrivals);
        while (ungrouped.First is { Value: { } first })
        {
            double spanS = travelTimes.LongestFromS(first.Sensor) + MaxLatenessS + first.ClockUncertaintyS;
            List<Arrival> recent = [.. ungrouped.TakeWhile(arrival => arrival.TimeS - first.TimeS <= 2 * spanS)];
            List<Arrival> firstPerSensor =
                [.. recent.Where(arrival => CouldFollow(first, arrival)).DistinctBy(arrival => arrival.Sensor)];
            foreach (List<Arrival> group in TrySplitInTwo(recent, firstPerSensor) ?? [firstPerSensor])
            {
                group.ForEach(arrival => ungrouped.Remove(arrival));
                yield return group;
            }
        }
    }

    /// <summary>NaN if no arrival has a known drop.</summary>
    public static double LargestDropM(IEnumerable<Arrival> arrivals) => arrivals.Max(arrival => arrival.DropM);

    /// <summary>
    /// Whether later arrivals are many and strong enough to have a cause of their own. Unknown drops count as strong.
    /// </summary>
    public static bool IsSeparateEvent(IReadOnlyList<Arrival> later, IReadOnlyList<Arrival> earlier)
    {
        bool isWeak = LargestDropM(later) < MinSecondEventShare * LargestDropM(earlier);
        return later.Count >= MinArrivalsForOwnEvent && !isWeak;
    }

    /// <summary>
    /// The first arrival, and as many others as one place and one wave speed can explain along with it, at most one for
    /// each sensor. Every place and speed in the table is tried.
    /// </summary>
    public List<Arrival> LargestConsistentSet(IReadOnlyList<Arrival> arrivals)
    {
        Arrival first = arrivals[0];
        ArrivalDelay[][] delaysBySensor =
        [
            .. from arrival in arrivals
            where arrival.Sensor != first.Sensor
            group travelTimes.DelayOf(first, arrival) by arrival.Sensor into delays
            select delays.ToArray(),
        ];

        double bestScore = -1;
        int bestPlace = 0;
        double bestFactor = 1;
        int placeCount = travelTimes.PlaceCount;
        foreach (double timeFactor in travelTimes.TimeFactors())
        {
            for (int place = 0; place < placeCount; place++)
            {
                double score = Score(delaysBySensor, place, timeFactor);
                if (score > bestScore)
                {
                    bestScore = score;
                    bestPlace = place;
                    bestFactor = timeFactor;
                }
            }
        }

        double Misfit(ArrivalDelay delay) => delay.Misfit(bestPlace, bestFactor);
        IEnumerable<ArrivalDelay> bestPerSensor = delaysBySensor.Select(delays => delays.MinBy(Misfit)!);
        IEnumerable<Arrival> fitting = bestPerSensor.Where(delay => Misfit(delay) <= 1).Select(delay => delay.Later);
        return [first, .. fitting.OrderBy(arrival => arrival.TimeS)];
    }

    // Each sensor adds 1 for an exact fit, a half for a fit at the edge of the tolerance, and nothing beyond it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Score(ArrivalDelay[][] delaysBySensor, int place, double timeFactor)
    {
        double score = 0;
        foreach (ArrivalDelay[] delays in delaysBySensor)
        {
            double misfit = double.PositiveInfinity;
            foreach (ArrivalDelay delay in delays)
            {
                misfit = Math.Min(misfit, delay.Misfit(place, timeFactor));
            }

            score += misfit <= 1 ? 1 - (misfit * misfit / 2) : 0;
        }

        return score;
    }

    private bool CouldFollow(Arrival first, Arrival later)
    {
        double longestS = travelTimes.LongestBetweenS(first.Sensor, later.Sensor);
        double travelS = double.IsFinite(longestS) ? longestS : 0;
        return later.TimeS - first.TimeS <= travelS + MaxLatenessS + first.ClockUncertaintyS + later.ClockUncertaintyS;
    }

    // Returns null unless there is clear evidence of two causes.
    private List<Arrival>[]? TrySplitInTwo(List<Arrival> recent, List<Arrival> firstPerSensor)
    {
        if (recent.Count is < 2 * MinArrivalsForOwnEvent or > MaxArrivalsToSplit)
        {
            return null;
        }

        List<Arrival> first = LargestConsistentSet(recent);
        List<Arrival> rest = [.. recent.Except(first)];
        if (Math.Min(first.Count, rest.Count) < MinArrivalsForOwnEvent || first.SequenceEqual(firstPerSensor))
        {
            return null;
        }

        List<Arrival> second = LargestConsistentSet(rest);
        int sensorsInBoth = second.Count(arrival => first.Exists(other => other.Sensor == arrival.Sensor));
        bool onePlaceFails = firstPerSensor.Except(first).Count() >= MinArrivalsForOwnEvent
            && Math.Min(first.Count, second.Count) > MinArrivalsForOwnEvent;
        bool showsTwoCauses = sensorsInBoth >= MinArrivalsForOwnEvent || onePlaceFails;
        bool explainsAll = firstPerSensor.TrueForAll(arrival => first.Contains(arrival) || second.Contains(arrival));
        return showsTwoCauses && explainsAll && IsSeparateEvent(second, first) ? [first, second] : null;
    }
}
