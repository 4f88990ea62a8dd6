using System.Text;
using System.Text.RegularExpressions;
using EdgePump.Common;
using ScottPlot;
using SkiaSharp;

namespace EdgePump.Cli.Output.Charts;

/// <summary>
/// Saves a chart as PNG or SVG, by the file's extension: whole or not at all, and never over an input.
/// </summary>
internal static partial class ChartFile
{
    private const float StackMarginPx = 80;

    /// <summary>Refuses a bad path before any long work.</summary>
    public static void Check(string path, params IEnumerable<string?> inputs)
    {
        OutputFile.Check(path, inputs);
        if (!HasExtension(path, ".png") && !HasExtension(path, ".svg"))
        {
            throw InputException.InFile(path, "a picture's name must end in .png or .svg.");
        }
    }

    public static void Save(Plot plot, string path, params IEnumerable<string?> inputs) =>
        Save(plot, path, 1100, 620, inputs);

    public static void SaveMap(Plot plot, string path, params IEnumerable<string?> inputs) =>
        Save(plot, path, 1000, 1000, inputs);

    public static void Save(Plot plot, string path, int width, int height, params IEnumerable<string?> inputs) =>
        SaveStack([plot], path, width, height, inputs);

    /// <summary>Charts of equal height, one above the other, with their horizontal axes lined up.</summary>
    public static void SaveStack(
        IReadOnlyList<Plot> plots,
        string path,
        int width,
        int height,
        params IEnumerable<string?> inputs)
    {
        Check(path, inputs);
        void Draw(SKCanvas canvas)
        {
            foreach ((int row, Plot plot) in plots.Index())
            {
                ShowLegendBelow(plot);
                plot.Axes.Left.MinimumSize = plots.Count > 1 ? StackMarginPx : plot.Axes.Left.MinimumSize;
                plot.RenderManager.ClearCanvasBeforeEachRender = false;
                canvas.Save();
                canvas.Translate(0, row * (height / plots.Count));
                plot.Render(canvas, width, height / plots.Count);
                canvas.Restore();
            }
        }

        OutputFile.WriteBytes(
            path, HasExtension(path, ".svg") ? Svg(Draw, width, height) : Png(Draw, width, height), inputs);
    }

    // An empty legend panel has no finite size, and would blank the whole picture.
    private static void ShowLegendBelow(Plot plot)
    {
        if (plot.Legend.GetItems().Length > 0 && !plot.Axes.GetPanels().OfType<ScottPlot.Panels.LegendPanel>().Any())
        {
            plot.ShowLegend(Edge.Bottom);
        }
    }

    private static byte[] Png(Action<SKCanvas> draw, int width, int height)
    {
        using var surface = SKSurface.Create(new SKImageInfo(width, height));
        surface.Canvas.Clear(SKColors.White);
        draw(surface.Canvas);
        using SKImage image = surface.Snapshot();
        using SKData encoded = image.Encode();
        return encoded.ToArray();
    }

    private static byte[] Svg(Action<SKCanvas> draw, int width, int height)
    {
        using var stream = new MemoryStream();
        using (SKCanvas canvas = SKSvgCanvas.Create(new SKRect(0, 0, width, height), stream))
        {
            draw(canvas);
        }

        // The viewer may lack our font, and would then fall back to a serif one.
        string svg = Encoding.UTF8.GetString(stream.ToArray());
        return Encoding.UTF8.GetBytes(HouseFont().Replace(svg, $"font-family=\"{ChartFont.Name}, Arial, sans-serif\""));
    }

    [GeneratedRegex($"font-family=\"{ChartFont.Name}[^\"]*\"")]
    private static partial Regex HouseFont();

    private static bool HasExtension(string path, string extension) =>
        path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);
}
