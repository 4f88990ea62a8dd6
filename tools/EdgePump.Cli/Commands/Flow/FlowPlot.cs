using EdgePump.Bursts.Flow;
using EdgePump.Cli.Output.Charts;
using EdgePump.Tables;
using NodaTime;
using ScottPlot;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>A chart of flow over local time.</summary>
internal sealed class FlowPlot : IDisposable
{
    private readonly DateTimeZone _zone;

    public FlowPlot(string title, string? unit, DateTimeZone zone)
    {
        _zone = zone;
        Plot = ChartStyle.Create(title, $"Time ({zone.Id})", FlowText.Labelled("Flow", unit));
        Plot.Axes.Bottom.TickGenerator = new ScottPlot.TickGenerators.DateTimeAutomatic
        {
            LabelFormatter = time => time.TimeOfDay == TimeSpan.Zero ? $"{time:yyyy-MM-dd}" : $"{time:HH:mm}",
        };
        Plot.Axes.Right.MinimumSize = 48;
        Plot.Axes.Margins(horizontal: 0, vertical: 0.08);
    }

    public Plot Plot { get; }

    public double X(long unixS) => TimeZones.At(unixS, _zone).DateTime.ToOADate();

    /// <summary>A line that breaks at gaps.</summary>
    public void Line(FlowSeries series, string label, Color color, float width = 1.5f)
    {
        if (series.Values.Any(double.IsFinite))
        {
            ScottPlot.Plottables.Scatter line = Plot.Add.ScatterLine(
                Enumerable.Range(0, series.Count).Select(step => X(series.TimeAt(step))).ToArray(),
                series.Values,
                color);
            line.LegendText = label;
            line.LineWidth = width;
        }
    }

    /// <summary>Only the first of several spans should have a label.</summary>
    public void Span(long fromS, long untilS, string label, Color color)
    {
        ScottPlot.Plottables.HorizontalSpan span = Plot.Add.HorizontalSpan(X(fromS), X(untilS), color.WithAlpha(0.18));
        span.LineColor = color.WithAlpha(0.4);
        span.LegendText = label;
    }

    public void Dispose() => Plot.Dispose();
}
