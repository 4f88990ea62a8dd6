using EdgePump.Hydraulics;
using ScottPlot;
using ScottPlot.Plottables;

namespace EdgePump.Cli.Output.Charts;

/// <summary>
/// Draws every map of the tool: a frame with the same scale on both axes, and layers of pipes, areas, markers and
/// labels. Each layer lies over those added before it. Layers with the same legend text share one legend entry.
/// </summary>
internal sealed class MapChart : IDisposable
{
    private const int SidePx = 1000;
    private const float PipeWidthPx = 1.2f;

    // Any narrower, and ticks such as 0.465 run into the colour bar's label.
    private const int ColourBarWidthPx = 120;

    private readonly Plot _plot;
    private readonly HashSet<string> _legendEntries = [];

    /// <param name="unit">The unit of the coordinates, or null where a network file does not say it.</param>
    public MapChart(string title, string? unit)
    {
        _plot = unit is null
            ? ChartStyle.Create(title, "X of the network file", "Y of the network file")
            : ChartStyle.Create(title, $"East ({unit})", $"North ({unit})");

        // The right margin is wide, because labels stand to the right of their places.
        _plot.Axes.Margins(left: 0.05, right: 0.22, bottom: 0.05, top: 0.05);
        _plot.Axes.Rules.Add(new ScottPlot.AxisRules.SquareZoomOut(_plot.Axes.Bottom, _plot.Axes.Left));
    }

    /// <summary>A map of a network's pipes, in the unit that its file states.</summary>
    public static MapChart Of(PipeNetwork network, string title)
    {
        string? unit = network.MapUnitM switch
        {
            null => null,
            1 => "m",
            _ => "ft",
        };
        var map = new MapChart(title, unit);
        map.AddPipes(network);
        return map;
    }

    /// <summary>Saves maps as one picture, one above the other.</summary>
    public static void SaveStack(IReadOnlyList<MapChart> maps, string path, params IEnumerable<string?> inputs)
    {
        Plot[] plots = [.. maps.Select(map => map._plot)];
        ChartFile.SaveStack(plots, path, SidePx, SidePx * maps.Count, inputs);
    }

    public void Save(string path, params IEnumerable<string?> inputs) => SaveStack([this], path, inputs);

    /// <summary>Draws every link whose ends have coordinates, with its bends.</summary>
    public void AddPipes(PipeNetwork network)
    {
        List<MapPoint[]> paths = [];
        foreach (Link link in network.Links)
        {
            if (link is { From.Position: { } start, To.Position: { } end })
            {
                paths.Add([start, .. link.Vertices, end]);
            }
        }

        AddLines(paths, "Pipes", ChartStyle.Muted, PipeWidthPx);
    }

    public void AddLines(
        IEnumerable<MapPoint[]> paths, string legend, Color colour, float widthPx, bool isDashed = false)
    {
        // One line, broken by a NaN after each path, draws far faster than a line for each path.
        List<Coordinates> points = [];
        foreach (MapPoint[] path in paths.Where(path => path.Length > 0))
        {
            points.AddRange(path.Select(ToCoordinates));
            points.Add(Coordinates.NaN);
        }

        if (points.Count > 0)
        {
            Scatter line = _plot.Add.ScatterLine(points, colour);
            line.LineWidth = widthPx;
            line.LinePattern = isDashed ? LinePattern.Dashed : LinePattern.Solid;
            line.LegendText = LegendEntry(legend);
        }
    }

    /// <summary>Shades the inside of an outline.</summary>
    public void AddArea(IEnumerable<MapPoint> outline, string legend, Color colour)
    {
        Polygon area = _plot.Add.Polygon([.. outline.Select(ToCoordinates)]);
        area.FillColor = colour.WithAlpha(0.3);
        area.LineColor = colour;
        area.LegendText = LegendEntry(legend);
    }

    public void AddMarkers(IEnumerable<MapPoint> places, string legend, MarkerShape shape, Color colour, float sizePx)
    {
        Coordinates[] points = [.. places.Select(ToCoordinates)];
        if (points.Length > 0)
        {
            Markers markers = _plot.Add.Markers(points, shape, sizePx, colour);
            markers.MarkerLineWidth = 2;
            markers.LegendText = LegendEntry(legend);
        }
    }

    /// <summary>Marks those of the nodes that have coordinates.</summary>
    public void AddMarkers(IEnumerable<Node?> nodes, string legend, MarkerShape shape, Color colour, float sizePx)
    {
        IEnumerable<MapPoint> places = nodes.Select(node => node?.Position).OfType<MapPoint>();
        AddMarkers(places, legend, shape, colour, sizePx);
    }

    /// <summary>Draws a dot at each place, coloured by its value, and a colour bar with the label.</summary>
    public void AddColouredDots(IReadOnlyList<(MapPoint Place, double Value)> dots, string label, float sizePx)
    {
        var scale = new ColourScale(dots.Select(dot => dot.Value));

        // The lowest values matter most, so they are drawn last, on top.
        var dotsByColour = dots.OrderByDescending(dot => dot.Value).GroupBy(dot => scale.ColourOf(dot.Value));
        foreach (var sameColour in dotsByColour)
        {
            Coordinates[] points = [.. sameColour.Select(dot => ToCoordinates(dot.Place))];
            _plot.Add.Markers(points, MarkerShape.FilledCircle, sizePx, sameColour.Key);
        }

        ScottPlot.Panels.ColorBar bar = _plot.Add.ColorBar(scale);
        bar.Label = label;
        bar.LabelStyle.Bold = false;
        bar.LabelStyle.FontSize = 14;
        bar.MinimumSize = ColourBarWidthPx;
    }

    /// <summary>Writes text above and to the right of a place.</summary>
    public void AddLabel(string text, MapPoint place) => ChartStyle.Label(_plot, text, place.X, place.Y);

    public void Dispose() => _plot.Dispose();

    private static Coordinates ToCoordinates(MapPoint point) => new(point.X, point.Y);

    // ScottPlot leaves a layer without text out of the legend.
    private string LegendEntry(string text) => _legendEntries.Add(text) ? text : "";
}
