using EdgePump.Bursts.Pipes;
using EdgePump.Common;

namespace EdgePump.Bursts.Planning;

/// <summary>The arrivals from something at a known place, such as a pump stop or a hydrant test.</summary>
/// <param name="Node">With a network, the node at that place. Otherwise the position is used.</param>
public sealed record KnownEvent(SitePoint Position, string? Node, IReadOnlyList<Arrival> Arrivals);

/// <summary>The wave speed between the sensor nearest to the source and one other.</summary>
/// <param name="DistanceM">How much further from the source the sensor <paramref name="To"/> is.</param>
/// <param name="IsUsed">False if it disagrees with the other paths.</param>
public sealed record TimedPath(string From, string To, double DistanceM, double DelayS, double SpeedMs, bool IsUsed);

/// <summary>
/// A mean wave speed with its standard deviation, and the range that the used paths and their timing errors allow.
/// </summary>
public sealed record WaveSpeedEstimate(
    double SpeedMs, double DeviationMs, WaveSpeedRange Range, IReadOnlyList<TimedPath> Paths);

/// <summary>
/// Estimates one wave speed from events at known places: along the pipes with a network, in straight lines without.
/// </summary>
/// <remarks>
/// Names that end in Ms are speeds in m/s. Each sensor but the nearest measures a slowness s = delay / extra distance.
/// Measurements more than three standard deviations from the weighted median are dropped, and the rest are averaged
/// with inverse-variance weights:
/// <code>
/// deviation[i] = hypot(max(timing error[i], 5 ms) / distance[i], PathSpread * median slowness)
/// w[i]         = 1 / deviation[i]^2
/// speed        = sum of w / sum of (w * s)
/// var(s)       = sqrt(n) / sum of w        n = paths / distinct nearest sensors
/// </code>
/// The paths of one event share their first pipes and their first sensor, so their errors are partly correlated. The
/// factor sqrt(n) is a heuristic between independent errors (a factor of 1) and identical ones (a factor of n).
/// </remarks>
internal sealed class WaveSpeedCalibration(BurstSite site, SensorNetwork? network)
{
    // This keeps an arrival that claims no error from taking all the weight.
    private const double MinTimingErrorS = 0.005;

    // Two sensors at nearly the same distance measure only their timing errors.
    private const double MinDistanceM = 20;
    private const double OutlierDeviations = 3;

    // This avoids a division by zero where the error is as large as the delay.
    private const double ShortestDelayS = 1e-6;

    // Straight lines hide detours of different lengths, so they scatter more than paths along the pipes do.
    private const double StraightPathSpread = 0.12;

    // The range of speeds comes from the paths whose delay is known to this share, or else from the most precise one.
    private const double PreciseErrorShare = 0.1;

    /// <summary>The relative standard deviation of the true slowness from one path to another.</summary>
    private double PathSpread => network is null ? StraightPathSpread : PipeSpeeds.PipeToPipeSpread;

    /// <summary>Returns null when no pair of arrivals at different distances gives a possible speed.</summary>
    public WaveSpeedEstimate? Estimate(IEnumerable<KnownEvent> events)
    {
        List<Measurement> all = [.. events.SelectMany(Measure).Where(each => each.DistanceM >= MinDistanceM)];
        List<Measurement> possible =
            all.FindAll(each => each.SpeedMs is >= WaveSpeedRange.SlowestMs and <= WaveSpeedRange.FastestMs);
        if (possible.Count == 0)
        {
            return null;
        }

        double median = WeightedMedianSlowness(possible);
        List<Measurement> used =
            possible.FindAll(each => Math.Abs(each.Slowness - median) <= OutlierDeviations * Deviation(each, median));
        double Weight(Measurement measurement) => Math.Pow(Deviation(measurement, median), -2);

        double totalWeight = used.Sum(Weight);
        double slowness = used.Sum(each => Weight(each) * each.Slowness) / totalWeight;
        double pathsPerNearestSensor = (double)used.Count / used.DistinctBy(each => each.From).Count();
        double slownessVariance = Math.Sqrt(pathsPerNearestSensor) / totalWeight;
        double slownessDeviation = Math.Sqrt(slownessVariance);
        List<TimedPath> paths = all.ConvertAll(each =>
            new TimedPath(each.From, each.To, each.DistanceM, each.DelayS, each.SpeedMs, used.Contains(each)));
        return new WaveSpeedEstimate(1 / slowness, slownessDeviation / (slowness * slowness), RangeOf(used), paths);
    }

    private static WaveSpeedRange RangeOf(List<Measurement> used)
    {
        double maxErrorShare = Math.Max(PreciseErrorShare, used.Min(each => each.ErrorS / each.DelayS));
        List<Measurement> precise = used.FindAll(each => each.ErrorS / each.DelayS <= maxErrorShare);
        double slowestMs = precise.Min(each => each.DistanceM / (each.DelayS + each.ErrorS));
        double fastestMs = precise.Max(each => each.DistanceM / Math.Max(each.DelayS - each.ErrorS, ShortestDelayS));
        return new WaveSpeedRange(slowestMs, Math.Min(WaveSpeedRange.FastestMs, fastestMs));
    }

    private double Deviation(Measurement measurement, double typicalSlowness) => double.Hypot(
        Math.Max(measurement.ErrorS, MinTimingErrorS) / measurement.DistanceM, PathSpread * typicalSlowness);

    private double WeightedMedianSlowness(List<Measurement> measurements)
    {
        double mean = measurements.Average(each => each.Slowness);

        // A median minimises absolute errors, so its weights are 1 / deviation, not the square of that.
        double Weight(Measurement measurement) => 1 / Deviation(measurement, mean);

        Measurement[] sorted = [.. measurements.OrderBy(each => each.Slowness)];
        double remainingWeight = measurements.Sum(Weight) / 2;
        foreach (Measurement measurement in sorted)
        {
            remainingWeight -= Weight(measurement);
            if (remainingWeight <= 0)
            {
                return measurement.Slowness;
            }
        }

        return sorted[^1].Slowness;
    }

    private IEnumerable<Measurement> Measure(KnownEvent known)
    {
        Func<Arrival, double> distanceM = DistancesFrom(known);
        List<Arrival> reached = [.. known.Arrivals.Where(each => double.IsFinite(distanceM(each))).OrderBy(distanceM)];
        foreach (Arrival later in reached.Skip(1))
        {
            Arrival nearest = reached[0];

            // A uniform error's half-width is sqrt(3) standard deviations: half a period for a time read off samples.
            // It also exceeds the standard deviation of the two arrivals' difference, so it is a cautious value for
            // that.
            double errorS = Math.Sqrt(3) * Math.Max(later.DeviationS, nearest.DeviationS);
            double extraM = distanceM(later) - distanceM(nearest);
            yield return new Measurement(nearest.Sensor, later.Sensor, extraM, later.TimeS - nearest.TimeS, errorS);
        }
    }

    private Func<Arrival, double> DistancesFrom(KnownEvent known)
    {
        if (network is not null)
        {
            // A pipe counts for the length that a wave of the mean speed would cover in the same time.
            int node = network.FindNode("The known event", known.Node, known.Position).Index;
            return arrival => network.TravelTimesOf(arrival.Sensor).At(node).TimeS * network.Graph.MeanSpeedMs;
        }

        if (!known.Position.IsKnown)
        {
            throw new InputException("Without a network, the place of a known event must be a sensor or a position.");
        }

        return arrival => site.Sensors.First(sensor => sensor.Id == arrival.Sensor).Position.DistanceM(known.Position);
    }

    private sealed record Measurement(string From, string To, double DistanceM, double DelayS, double ErrorS)
    {
        public double SpeedMs => DistanceM / DelayS;

        /// <summary>In s/m.</summary>
        public double Slowness => DelayS / DistanceM;
    }
}
