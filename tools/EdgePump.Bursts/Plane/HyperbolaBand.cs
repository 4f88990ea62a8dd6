using NetTopologySuite.Geometries;

namespace EdgePump.Bursts.Plane;

/// <summary>
/// The places that are between two path differences further from the later sensor than from the first.
/// </summary>
internal sealed record HyperbolaBand(string LaterSensor, SitePoint First, SitePoint Later, double LeastM, double MostM)
{
    private const int PointsPerArm = 120;

    // For two samplers of period T this gives exactly T, the most by which their difference can be off.
    private static readonly double BoundPerDeviation = Math.Sqrt(6);

    /// <summary>No wave in the range takes this long to go straight from one sensor to the other.</summary>
    public bool IsImpossible => LeastM >= First.DistanceM(Later);

    public HyperbolaBand Widened(double byM) => this with { LeastM = LeastM - byM, MostM = MostM + byM };

    public static HyperbolaBand Between(
        Arrival first,
        SitePoint firstAt,
        Arrival later,
        SitePoint laterAt,
        WaveSpeedRange speed)
    {
        double errorS = (BoundPerDeviation * double.Hypot(first.OnsetUncertaintyS, later.OnsetUncertaintyS))
            + first.ClockUncertaintyS + later.ClockUncertaintyS;
        double delayS = later.TimeS - first.TimeS;
        double leastM = (delayS - errorS) * (delayS > errorS ? speed.MinMs : speed.MaxMs);
        double mostM = (delayS + errorS) * speed.MaxMs;

        // Equal, exact times would give a band without width, and so no region at all.
        double paddingM = Math.Max(0, 2 - (mostM - leastM)) / 2;
        return new HyperbolaBand(later.Sensor, firstAt, laterAt, leastM - paddingM, mostM + paddingM);
    }

    public Geometry Clip(Geometry area)
    {
        if (area.IsEmpty)
        {
            return area;
        }

        double reachM = 2 * (area.Coordinates.Max(corner => First.DistanceM(new SitePoint(corner.X, corner.Y)))
            + First.DistanceM(Later));
        area = LeastM >= 0
            ? Overlay.Intersection(area, NearerBy(First, Later, LeastM, reachM))
            : Overlay.Difference(area, NearerBy(Later, First, -LeastM, reachM));
        return Overlay.Difference(area, NearerBy(First, Later, MostM, reachM));
    }

    // The inside of one branch of a hyperbola, out to the reach.
    private static Polygon NearerBy(SitePoint near, SitePoint far, double differenceM, double reachM)
    {
        double focusM = near.DistanceM(far) / 2;
        double majorM = differenceM / 2;
        if (majorM >= focusM * (1 - 1e-9))
        {
            return Polygon.Empty;
        }

        double minorM = Math.Sqrt((focusM * focusM) - (majorM * majorM));
        double lastAngle = Math.Acosh(Math.Max(2, reachM / focusM));
        double east = (near.XM - far.XM) / (2 * focusM);
        double north = (near.YM - far.YM) / (2 * focusM);
        Coordinate At(double alongM, double acrossM) => new(
            ((near.XM + far.XM) / 2) + (alongM * east) - (acrossM * north),
                ((near.YM + far.YM) / 2) + (alongM * north) + (acrossM * east));

        Coordinate[] branch = [.. Enumerable.Range(-PointsPerArm, (2 * PointsPerArm) + 1)
            .Select(step => lastAngle * step / PointsPerArm)
            .Select(angle => At(majorM * Math.Cosh(angle), minorM * Math.Sinh(angle)))];
        double backM = (majorM * Math.Cosh(lastAngle)) + reachM;
        double sideM = minorM * Math.Sinh(lastAngle);
        return new Polygon(new LinearRing([.. branch, At(backM, sideM), At(backM, -sideM), branch[0]]));
    }
}
