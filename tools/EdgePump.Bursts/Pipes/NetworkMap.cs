using EdgePump.Hydraulics;
using NetTopologySuite.Geometries;

namespace EdgePump.Bursts.Pipes;

/// <summary>Where a network's nodes and pipes are drawn, in its file's own coordinates.</summary>
public sealed class NetworkMap
{
    private const double StripHalfWidthM = 20;

    private readonly PipeNetwork _network;

    public NetworkMap(PipeNetwork network)
    {
        _network = network;
        IEnumerable<double> scales = network.Pipes.Select(pipe => pipe.LengthM / Length(PathOf(pipe)));
        double[] sorted = [.. scales.Where(double.IsFinite).Order()];
        MetresPerUnit = sorted.Length > 0 ? sorted[sorted.Length / 2] : double.NaN;
    }

    /// <summary>The median of a pipe's stated length over its drawn length; NaN without coordinates.</summary>
    public double MetresPerUnit { get; }

    /// <summary>
    /// Whether the map's unit is the metre. The range is wide, as pipes are often drawn straighter than they run.
    /// </summary>
    public bool IsInMetres => MetresPerUnit is > 0.8 and < 1.5;

    /// <summary>The drawn line of every link.</summary>
    public IEnumerable<IReadOnlyList<SitePoint>> Paths => _network.Links.Select(PathOf);

    /// <summary>As <see cref="MetresPerUnit"/>, but exactly 1 for a map in metres.</summary>
    internal double RoundedMetresPerUnit => IsInMetres ? 1 : MetresPerUnit;

    public static SitePoint PositionOf(Node node) =>
        node.Position is { } point ? new SitePoint(point.X, point.Y) : SitePoint.Unknown;

    /// <summary>The drawn line of a link. It is empty when an end has no coordinates.</summary>
    public static IReadOnlyList<SitePoint> PathOf(Link link) => link.From.Position is null || link.To.Position is null
        ? []
        : [PositionOf(link.From), .. link.Vertices.Select(bend => new SitePoint(bend.X, bend.Y)), PositionOf(link.To)];

    /// <summary>The point on a pipe's drawn line that is this far from its start node, by its stated length.</summary>
    public static SitePoint PositionOn(Pipe pipe, double offsetM)
    {
        IReadOnlyList<SitePoint> path = PathOf(pipe);
        double remaining = Length(path) * offsetM / pipe.LengthM;
        foreach ((SitePoint from, SitePoint to) in path.Zip(path.Skip(1)))
        {
            double step = from.DistanceM(to);
            if (remaining < step)
            {
                double share = remaining / step;
                return new SitePoint(double.Lerp(from.XM, to.XM, share), double.Lerp(from.YM, to.YM, share));
            }

            remaining -= step;
        }

        return path.Count > 0 ? path[^1] : SitePoint.Unknown;
    }

    /// <summary>A strip 40 m wide along these paths, in the map's units, and its area on the ground.</summary>
    internal (Geometry Area, double AreaKm2) StripAround(IEnumerable<IReadOnlyList<SitePoint>> paths)
    {
        LineString[] lines = [.. paths.Where(path => path.Count > 0).Select(ToLine)];
        if (lines.Length == 0 || !(MetresPerUnit > 0))
        {
            return (Polygon.Empty, double.NaN);
        }

        double metresPerUnit = RoundedMetresPerUnit;
        Geometry area = new MultiLineString(lines).Buffer(StripHalfWidthM / metresPerUnit, quadrantSegments: 2);
        return (area, area.Area * metresPerUnit * metresPerUnit / 1e6);
    }

    private static LineString ToLine(IReadOnlyList<SitePoint> path) =>
        new([.. path.Select(point => new Coordinate(point.XM, point.YM))]);

    private static double Length(IReadOnlyList<SitePoint> path) =>
        path.Zip(path.Skip(1), (from, to) => from.DistanceM(to)).Sum();
}
