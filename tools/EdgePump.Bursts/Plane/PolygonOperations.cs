using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;

namespace EdgePump.Bursts.Plane;

/// <summary>
/// Set operations on polygons. They use NetTopologySuite's robust overlay, because the edges of hyperbolic bands are
/// often nearly parallel, and they drop the stray lines and points that an overlay can leave.
/// </summary>
internal static class PolygonOperations
{
    public static Geometry Intersection(Geometry a, Geometry b) =>
        PolygonsOf(OverlayNGRobust.Overlay(a, b, SpatialFunction.Intersection));

    public static Geometry Difference(Geometry a, Geometry b) =>
        PolygonsOf(OverlayNGRobust.Overlay(a, b, SpatialFunction.Difference));

    public static Geometry Rectangle(MapBounds bounds) =>
        GeometryFactory.Default.ToGeometry(new Envelope(bounds.MinXM, bounds.MaxXM, bounds.MinYM, bounds.MaxYM));

    private static Geometry PolygonsOf(Geometry? geometry)
    {
        List<Geometry> polygons = geometry is null
            ? []
            : [.. PolygonExtracter.GetPolygons(geometry).Where(polygon => !polygon.IsEmpty)];
        return polygons.Count == 0 ? Polygon.Empty : GeometryFactory.Default.BuildGeometry(polygons);
    }
}
