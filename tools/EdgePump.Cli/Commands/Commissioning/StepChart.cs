using EdgePump.Cli.Output.Charts;
using EdgePump.Estimation.Tuning;
using ScottPlot;

namespace EdgePump.Cli.Commands.Commissioning;

internal static class StepChart
{
    public static void Save(StepFit fit, double spanM, string path, string? input)
    {
        double[] timesS = [.. fit.Samples.Select(sample => sample.TimeS - fit.StepTimeS)];
        string title =
            $"Step of {fit.StepPct:+0.0;-0.0} %: gain {fit.Gain:0.00}, dead time {fit.DeadTimeS:0.0} s, "
            + $"time constant {fit.TimeConstantS:0.0} s";
        using Plot plot = ChartStyle.Create(title, "Time from the step (s)", "Pressure (m)");

        var readings = plot.Add.ScatterPoints(
            timesS, [.. fit.Samples.Select(sample => sample.OutputPct * spanM / 100)], ChartStyle.Blue);
        readings.MarkerSize = 4;
        readings.LegendText = "Readings";
        var model = plot.Add.ScatterLine(
            timesS, [.. fit.Samples.Select(sample => fit.OutputPctAt(sample.TimeS) * spanM / 100)], ChartStyle.Orange);
        model.LineWidth = 2.5f;
        model.LegendText = "Fitted lag and dead time";
        plot.Add.VerticalLine(0, 1, ChartStyle.Ink).LegendText = "Step";
        plot.Add.VerticalLine(fit.DeadTimeS, 1, ChartStyle.Green, LinePattern.Dashed).LegendText =
            "End of the dead time";
        plot.Add.VerticalLine(fit.DeadTimeS + fit.TimeConstantS, 1, ChartStyle.Purple, LinePattern.Dotted).LegendText =
            "63 % of the way";
        ChartFile.Save(plot, path, input);
    }
}
