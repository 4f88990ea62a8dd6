using EdgePump.Bursts;
using EdgePump.Bursts.Pipes;
using NetTopologySuite.Geometries.Utilities;
using ScottPlot;
using Geometry = NetTopologySuite.Geometries.Geometry;
using Polygon = NetTopologySuite.Geometries.Polygon;

namespace EdgePump.Cli.Output.Charts;

/// <summary>A map of a site, built up in layers from the bottom: pipes, events, sensors, marks.</summary>
internal sealed class BurstMap : IDisposable
{
    private readonly HashSet<string> _legend = [];

    public BurstMap(string title, NetworkMap? network = null)
    {
        Plot = network is { IsInMetres: false }
            ? ChartStyle.CreateMap(title, "x of the network file", "y")
            : ChartStyle.CreateMap(title);
        AddPipes(network?.Paths ?? []);
    }

    public Plot Plot { get; }

    public void Dispose() => Plot.Dispose();

    public void Save(string path, params IEnumerable<string?> inputs) => ChartFile.SaveMap(Plot, path, inputs);

    public void AddPipes(IEnumerable<IReadOnlyList<SitePoint>> paths) => AddPipes(paths, ChartStyle.Muted, 1, "Pipes");

    public void AddPipes(IEnumerable<IReadOnlyList<SitePoint>> paths, Color colour, float width, string name)
    {
        // One line with breaks draws far faster than a line for each pipe.
        Coordinates[] points =
        [
            .. paths.Where(path => path.Count > 0).SelectMany(path => path.Append(SitePoint.Unknown)).Select(At),
        ];
        if (points.Length > 0)
        {
            ScottPlot.Plottables.Scatter line = Plot.Add.ScatterLine(points, colour);
            line.LineWidth = width;
            line.LegendText = Once(name);
        }
    }

    public void AddServiceArea(MapBounds bounds)
    {
        (double west, double south, double east, double north) = bounds;
        Coordinates[] corners =
        [
            new(west, south), new(east, south), new(east, north), new(west, north), new(west, south),
        ];
        ScottPlot.Plottables.Scatter line = Plot.Add.ScatterLine(corners, ChartStyle.Muted);
        line.LinePattern = LinePattern.Dashed;
        line.LegendText = "Service area";
    }

    /// <summary>Draws the answers of both methods, as far as the event has them.</summary>
    public void AddEvent(PressureEvent happening, string label = "")
    {
        if (happening.Region is { } region)
        {
            AddArea(region.Area, happening.Pipes is null ? "Region" : "Region without the network");
            Mark(region.Best, happening.Pipes is null
                ? "Best point"
                : "Its best point", MarkerShape.FilledDiamond, ChartStyle.Orange.Darken(0.25));
        }

        if (happening.Pipes is { } pipes)
        {
            AddPipes(pipes.Candidates.Select(pipe => pipe.Path), ChartStyle.Red, 4, "Pipes of the 90 % set");
            Mark(pipes.Best.Position, "Best point on the pipes", MarkerShape.OpenCircle, ChartStyle.Red, size: 20);
        }

        if (label.Length > 0 && (happening.Pipes?.Best.Position ?? happening.Region?.Best) is { IsKnown: true } best)
        {
            ChartStyle.Label(Plot, label, best.XM, best.YM);
        }
    }

    /// <summary>With an event, each sensor that felt it shows how long after the first.</summary>
    public void AddSensors(IEnumerable<Sensor> sensors, PressureEvent? happening = null)
    {
        foreach (Sensor sensor in sensors.Where(sensor => sensor.Position.IsKnown))
        {
            Arrival? arrival = happening?.Arrivals.FirstOrDefault(arrival => arrival.Sensor == sensor.Id);
            Mark(sensor.Position, "Sensors", MarkerShape.FilledCircle, ChartStyle.Blue, size: 10);
            string text = arrival is null ? sensor.Id : $"{sensor.Id}  +{arrival.TimeS - happening!.TimeS:0.00} s";
            ChartStyle.Label(Plot, text, sensor.Position.XM, sensor.Position.YM);
        }
    }

    public void Mark(SitePoint point, string name, MarkerShape shape, Color colour, float size = 14)
    {
        if (point.IsKnown)
        {
            ScottPlot.Plottables.Marker marker = Plot.Add.Marker(point.XM, point.YM, shape, size, colour);
            marker.MarkerLineWidth = 2;
            marker.LegendText = Once(name);
        }
    }

    private static Coordinates At(SitePoint point) => new(point.XM, point.YM);

    private void AddArea(Geometry area, string name)
    {
        foreach (Polygon part in PolygonExtracter.GetPolygons(area).Cast<Polygon>())
        {
            ScottPlot.Plottables.Polygon shape = Plot.Add.Polygon(
                [.. part.Shell.Coordinates.Select(corner => new Coordinates(corner.X, corner.Y))]);
            shape.FillColor = ChartStyle.Orange.WithAlpha(0.3);
            shape.LineColor = ChartStyle.Orange;
            shape.LegendText = Once(name);
        }
    }

    private string Once(string name) => _legend.Add(name) ? name : "";
}
