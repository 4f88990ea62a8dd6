using ScottPlot;

namespace EdgePump.Cli.Output.Charts;

/// <summary>
/// Turns values into colours, linearly from their 2nd to their 98th percentile. Values beyond those get the end
/// colours: otherwise the high pressure at one pump's outlet would leave all other junctions in one colour.
/// </summary>
internal sealed class ColourScale : IHasColorAxis
{
    private const int PercentClipped = 2;
    private const double SmallestSpan = 0.01;

    // Dots of one colour are drawn together, so a large network draws faster with few colours.
    private const int ColourSteps = 48;

    private readonly double _low;
    private readonly double _high;

    public ColourScale(IEnumerable<double> values)
    {
        double[] sorted = [.. values.DefaultIfEmpty(0).Order()];
        int clipped = sorted.Length * PercentClipped / 100;
        _low = sorted[clipped];
        _high = Math.Max(sorted[^(clipped + 1)], _low + SmallestSpan);
    }

    public IColormap Colormap { get; set; } = new ScottPlot.Colormaps.Viridis();

    public ScottPlot.Range GetRange() => new(_low, _high);

    public Color ColourOf(double value)
    {
        double fraction = Math.Clamp((value - _low) / (_high - _low), 0, 1);
        return Colormap.GetColor(Math.Round(fraction * ColourSteps) / ColourSteps);
    }
}
