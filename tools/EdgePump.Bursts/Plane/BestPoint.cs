using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;

namespace EdgePump.Bursts.Plane;

/// <summary>
/// The point of a region with the least expected miss, each point weighted by how well one wave speed fits it.
/// </summary>
internal static class BestPoint
{
    private const int CellsPerSide = 100;
    private const int MedianSteps = 30;
    private const double LeastTimingErrorS = 0.01;

    // Three arrivals always fit some place exactly, which proves nothing; more can show that detours are small.
    private const double DetourShare = 0.15;

    public static SitePoint Within(Geometry region, IReadOnlyList<(SitePoint Position, Arrival Arrival)> heard,
        WaveSpeedRange speed, double detourM)
    {
        Envelope box = region.EnvelopeInternal;
        var inside = new IndexedPointInAreaLocator(region);
        SitePoint[] points = [.. new MapBounds(box.MinX, box.MinY, box.MaxX, box.MaxY).CellCentres(CellsPerSide)
            .Where(point => inside.Locate(new Coordinate(point.XM, point.YM)) == Location.Interior)
            .Append(new SitePoint(region.InteriorPoint.X, region.InteriorPoint.Y))];

        // The bands run out to the edge of the map, but a burst far from every sensor would hardly have been felt.
        double spacingM = heard.Skip(1).Average(other => other.Position.DistanceM(heard[0].Position));
        double[] scores = [.. points.Select(
            point => LogFit(point, heard, speed, detourM) - (2 * point.DistanceM(heard[0].Position) / spacingM))];
        double bestScore = scores.Max();
        SitePoint median = GeometricMedian(points, [.. scores.Select(score => Math.Exp(score - bestScore))]);
        return points.MinBy(median.DistanceM);
    }

    // A line through distance and time. How long the detours are is unknown, so the scatter is integrated out.
    private static double LogFit(SitePoint point, IReadOnlyList<(SitePoint Position, Arrival Arrival)> heard,
        WaveSpeedRange speed, double detourM)
    {
        double sumD = 0;
        double sumT = 0;
        double sumDD = 0;
        double sumDT = 0;
        double sumTT = 0;
        double floorS2 = 0;
        foreach ((SitePoint position, Arrival arrival) in heard)
        {
            double d = point.DistanceM(position);
            double t = arrival.TimeS - heard[0].Arrival.TimeS;
            sumD = sumD + d;
            sumT = sumT + t;
            sumDD = sumDD + (d * d);
            sumDT = sumDT + (d * t);
            sumTT = sumTT + (t * t);
            floorS2 += Math.Pow(Math.Max(arrival.DeviationS, LeastTimingErrorS + (detourM / 4 / speed.MeanMs)), 2);
        }

        int count = heard.Count;
        double dd = sumDD - (sumD * sumD / count);
        double dt = sumDT - (sumD * sumT / count);
        double tt = sumTT - (sumT * sumT / count);
        double slowness = Math.Clamp(dt / Math.Max(dd, 1e-9), 1 / speed.MaxMs, 1 / speed.MinMs);
        double scatterS2 = Math.Max(0, tt - (2 * slowness * dt) + (slowness * slowness * dd));
        return -0.5
            * (count - 1)
            * Math.Log(scatterS2 + floorS2 + (tt * Math.Pow(DetourShare / (count - 2) / (count - 2), 2)));
    }

    // Weiszfeld's iteration, from the weighted mean.
    private static SitePoint GeometricMedian(SitePoint[] points, double[] weights)
    {
        SitePoint median = default;
        for (int step = 0; step < MedianSteps; step++)
        {
            double x = 0;
            double y = 0;
            double total = 0;
            for (int index = 0; index < points.Length; index++)
            {
                double pull = step == 0 ? weights[index] : weights[index] / (1 + median.DistanceM(points[index]));
                x = x + (pull * points[index].XM);
                y = y + (pull * points[index].YM);
                total = total + pull;
            }

            median = new SitePoint(x / total, y / total);
        }

        return median;
    }
}
