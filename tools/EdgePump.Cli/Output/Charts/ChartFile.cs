using System.Text;
using EdgePump.Common;
using ScottPlot;

namespace EdgePump.Cli.Output.Charts;

/// <summary>Saves a chart as PNG or SVG, by the file's extension: whole or not at all, and never over an input.</summary>
internal static class ChartFile
{
    /// <summary>Refuses a bad path before any long work.</summary>
    public static void Check(string path, params IEnumerable<string?> inputs)
    {
        OutputFile.Check(path, inputs);
        if (!HasExtension(path, ".png") && !HasExtension(path, ".svg"))
        {
            throw InputException.InFile(path, "a picture's name must end in .png or .svg.");
        }
    }

    public static void Save(Plot plot, string path, params IEnumerable<string?> inputs) => Save(plot, path, 1100, 620, inputs);

    public static void SaveMap(Plot plot, string path, params IEnumerable<string?> inputs) => Save(plot, path, 1000, 1000, inputs);

    public static void Save(Plot plot, string path, int width, int height, params IEnumerable<string?> inputs)
    {
        Check(path, inputs);
        ShowLegendBelow(plot);
        byte[] bytes = HasExtension(path, ".svg") ? Svg(plot, width, height) : plot.GetImageBytes(width, height, ImageFormat.Png);
        OutputFile.WriteBytes(path, bytes, inputs);
    }

    // An empty legend panel has no finite size, and would blank the whole picture.
    private static void ShowLegendBelow(Plot plot)
    {
        if (plot.Legend.GetItems().Length > 0 && !plot.Axes.GetPanels().OfType<ScottPlot.Panels.LegendPanel>().Any())
        {
            plot.ShowLegend(Edge.Bottom);
        }
    }

    // The viewer may lack our font, and would then fall back to a serif one.
    private static byte[] Svg(Plot plot, int width, int height) => Encoding.UTF8.GetBytes(plot.GetSvgXml(width, height)
        .Replace($"font-family=\"{ChartFont.Name}", $"font-family=\"{ChartFont.Name}, Arial, sans-serif, {ChartFont.Name}", StringComparison.Ordinal));

    private static bool HasExtension(string path, string extension) => path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);
}
