using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;

namespace EdgePump.Bursts.Plane;

/// <summary>
/// Set operations that survive nearly parallel edges and give areas only, never stray lines or points.
/// </summary>
internal static class Overlay
{
    public static Geometry Intersection(Geometry a, Geometry b) =>
        Areas(OverlayNGRobust.Overlay(a, b, SpatialFunction.Intersection));

    public static Geometry Difference(Geometry a, Geometry b) =>
        Areas(OverlayNGRobust.Overlay(a, b, SpatialFunction.Difference));

    public static Geometry Union(IEnumerable<Geometry> parts) => Areas(OverlayNGRobust.Union([.. parts]));

    public static Geometry Rectangle(MapBounds bounds) =>
        GeometryFactory.Default.ToGeometry(new Envelope(bounds.MinXM, bounds.MaxXM, bounds.MinYM, bounds.MaxYM));

    private static Geometry Areas(Geometry? geometry)
    {
        List<Geometry> polygons = geometry is null
            ? []
            : [.. PolygonExtracter.GetPolygons(geometry).Where(polygon => !polygon.IsEmpty)];
        return polygons.Count == 0 ? Polygon.Empty : GeometryFactory.Default.BuildGeometry(polygons);
    }
}
