using EdgePump.Bursts;
using EdgePump.Companion.Dashboard.Charts;
using Plotly.Blazor;
using Plotly.Blazor.LayoutLib;
using Plotly.Blazor.Traces;
using Plotly.Blazor.Traces.ScatterLib;
using Symbols = Plotly.Blazor.Traces.ScatterLib.MarkerLib.SymbolEnum;

namespace EdgePump.Companion.Dashboard.Maps;

/// <summary>Converts map layers to a Plotly figure, with north up and one scale on both axes.</summary>
internal static class MapFigure
{
    public static Figure Draw(IEnumerable<MapLayer> layers, MapBounds view)
    {
        var east = new XAxis { Range = [view.MinXM, view.MaxXM], ZeroLine = false, TickFormat = "~f", TickAngle = 0 };
        var north = new YAxis
        {
            Range = [view.MinYM, view.MaxYM],
            ZeroLine = false,
            TickFormat = "~f",
            ScaleAnchor = "x",
            AutoMargin = Plotly.Blazor.LayoutLib.YAxisLib.AutoMarginFlag.True,
            TickLabelStandoff = 4,
        };
        Layout layout = Figure.Frame(east, north, leftPx: 40, bottomPx: 22);
        layout.DragMode = DragModeEnum.Pan;
        layout.HoverMode = HoverModeEnum.Closest;
        return new Figure([.. layers.Select(Trace)], layout);
    }

    /// <summary>The SVG path of the layer's symbol in the legend; null for a thin line.</summary>
    public static string? LegendSymbol(MapLayer layer) => layer switch
    {
        PinLayer { Symbol: MapSymbol.Circle } => "M8 6a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
        PinLayer { Symbol: MapSymbol.Square } => "M9 2h8v8h-8z",
        PinLayer { Symbol: MapSymbol.Triangle } => "M13 0l6 11h-12z",
        PinLayer { Symbol: MapSymbol.Diamond } => "M13 0l6 6l-6 6l-6-6z",
        PinLayer => "M9 0l4 4l4-4l2 2l-4 4l4 4l-2 2l-4-4l-4 4l-2-2l4-4l-4-4z",
        AreaLayer => "M2 0h22v12h-22zM3.5 1.5v9h19v-9z",
        LineLayer { WidthPx: > 3 } => "M0 3.5h26v5h-26z",
        _ => null,
    };

    private static ITrace Trace(MapLayer layer)
    {
        Scatter trace = layer switch
        {
            PinLayer pins => Pins(pins),
            LineLayer lines => Lines(lines.Paths, lines.Ink, (decimal)lines.WidthPx),
            _ => Lines(((AreaLayer)layer).Outlines, layer.Ink, 1),
        };
        trace.Name = Figure.Text(layer.Name);
        trace.Fill = layer is AreaLayer ? FillEnum.ToSelf : null;
        trace.FillColor = Figure.Colour(layer.Ink, 0.16);
        return trace;
    }

    private static Scatter Lines(IEnumerable<IReadOnlyList<SitePoint>> paths, Ink ink, decimal widthPx)
    {
        // An unknown point after each path breaks the line there.
        List<SitePoint> points = [.. paths.SelectMany(path => path.Append(SitePoint.Unknown))];
        return new Scatter
        {
            X = points.ConvertAll(point => Figure.Value(point.XM)),
            Y = points.ConvertAll(point => Figure.Value(point.YM)),
            Mode = ModeFlag.Lines,
            Line = Figure.LineOf(ink, widthPx: widthPx),
            HoverInfo = HoverInfoFlag.Skip,
        };
    }

    private static Scatter Pins(PinLayer layer) => new()
    {
        X = [.. layer.Pins.Select(pin => Figure.Value(pin.Place.XM))],
        Y = [.. layer.Pins.Select(pin => Figure.Value(pin.Place.YM))],
        Mode = ModeFlag.Markers | ModeFlag.Text,
        TextArray = [.. layer.Pins.Select(pin => Figure.Text(pin.Label ?? ""))],
        ClipOnAxis = false,
        TextPosition = TextPositionEnum.TopCenter,
        HoverTextArray = [.. layer.Pins.Select(pin => Figure.Text(pin.Detail ?? pin.Label ?? layer.Name))],
        HoverInfo = HoverInfoFlag.Text,
        Marker = new Marker
        {
            Color = Figure.Colour(layer.Ink),
            Size = layer.SizePx,
            Symbol = layer.Symbol switch
            {
                MapSymbol.Square => Symbols.Square,
                MapSymbol.Triangle => Symbols.TriangleUp,
                MapSymbol.Diamond => Symbols.Diamond,
                MapSymbol.Cross => Symbols.X,
                _ => Symbols.Circle,
            },
        },
    };
}
