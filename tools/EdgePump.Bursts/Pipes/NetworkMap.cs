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
        double[] ratios =
        [
            .. network.Pipes.Select(pipe => pipe.LengthM / Length(PathOf(pipe))).Where(double.IsFinite).Order(),
        ];
        MetresPerUnit = ratios.Length > 0 ? ratios[ratios.Length / 2] : double.NaN;
    }

    /// <summary>From the pipes' stated and drawn lengths; NaN for a network without coordinates.</summary>
    public double MetresPerUnit { get; }

    /// <summary>Pipes are often drawn straighter than they run, so a map in metres may seem somewhat larger.</summary>
    public bool IsInMetres => MetresPerUnit is > 0.8 and < 1.5;

    public IEnumerable<IReadOnlyList<SitePoint>> Paths => _network.Links.Select(PathOf);

    public static SitePoint PositionOf(Node node) =>
        node.Position is { } point ? new SitePoint(point.X, point.Y) : SitePoint.Unknown;

    /// <summary>Empty when an end has no coordinates.</summary>
    public static IReadOnlyList<SitePoint> PathOf(Link link) => link.From.Position is null || link.To.Position is null
        ? []
        : [PositionOf(link.From), .. link.Vertices.Select(bend => new SitePoint(bend.X, bend.Y)), PositionOf(link.To)];

    public static SitePoint PositionOn(Pipe pipe, double offsetM)
    {
        IReadOnlyList<SitePoint> path = PathOf(pipe);
        double remaining = Length(path) * offsetM / pipe.LengthM;
        foreach ((SitePoint from, SitePoint to) in path.Zip(path.Skip(1)))
        {
            double step = from.DistanceM(to);
            if (remaining < step)
            {
                return new SitePoint(
                    double.Lerp(from.XM, to.XM, remaining / step),
                    double.Lerp(from.YM, to.YM, remaining / step));
            }

            remaining -= step;
        }

        return path.Count > 0 ? path[^1] : SitePoint.Unknown;
    }

    /// <summary>A strip around these paths, and its true area.</summary>
    internal (Geometry Area, double AreaKm2) Strip(IEnumerable<IReadOnlyList<SitePoint>> paths)
    {
        LineString[] lines = [.. paths.Where(path => path.Count > 0)
            .Select(path => new LineString([.. path.Select(point => new Coordinate(point.XM, point.YM))]))];
        if (lines.Length == 0 || !(MetresPerUnit > 0))
        {
            return (Polygon.Empty, double.NaN);
        }

        double metresPerUnit = IsInMetres ? 1 : MetresPerUnit;
        Geometry area = new MultiLineString(lines).Buffer(StripHalfWidthM / metresPerUnit, quadrantSegments: 2);
        return (area, area.Area * metresPerUnit * metresPerUnit / 1e6);
    }

    private static double Length(IReadOnlyList<SitePoint> path) =>
        path.Zip(path.Skip(1), (from, to) => from.DistanceM(to)).Sum();
}
