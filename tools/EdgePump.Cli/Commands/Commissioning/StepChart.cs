using EdgePump.Cli.Output.Charts;
using EdgePump.Client;
using EdgePump.Estimation.Tuning;
using ScottPlot;
using ScottPlot.Plottables;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>Draws a step test's readings and the fitted response, with the dead time and the time constant.</summary>
internal static class StepChart
{
    /// <summary>Writes the chart to <paramref name="path"/>, which must not be the log that was read.</summary>
    public static void Save(StepTestAnalysis analysis, string path, string? logPath)
    {
        StepFit fit = analysis.Fit;
        TunedLoop loop = analysis.Loop;
        double[] timesS = [.. fit.Samples.Select(sample => sample.TimeS - fit.StepTimeS)];
        double[] measuredM = [.. fit.Samples.Select(sample => loop.ToMetres(sample.OutputPct))];
        double[] fittedM = [.. fit.Samples.Select(sample => loop.ToMetres(fit.OutputPctAt(sample.TimeS)))];
        string title =
            $"Step of {fit.StepPct:+0.0;-0.0} %: gain {fit.Gain:0.00}, dead time {fit.DeadTimeS:0.0} s, "
            + $"time constant {fit.TimeConstantS:0.0} s";
        using Plot plot = ChartStyle.Create(title, "Time from the step (s)", "Pressure (m)");

        Scatter readings = plot.Add.ScatterPoints(timesS, measuredM, ChartStyle.Blue);
        readings.MarkerSize = 4;
        readings.LegendText = "Readings";
        Scatter model = plot.Add.ScatterLine(timesS, fittedM, ChartStyle.Orange);
        model.LineWidth = 2.5f;
        model.LegendText = "Fitted lag and dead time";

        void Mark(double timeS, string legend, Color colour, LinePattern pattern = default) =>
            plot.Add.VerticalLine(timeS, width: 1, colour, pattern).LegendText = legend;

        Mark(0, "Step", ChartStyle.Ink);
        Mark(fit.DeadTimeS, "End of the dead time", ChartStyle.Green, LinePattern.Dashed);
        Mark(fit.DeadTimeS + fit.TimeConstantS, "63 % of the way", ChartStyle.Purple, LinePattern.Dotted);
        ChartFile.Save(plot, path, logPath);
    }
}
