using System.CommandLine;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Hydraulics;
using ScottPlot;

namespace EdgePump.Cli.Commands.Network;

/// <summary>Draws a network with a value at each junction, such as its pressure.</summary>
internal static class NetworkMap
{
    private const int MostLabelledSources = 12, ColourBarPx = 120;

    public static Option<string> MapOption(string shows) =>
        new("--map") { Description = $"Draw {shows} into a .png or .svg file.", HelpName = "FILE" };

    /// <summary>Refuses, before any long work, a map that could not be drawn.</summary>
    public static void Check(string? mapPath, PipeNetwork network, string modelPath)
    {
        if (mapPath is null)
        {
            return;
        }

        ChartFile.Check(mapPath, modelPath);
        if (!network.Junctions.Any(junction => junction.Position is not null))
        {
            throw InputException.InFile(
                modelPath, "its junctions have no [COORDINATES], so there is no map to draw. Leave out --map.");
        }
    }

    /// <param name="values">By node.</param>
    /// <param name="ringed">Junctions to ring, instead of the lowest one.</param>
    public static Plot Draw(
        PipeNetwork network,
        double[] values,
        string title,
        string legend,
        (string Name, Junction[] Junctions)? ringed = null)
    {
        string unit = network.MapUnitM switch { null => "", 1 => " (m)", _ => " (ft)" };
        Plot plot = ChartStyle.CreateMap(title, "X" + unit, "Y" + unit);
        Junction[] placed =
        [
            .. network.Junctions.Where(junction =>
                junction.Position is not null && double.IsFinite(values[junction.Index])),
        ];
        var scale = new ColourScale([.. placed.Select(junction => values[junction.Index]).Order()]);
        float sizePx = (float)Math.Clamp(220 / Math.Sqrt(placed.Length), 3, 16);
        DrawLinks(plot, network);

        // The lowest values matter most, so they go on top.
        IEnumerable<Junction> falling = placed.OrderByDescending(junction => values[junction.Index]);
        foreach (IGrouping<Color, Junction> band in falling.GroupBy(junction => scale.At(values[junction.Index])))
        {
            Coordinates[] points = [.. band.Select(junction => At(junction.Position!.Value))];
            plot.Add.Markers(points, MarkerShape.FilledCircle, sizePx, band.Key);
        }

        DrawSources(plot, [.. network.Reservoirs], "Reservoir", MarkerShape.FilledSquare);
        DrawSources(plot, [.. network.Tanks], "Tank", MarkerShape.FilledTriangleUp);
        if (ringed is { Junctions.Length: > 0 } flagged)
        {
            IEnumerable<MapPoint> places = flagged.Junctions.Select(junction => junction.Position).OfType<MapPoint>();
            Mark(plot, places, flagged.Name, MarkerShape.OpenCircle, ChartStyle.Red, 2 * sizePx);
        }

        if (ringed is null && placed.MinBy(junction => values[junction.Index]) is { Position: { } place } lowest)
        {
            string name = $"Lowest: {NetworkInput.Text(values[lowest.Index], "0.0#")} at {lowest.Id}";
            Mark(plot, [place], name, MarkerShape.OpenCircle, ChartStyle.Red, 24);
        }

        ScottPlot.Panels.ColorBar bar = plot.Add.ColorBar(scale);
        bar.Label = legend;
        bar.LabelStyle.Bold = false;
        bar.LabelStyle.FontSize = 14;

        // Ticks such as 0.465 would otherwise run into the label.
        bar.MinimumSize = ColourBarPx;
        return plot;
    }

    private static Coordinates At(MapPoint point) => new(point.X, point.Y);

    private static void DrawLinks(Plot plot, PipeNetwork network)
    {
        List<Coordinates> path = [];
        foreach (Link link in network.Links)
        {
            if (link is { From.Position: { } start, To.Position: { } end })
            {
                path.AddRange([At(start), .. link.Vertices.Select(At), At(end), Coordinates.NaN]);
            }
        }

        plot.Add.ScatterLine(path, ChartStyle.Muted).LineWidth = 1.2f;
    }

    private static void DrawSources(Plot plot, Node[] sources, string legend, MarkerShape shape)
    {
        (string Id, MapPoint Place)[] placed =
            [.. sources.Where(node => node.Position is not null).Select(node => (node.Id, node.Position!.Value))];
        if (placed.Length > 0)
        {
            Mark(plot, placed.Select(source => source.Place), legend, shape, ChartStyle.Ink, 13);
        }

        foreach ((string id, MapPoint place) in placed.Length <= MostLabelledSources ? placed : [])
        {
            ChartStyle.Label(plot, id, place.X, place.Y);
        }
    }

    private static void Mark(
        Plot plot,
        IEnumerable<MapPoint> places,
        string legend,
        MarkerShape shape,
        Color colour,
        float size)
    {
        ScottPlot.Plottables.Markers markers = plot.Add.Markers(places.Select(At).ToArray(), shape, size, colour);
        markers.LegendText = legend;
        markers.MarkerLineWidth = 2;
    }

    /// <summary>
    /// The outermost 2 % at either end share the end colours, or one pump's outlet would flatten all the rest.
    /// </summary>
    private sealed class ColourScale(double[] sorted) : IHasColorAxis
    {
        private const int Bands = 48;

        private readonly double _low = sorted.Length == 0 ? 0 : sorted[sorted.Length / 50];
        private readonly double _high = sorted.Length == 0 ? 0 : sorted[^((sorted.Length / 50) + 1)];

        public IColormap Colormap { get; set; } = new ScottPlot.Colormaps.Viridis();

        public ScottPlot.Range GetRange() => new(_low, Math.Max(_high, _low + 0.01));

        public Color At(double value) =>
            Colormap.GetColor(Math.Round(Math.Clamp((value - _low) / (GetRange().Max - _low), 0, 1) * Bands) / Bands);
    }
}
