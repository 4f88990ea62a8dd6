using EdgePump.Bursts.Events;
using EdgePump.Bursts.Pipes;
using EdgePump.Common;

namespace EdgePump.Bursts.Planning;

/// <summary>
/// The arrivals from something at a known place, such as a pump start or a hydrant test. With a network, give its node.
/// </summary>
public sealed record KnownEvent(SitePoint Position, string? Node, IReadOnlyList<Arrival> Arrivals);

/// <summary>
/// What one sensor shows, against the sensor nearest to the source. A path that is not used disagrees with the rest.
/// </summary>
public sealed record TimedPath(string From, string To, double DistanceM, double DelayS, double SpeedMs, bool IsUsed);

/// <summary>
/// A mean wave speed with its standard deviation, and the range that the used paths and their timing errors allow.
/// </summary>
public sealed record WaveSpeedEstimate(
    double SpeedMs,
    double DeviationMs,
    WaveSpeedRange Range,
    IReadOnlyList<TimedPath> Paths);

/// <summary>
/// Fits one wave speed to events at known places: along the pipes with a network, in straight lines without.
/// </summary>
internal sealed class WaveSpeedCalibration(SiteLocator locator)
{
    private const double LeastErrorS = 0.005;
    private const double LeastDistanceM = 20;
    private const double OutlierDeviations = 3;

    // Straight lines hide detours of different lengths; along the pipes only their speeds differ.
    private double PathSpread => locator.Network is null ? 0.12 : PipeSpeeds.PipeToPipeSpread;

    /// <summary>Null when no event has two arrivals at different distances.</summary>
    public WaveSpeedEstimate? Estimate(IEnumerable<KnownEvent> events)
    {
        List<Leg> legs = [.. events.SelectMany(LegsOf).Where(leg => leg.DistanceM >= LeastDistanceM)];
        List<Leg> possible = [.. legs.Where(
            leg => leg.DistanceM / leg.DelayS is >= WaveSpeedRange.SlowestMs and <= WaveSpeedRange.FastestMs)];
        if (possible.Count == 0)
        {
            return null;
        }

        double medianSlowness = WeightedMedianSlowness(possible);
        List<Leg> used = possible.FindAll(leg =>
            Math.Abs(leg.Slowness - medianSlowness) <= OutlierDeviations * Deviation(leg, medianSlowness));
        double Weight(Leg leg) => Math.Pow(Deviation(leg, medianSlowness), -2);
        double slowness = used.Sum(leg => Weight(leg) * leg.Slowness) / used.Sum(Weight);

        // The paths of one event share their first pipes and their first sensor, so they are far from independent.
        double deviation = Math.Sqrt(
            Math.Sqrt((double)used.Count / used.DistinctBy(leg => leg.From).Count()) / used.Sum(Weight));
        List<Leg> sharp = used.FindAll(leg =>
            leg.ErrorS / leg.DelayS <= Math.Max(0.1, used.Min(other => other.ErrorS / other.DelayS)));
        var range = new WaveSpeedRange(
            sharp.Min(leg => leg.DistanceM / (leg.DelayS + leg.ErrorS)),
            Math.Min(
                WaveSpeedRange.FastestMs,
                sharp.Max(leg => leg.DistanceM / Math.Max(leg.DelayS - leg.ErrorS, 1e-6))));
        return new WaveSpeedEstimate(
            1 / slowness,
            deviation / (slowness * slowness),
            range,
            legs.ConvertAll(leg => new TimedPath(
                leg.From, leg.To, leg.DistanceM, leg.DelayS, leg.DistanceM / leg.DelayS, used.Contains(leg))));
    }

    private double Deviation(Leg leg, double slowness) =>
        double.Hypot(Math.Max(leg.ErrorS, LeastErrorS) / leg.DistanceM, PathSpread * slowness);

    private double WeightedMedianSlowness(List<Leg> legs)
    {
        double typical = legs.Average(leg => leg.Slowness);
        double remaining = legs.Sum(leg => 1 / Deviation(leg, typical)) / 2;
        return legs.OrderBy(leg => leg.Slowness).First(leg => (remaining -= 1 / Deviation(leg, typical)) <= 0).Slowness;
    }

    private IEnumerable<Leg> LegsOf(KnownEvent known)
    {
        Func<string, double> distanceM = DistancesFrom(known);
        List<Arrival> reached = [.. known.Arrivals.Where(arrival => double.IsFinite(distanceM(arrival.Sensor)))
            .OrderBy(arrival => distanceM(arrival.Sensor))];

        // Half a sampling period, for times read off samples.
        return reached.Skip(1).Select(arrival => new Leg(
            reached[0].Sensor, arrival.Sensor, distanceM(arrival.Sensor) - distanceM(reached[0].Sensor),
                arrival.TimeS - reached[0].TimeS,
            Math.Sqrt(3) * Math.Max(arrival.DeviationS, reached[0].DeviationS)));
    }

    private Func<string, double> DistancesFrom(KnownEvent known)
    {
        if (locator.Network is not { } network)
        {
            return known.Position.IsKnown
                ? id => locator.Site.Sensors.First(sensor => sensor.Id == id).Position.DistanceM(known.Position)
                : throw new InputException(
                    "Without a network, the place of a known event must be a sensor or a position.");
        }

        // Pipes of other materials count at their length in pipe of the mean speed.
        int node = network.NodeOf("The known event", known.Node, known.Position).Index;
        return id => network.FieldOf(id).At(node).TimeS * network.Graph.MeanSpeedMs;
    }

    private sealed record Leg(string From, string To, double DistanceM, double DelayS, double ErrorS)
    {
        public double Slowness => DelayS / DistanceM;
    }
}
