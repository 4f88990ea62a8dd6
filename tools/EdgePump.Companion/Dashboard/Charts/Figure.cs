using System.Text;
using Plotly.Blazor;
using Plotly.Blazor.LayoutLib;
using Plotly.Blazor.Traces.ScatterLib;
using Line = Plotly.Blazor.Traces.ScatterLib.Line;

namespace EdgePump.Companion.Dashboard.Charts;

/// <summary>
/// A chart as Plotly takes it, with helpers that give all charts one style. Text that a station or a user wrote must go
/// through <see cref="Text"/>.
/// </summary>
public sealed record Figure(IList<ITrace> Traces, Layout Layout)
{
    private const string Transparent = "rgba(0,0,0,0)";

    /// <summary>Escapes a label. Plotly reads HTML tags and entities in every label, and <c>%{…}</c> in some.</summary>
    internal static string Escaped(string text) => new StringBuilder(text)
        .Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").Replace("%{", "&#37;{").ToString();

    /// <summary>Rounds a number to keep the message small. NaN becomes null, which Plotly draws as a gap.</summary>
    internal static object NumberOrGap(double value) => double.IsFinite(value) ? Math.Round(value, 5) : null!;

    internal static string Colour(Ink ink, double opacity = 1)
    {
        string rgb = ink switch
        {
            Ink.Blue => "#2f7fd1",
            Ink.Orange => "#cf7a12",
            Ink.Green => "#1f9a7c",
            Ink.Purple => "#a066c9",
            Ink.Red => "#e0413a",
            _ => "#7d8894",
        };
        return opacity < 1 ? $"{rgb}{(int)(opacity * 255):x2}" : rgb;
    }

    /// <summary>The dash pattern, as SVG writes it.</summary>
    internal static string Dashes(Stroke stroke) => stroke switch
    {
        Stroke.Dash => "6px,4px",
        Stroke.Dot => "2px,3px",
        Stroke.DashDot => "8px,3px,2px,3px",
        Stroke.LongDash => "13px,4px",
        _ => "solid",
    };

    internal static Line LineOf(Ink ink, Stroke stroke = Stroke.Solid, decimal widthPx = 1.8m) =>
        new() { Color = Colour(ink), Dash = Dashes(stroke), Width = widthPx };

    /// <summary>The page's styles colour the text and the grid, so they follow its light or dark scheme.</summary>
    internal static Layout Frame(XAxis x, YAxis y, int leftPx = 50, int bottomPx = 36) => new()
    {
        XAxis = [x],
        YAxis = [y],
        ShowLegend = false,
        PaperBgColor = Transparent,
        PlotBgColor = Transparent,
        Font = new Plotly.Blazor.LayoutLib.Font { Family = "system-ui, sans-serif", Size = 12 },
        Margin = new Margin { L = leftPx, R = 8, T = 6, B = bottomPx },
        HoverLabel = new Plotly.Blazor.LayoutLib.HoverLabel { NameLength = -1 },
    };

    internal static Plotly.Blazor.Traces.Scatter Area(IList<object> x, IList<object> y, Ink ink) => new()
    {
        X = x,
        Y = y,
        Mode = ModeFlag.Lines,
        Fill = FillEnum.ToSelf,
        FillColor = Colour(ink, 0.18),
        Line = new Line { Width = 0.7m, Color = Colour(ink, 0.4) },
        HoverInfo = HoverInfoFlag.Skip,
    };
}
