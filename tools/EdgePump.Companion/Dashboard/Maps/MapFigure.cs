using EdgePump.Bursts;
using EdgePump.Companion.Dashboard.Charts;
using Plotly.Blazor;
using Plotly.Blazor.LayoutLib;
using Plotly.Blazor.Traces;
using Plotly.Blazor.Traces.ScatterLib;
using Symbols = Plotly.Blazor.Traces.ScatterLib.MarkerLib.SymbolEnum;

namespace EdgePump.Companion.Dashboard.Maps;

/// <summary>Converts map layers to a Plotly figure, with north up and one scale on both axes.</summary>
/// <remarks>A layer's <see cref="Ink"/> is its colour in the dashboard's palette.</remarks>
internal static class MapFigure
{
    // This is d3's format for a plain number without trailing zeros.
    private const string TickFormat = "~f";
    private const double FillOpacity = 0.16;
    private const double WidestThinLinePx = 3;

    // A name is set off from its place by a marker that is not seen, so that it clears a pin there.
    private const int NameMarkerPx = 14;

    // Where labels would cover each other, the browser writes the one of the lowest rank: see dashboard.js.
    private const int FirstRank = 0;
    private const int PinRank = 1;
    private const int NameRank = 2;

    private const int MaxNamesInView = 50;

    public static Figure Draw(IEnumerable<MapLayer> layers, MapBounds view)
    {
        var east = new XAxis
        {
            Range = [view.MinXM, view.MaxXM],
            ZeroLine = false,
            TickFormat = TickFormat,
            TickAngle = 0,
        };
        var north = new YAxis
        {
            Range = [view.MinYM, view.MaxYM],
            ZeroLine = false,
            TickFormat = TickFormat,
            ScaleAnchor = "x",
            AutoMargin = Plotly.Blazor.LayoutLib.YAxisLib.AutoMarginFlag.True,
            TickLabelStandoff = 4,
        };
        Layout layout = Figure.Frame(east, north, leftPx: 40, bottomPx: 22);
        layout.DragMode = DragModeEnum.Pan;
        layout.HoverMode = HoverModeEnum.Closest;
        return new Figure([.. layers.Select(layer => Trace(layer, view))], layout);
    }

    /// <summary>The SVG path of the layer's symbol in the legend, 26 by 12 px; null for a thin line.</summary>
    public static string? LegendSymbol(MapLayer layer) => layer switch
    {
        PinLayer { Symbol: MapSymbol.Circle } => "M8 6a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
        PinLayer { Symbol: MapSymbol.Square } => "M9 2h8v8h-8z",
        PinLayer { Symbol: MapSymbol.Triangle } => "M13 0l6 11h-12z",
        PinLayer { Symbol: MapSymbol.Diamond } => "M13 0l6 6l-6 6l-6-6z",
        PinLayer { Symbol: MapSymbol.Cross } => "M9 0l4 4l4-4l2 2l-4 4l4 4l-2 2l-4-4l-4 4l-2-2l4-4l-4-4z",
        AreaLayer => "M2 0h22v12h-22zM3.5 1.5v9h19v-9z",
        LineLayer { WidthPx: > WidestThinLinePx } => "M0 3.5h26v5h-26z",
        _ => null,
    };

    private static Scatter Trace(MapLayer layer, MapBounds view)
    {
        Scatter trace = layer switch
        {
            PinLayer pins => Pins(pins),
            NameLayer names => Names(names.Names, view),
            LineLayer lines => Lines(lines.Paths, lines.Ink, (decimal)lines.WidthPx),
            AreaLayer areas => Lines(areas.Outlines, areas.Ink, widthPx: 1),
            _ => throw new ArgumentException($"A {layer.GetType().Name} cannot be drawn.", nameof(layer)),
        };
        trace.Name = Figure.Escaped(layer.Name);
        trace.Fill = layer is AreaLayer ? FillEnum.ToSelf : null;
        trace.FillColor = Figure.Colour(layer.Ink, FillOpacity);
        return trace;
    }

    private static Scatter Lines(IEnumerable<IReadOnlyList<SitePoint>> paths, Ink ink, decimal widthPx)
    {
        // An unknown point after each path breaks the line there.
        List<SitePoint> points = [.. paths.SelectMany(path => path.Append(SitePoint.Unknown))];
        return new Scatter
        {
            X = points.ConvertAll(point => Figure.NumberOrGap(point.XM)),
            Y = points.ConvertAll(point => Figure.NumberOrGap(point.YM)),
            Mode = ModeFlag.Lines,
            Line = Figure.LineOf(ink, widthPx: widthPx),
            HoverInfo = HoverInfoFlag.Skip,
        };
    }

    private static Scatter Names(IReadOnlyList<MapName> names, MapBounds view)
    {
        // To keep one scale, the map shows more than the view along one axis.
        MapBounds around = view.Widened(view.DiagonalM / 2);
        bool isCloseEnough = names.Count(name => IsIn(name.Place, view)) <= MaxNamesInView;
        bool IsWritten(MapName name) => name.IsAlwaysWritten || (isCloseEnough && IsIn(name.Place, around));
        return new Scatter
        {
            X = [.. names.Select(name => Figure.NumberOrGap(name.Place.XM))],
            Y = [.. names.Select(name => Figure.NumberOrGap(name.Place.YM))],
            Mode = ModeFlag.Markers | ModeFlag.Text,
            Marker = new Marker { Size = NameMarkerPx, Opacity = 0 },
            TextArray = [.. names.Select(name => Figure.Escaped(IsWritten(name) ? name.Id : ""))],
            CustomData = [.. names.Select(name => (object)(name.IsAlwaysWritten ? FirstRank : NameRank))],
            ClipOnAxis = false,
            TextPosition = TextPositionEnum.MiddleRight,
            HoverTextArray = [.. names.Select(name => Figure.Escaped(name.Detail))],
            HoverInfo = HoverInfoFlag.Text,
        };
    }

    private static bool IsIn(SitePoint place, MapBounds view) =>
        place.XM >= view.MinXM && place.XM <= view.MaxXM && place.YM >= view.MinYM && place.YM <= view.MaxYM;

    private static Scatter Pins(PinLayer layer) => new()
    {
        X = [.. layer.Pins.Select(pin => Figure.NumberOrGap(pin.Place.XM))],
        Y = [.. layer.Pins.Select(pin => Figure.NumberOrGap(pin.Place.YM))],
        Mode = ModeFlag.Markers | ModeFlag.Text,
        TextArray = [.. layer.Pins.Select(pin => Figure.Escaped(pin.Label ?? ""))],
        CustomData = [.. layer.Pins.Select(_ => (object)(layer.Pins.Count == 1 ? FirstRank : PinRank))],
        ClipOnAxis = false,
        TextPosition = TextPositionEnum.TopCenter,
        HoverTextArray = [.. layer.Pins.Select(pin => Figure.Escaped(pin.Detail ?? pin.Label ?? layer.Name))],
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
