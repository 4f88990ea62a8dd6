using NetTopologySuite.Geometries;

namespace EdgePump.Bursts.Plane;

/// <summary>
/// The band between two hyperbolas in which a burst must lie, given its arrival times at two sensors. A place is in the
/// band if its distance to the later sensor exceeds that to the first by between the two given differences.
/// </summary>
/// <remarks>
/// For a delay dt that may be wrong by u, and a wave speed between aMin and aMax:
/// <code>
/// least difference   aMin (dt - u), or aMax (dt - u) where that is negative
/// most difference    aMax (dt + u)
/// </code>
/// The places with one difference D form a branch of a hyperbola whose foci are the two sensors.
/// </remarks>
internal sealed record HyperbolaBand(
    string LaterSensor, SitePoint First, SitePoint Later, double MinDifferenceM, double MaxDifferenceM)
{
    private const int PointsPerArm = 120;

    // Equal, exact times would otherwise give a band without width, and so no region at all.
    private const double MinWidthM = 2;

    // Turns a standard deviation into a bound. For two sensors that sample every T seconds it gives u = T.
    private static readonly double BoundPerDeviation = Math.Sqrt(6);

    /// <summary>Whether the delay is more than the slowest wave needs from one sensor straight to the other.</summary>
    public bool IsImpossible => MinDifferenceM >= First.DistanceM(Later);

    public static HyperbolaBand Between(
        Arrival first, SitePoint firstAt, Arrival later, SitePoint laterAt, WaveSpeedRange speed)
    {
        double onsetErrorS = BoundPerDeviation * double.Hypot(first.OnsetUncertaintyS, later.OnsetUncertaintyS);
        double errorS = onsetErrorS + first.ClockUncertaintyS + later.ClockUncertaintyS;
        double delayS = later.TimeS - first.TimeS;
        double minM = (delayS - errorS) * (delayS > errorS ? speed.MinMs : speed.MaxMs);
        double maxM = (delayS + errorS) * speed.MaxMs;
        double paddingM = Math.Max(0, MinWidthM - (maxM - minM)) / 2;
        return new HyperbolaBand(later.Sensor, firstAt, laterAt, minM, maxM).Widened(paddingM);
    }

    public HyperbolaBand Widened(double byM) =>
        this with { MinDifferenceM = MinDifferenceM - byM, MaxDifferenceM = MaxDifferenceM + byM };

    /// <summary>The part of an area that lies in the band.</summary>
    public Geometry Clip(Geometry area)
    {
        if (area.IsEmpty)
        {
            return area;
        }

        double furthestM = area.Coordinates.Max(corner => First.DistanceM(new SitePoint(corner.X, corner.Y)));
        double extentM = 2 * (furthestM + First.DistanceM(Later));
        Geometry aboveMin = MinDifferenceM >= 0
            ? PolygonOperations.Intersection(area, PlacesNearerBy(First, Later, MinDifferenceM, extentM))
            : PolygonOperations.Difference(area, PlacesNearerBy(Later, First, -MinDifferenceM, extentM));
        return PolygonOperations.Difference(aboveMin, PlacesNearerBy(First, Later, MaxDifferenceM, extentM));
    }

    // The places that are nearer to one point than to the other by at least the difference, out to the extent. That is
    // the inside of the branch (a cosh p, b sinh p), with a = difference / 2, c = distance / 2 and b^2 = c^2 - a^2.
    private static Polygon PlacesNearerBy(SitePoint near, SitePoint far, double differenceM, double extentM)
    {
        double focalM = near.DistanceM(far) / 2;
        double semiMajorM = differenceM / 2;
        if (semiMajorM >= focalM * (1 - 1e-9))
        {
            return Polygon.Empty;
        }

        double semiMinorM = Math.Sqrt((focalM * focalM) - (semiMajorM * semiMajorM));
        double centreX = (near.XM + far.XM) / 2;
        double centreY = (near.YM + far.YM) / 2;
        double axisX = (near.XM - far.XM) / (2 * focalM);
        double axisY = (near.YM - far.YM) / (2 * focalM);
        Coordinate OnMap(double alongM, double acrossM) =>
            new(centreX + (alongM * axisX) - (acrossM * axisY), centreY + (alongM * axisY) + (acrossM * axisX));

        double lastParameter = Math.Acosh(Math.Max(2, extentM / focalM));
        List<Coordinate> branch = [];
        for (int point = -PointsPerArm; point <= PointsPerArm; point++)
        {
            double parameter = lastParameter * point / PointsPerArm;
            branch.Add(OnMap(semiMajorM * Math.Cosh(parameter), semiMinorM * Math.Sinh(parameter)));
        }

        // Two corners far beyond the area close the ring.
        double backM = (semiMajorM * Math.Cosh(lastParameter)) + extentM;
        double sideM = semiMinorM * Math.Sinh(lastParameter);
        return new Polygon(new LinearRing([.. branch, OnMap(backM, sideM), OnMap(backM, -sideM), branch[0]]));
    }
}
