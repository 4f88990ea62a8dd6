using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;

namespace EdgePump.Bursts.Plane;

/// <summary>
/// Chooses one point of a burst's region when there is no network model: the point with the least expected distance to
/// the burst. That is the geometric median of a grid of points, each weighted by how well it fits the arrival times.
/// </summary>
/// <remarks>
/// At each grid point, the n arrival times t are fitted by a line t = t0 + s d in the straight distances d to their
/// sensors, with 1/s kept within the range of wave speeds. Detours scatter the times by an unknown amount. Integrating
/// that out gives
/// <code>
/// ln weight = -(n - 1)/2 ln(RSS + timing variances + Stt (0.15 / (n - 2)^2)^2) - 2 d[first] / spacing
/// </code>
/// RSS is the line's residual sum of squares, and Stt that of the times about their mean. The term with Stt allows for
/// detours: three arrivals always fit some place exactly, and only more can show that detours are small. The last term
/// is a prior, since a burst far from the first sensor, against its mean distance to the others, would be missed.
/// </remarks>
internal static class BestPoint
{
    private const int GridCellsPerSide = 100;
    private const int MedianIterations = 30;
    private const double MinTimingDeviationS = 0.01;
    private const double DetourShare = 0.15;

    /// <param name="arrivals">Three or more in order of time, each with its sensor's position.</param>
    public static SitePoint Within(
        Geometry region,
        IReadOnlyList<(SitePoint Position, Arrival Arrival)> arrivals,
        WaveSpeedRange speed,
        double detourM)
    {
        SitePoint[] points = GridWithin(region);
        SitePoint firstSensor = arrivals[0].Position;
        double spacingM = arrivals.Skip(1).Average(other => other.Position.DistanceM(firstSensor));
        double LogWeight(SitePoint point) =>
            LogLikelihood(point, arrivals, speed, detourM) - (2 * point.DistanceM(firstSensor) / spacingM);

        double[] logWeights = Array.ConvertAll(points, LogWeight);
        double peak = logWeights.Max();
        SitePoint median = GeometricMedian(points, Array.ConvertAll(logWeights, each => Math.Exp(each - peak)));

        // The median of a curved region may lie outside it.
        return points.MinBy(median.DistanceM);
    }

    // One more interior point is added, in case the region is so thin that the grid misses it.
    private static SitePoint[] GridWithin(Geometry region)
    {
        Envelope box = region.EnvelopeInternal;
        var locator = new IndexedPointInAreaLocator(region);
        bool IsInside(SitePoint point) => locator.Locate(new Coordinate(point.XM, point.YM)) == Location.Interior;

        var bounds = new MapBounds(box.MinX, box.MinY, box.MaxX, box.MaxY);
        Point interior = region.InteriorPoint;
        return [.. bounds.CellCentres(GridCellsPerSide).Where(IsInside), new SitePoint(interior.X, interior.Y)];
    }

    private static double LogLikelihood(
        SitePoint point,
        IReadOnlyList<(SitePoint Position, Arrival Arrival)> arrivals,
        WaveSpeedRange speed,
        double detourM)
    {
        double minDeviationS = MinTimingDeviationS + (detourM / 4 / speed.MeanMs);
        double sumD = 0;
        double sumT = 0;
        double sumDD = 0;
        double sumDT = 0;
        double sumTT = 0;
        double timingS2 = 0;
        foreach ((SitePoint position, Arrival arrival) in arrivals)
        {
            double d = point.DistanceM(position);
            double t = arrival.TimeS - arrivals[0].Arrival.TimeS;
            sumD += d;
            sumT += t;
            sumDD += d * d;
            sumDT += d * t;
            sumTT += t * t;
            timingS2 += Math.Pow(Math.Max(arrival.DeviationS, minDeviationS), 2);
        }

        // The sums of squares and of products about the means.
        int n = arrivals.Count;
        double sdd = sumDD - (sumD * sumD / n);
        double sdt = sumDT - (sumD * sumT / n);
        double stt = sumTT - (sumT * sumT / n);

        double slowness = Math.Clamp(sdt / Math.Max(sdd, 1e-9), 1 / speed.MaxMs, 1 / speed.MinMs);
        double residualS2 = Math.Max(0, stt - (2 * slowness * sdt) + (slowness * slowness * sdd));
        double detourS2 = stt * Math.Pow(DetourShare / (n - 2) / (n - 2), 2);
        return -0.5 * (n - 1) * Math.Log(residualS2 + timingS2 + detourS2);
    }

    // Weiszfeld's iteration. It starts at the weighted mean, and then divides each weight by the point's distance from
    // the last estimate. A metre is added to that distance, so that it is never zero.
    private static SitePoint GeometricMedian(SitePoint[] points, double[] weights)
    {
        SitePoint median = default;
        for (int iteration = 0; iteration < MedianIterations; iteration++)
        {
            double sumX = 0;
            double sumY = 0;
            double totalWeight = 0;
            for (int index = 0; index < points.Length; index++)
            {
                SitePoint point = points[index];
                double weight = iteration == 0 ? weights[index] : weights[index] / (1 + median.DistanceM(point));
                sumX += weight * point.XM;
                sumY += weight * point.YM;
                totalWeight += weight;
            }

            median = new SitePoint(sumX / totalWeight, sumY / totalWeight);
        }

        return median;
    }
}
