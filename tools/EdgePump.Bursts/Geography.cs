namespace EdgePump.Bursts;

/// <summary>A position on a site's map: metres east and north, or the network file's own coordinates.</summary>
public readonly record struct SitePoint(double XM, double YM)
{
    public static SitePoint Unknown { get; } = new(double.NaN, double.NaN);

    public bool IsKnown => double.IsFinite(XM) && double.IsFinite(YM);

    public double DistanceM(SitePoint other) => double.Hypot(XM - other.XM, YM - other.YM);
}

/// <summary>A rectangle on a site's map.</summary>
public sealed record MapBounds(double MinXM, double MinYM, double MaxXM, double MaxYM)
{
    public double DiagonalM => double.Hypot(MaxXM - MinXM, MaxYM - MinYM);

    public static MapBounds Around(IReadOnlyCollection<SitePoint> points) => new(
        points.Min(point => point.XM),
        points.Min(point => point.YM),
        points.Max(point => point.XM),
        points.Max(point => point.YM));

    public MapBounds Widened(double marginM) => new(MinXM - marginM, MinYM - marginM, MaxXM + marginM, MaxYM + marginM);

    /// <summary>The centres of a grid of equal cells that fills the rectangle.</summary>
    internal IEnumerable<SitePoint> CellCentres(int perSide) =>
        from row in Enumerable.Range(0, perSide)
        from column in Enumerable.Range(0, perSide)
        select new SitePoint(
            double.Lerp(MinXM, MaxXM, (column + 0.5) / perSide),
            double.Lerp(MinYM, MaxYM, (row + 0.5) / perSide));
}

/// <summary>
/// Turns WGS 84 degrees into metres around an origin and back. Distances hold to 0.2 % within 10 km of it.
/// </summary>
/// <remarks>
/// This is the equirectangular projection, with the ellipsoid's radii of curvature at the origin's latitude. For the
/// equatorial radius a, the eccentricity e and w^2 = 1 - e^2 sin^2(latitude), one radian is
/// <code>
/// northwards   a (1 - e^2) / w^3
/// eastwards    a cos(latitude) / w
/// </code>
/// </remarks>
public sealed class LocalProjection
{
    private const double EquatorRadiusM = 6_378_137;
    private const double EccentricitySquared = 0.00669437999014;

    private readonly double _latitude;
    private readonly double _longitude;
    private readonly double _northMPerDegree;
    private readonly double _eastMPerDegree;

    public LocalProjection(double latitude, double longitude)
    {
        _latitude = latitude;
        _longitude = longitude;
        (double sine, double cosine) = Math.SinCos(double.DegreesToRadians(latitude));
        double wSquared = 1 - (EccentricitySquared * sine * sine);
        double northMPerRadian = EquatorRadiusM * (1 - EccentricitySquared) / Math.Pow(wSquared, 1.5);
        double eastMPerRadian = EquatorRadiusM * cosine / Math.Sqrt(wSquared);
        _northMPerDegree = double.DegreesToRadians(northMPerRadian);
        _eastMPerDegree = double.DegreesToRadians(eastMPerRadian);
    }

    public SitePoint ToMap(double latitude, double longitude) =>
        new(WrapLongitude(longitude - _longitude) * _eastMPerDegree, (latitude - _latitude) * _northMPerDegree);

    public (double Latitude, double Longitude) ToDegrees(SitePoint point) =>
        (_latitude + (point.YM / _northMPerDegree), WrapLongitude(_longitude + (point.XM / _eastMPerDegree)));

    private static double WrapLongitude(double degrees) => Math.IEEERemainder(degrees, 360);
}
