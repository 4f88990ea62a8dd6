using EdgePump.Bursts;
using EdgePump.Bursts.Pipes;
using EdgePump.Hydraulics;
using NetTopologySuite.Geometries.Utilities;
using ScottPlot;
using Geometry = NetTopologySuite.Geometries.Geometry;
using Polygon = NetTopologySuite.Geometries.Polygon;

namespace EdgePump.Cli.Output.Charts;

/// <summary>
/// The layers that burst location adds to a <see cref="MapChart"/>: the service area, located bursts and sensors.
/// </summary>
internal static class BurstMap
{
    /// <summary>A map in the coordinates of a burst site, with its pipes if it has a network.</summary>
    public static MapChart Create(string title, PipeNetwork? network)
    {
        bool isInMetres = network is null || new NetworkMap(network).IsInMetres;
        var map = new MapChart(title, isInMetres ? "m" : null);
        if (network is not null)
        {
            map.AddPipes(network);
        }

        return map;
    }

    public static void AddServiceArea(this MapChart map, MapBounds bounds)
    {
        (double west, double south, double east, double north) = bounds;
        MapPoint[] outline = [new(west, south), new(east, south), new(east, north), new(west, north), new(west, south)];
        map.AddLines([outline], "Service area", ChartStyle.Muted, widthPx: 1, isDashed: true);
    }

    /// <summary>
    /// Draws where an event was located: the region found from straight-line distances, and the candidate pipes found
    /// on the network. An event may have either or both.
    /// </summary>
    public static void AddEvent(this MapChart map, PressureEvent pressureEvent, string label = "")
    {
        if (pressureEvent.Region is { } region)
        {
            string suffix = pressureEvent.Pipes is null ? "" : " without the network";
            AddRegion(map, region.Area, "Region" + suffix);
            map.Mark(region.Best, "Best point" + suffix, MarkerShape.FilledDiamond, ChartStyle.Orange.Darken(0.25));
        }

        if (pressureEvent.Pipes is { } pipes)
        {
            IEnumerable<MapPoint[]> paths = pipes.Candidates.Select(pipe => pipe.Path.Select(ToMapPoint).ToArray());
            map.AddLines(paths, "Pipes of the 90 % set", ChartStyle.Red, widthPx: 4);
            map.Mark(pipes.Best.Position, "Best point on the pipes", MarkerShape.OpenCircle, ChartStyle.Red, 20);
        }

        SitePoint best = pressureEvent.Pipes?.Best.Position ?? pressureEvent.Region?.Best ?? SitePoint.Unknown;
        map.Label(label, best);
    }

    /// <summary>With an event, each sensor that detected it is labelled with its delay after the first.</summary>
    public static void AddSensors(this MapChart map, IEnumerable<Sensor> sensors, PressureEvent? pressureEvent = null)
    {
        foreach (Sensor sensor in sensors)
        {
            Arrival? arrival = pressureEvent?.Arrivals.FirstOrDefault(arrival => arrival.Sensor == sensor.Id);
            double? delayS = arrival?.TimeS - pressureEvent?.TimeS;
            map.MarkSensor(sensor);
            map.Label(delayS is null ? sensor.Id : $"{sensor.Id}  +{Cell.Of(delayS, 2)} s", sensor.Position);
        }
    }

    public static void MarkSensor(this MapChart map, Sensor sensor) =>
        map.Mark(sensor.Position, "Sensors", MarkerShape.FilledCircle, ChartStyle.Blue, sizePx: 10);

    /// <summary>Marks a point, unless its position is unknown.</summary>
    public static void Mark(
        this MapChart map, SitePoint point, string legend, MarkerShape shape, Color colour, float sizePx = 14)
    {
        if (point.IsKnown)
        {
            map.AddMarkers([ToMapPoint(point)], legend, shape, colour, sizePx);
        }
    }

    /// <summary>Labels a point, unless its position is unknown.</summary>
    public static void Label(this MapChart map, string text, SitePoint point)
    {
        if (point.IsKnown && text.Length > 0)
        {
            map.AddLabel(text, ToMapPoint(point));
        }
    }

    private static void AddRegion(MapChart map, Geometry region, string legend)
    {
        foreach (Polygon part in PolygonExtracter.GetPolygons(region).Cast<Polygon>())
        {
            IEnumerable<MapPoint> outline = part.Shell.Coordinates.Select(corner => new MapPoint(corner.X, corner.Y));
            map.AddArea(outline, legend, ChartStyle.Orange);
        }
    }

    private static MapPoint ToMapPoint(SitePoint point) => new(point.XM, point.YM);
}
