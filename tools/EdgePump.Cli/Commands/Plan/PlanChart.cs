using EdgePump.Cli.Output.Charts;
using EdgePump.Planning;
using EdgePump.Planning.Systems;
using EdgePump.Tables;
using NodaTime;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace EdgePump.Cli.Commands.Plans;

/// <summary>
/// A lane for each reservoir, from its lowest to its highest allowed level with the band shaded, and a bar for each
/// pump run.
/// </summary>
internal static class PlanChart
{
    private const double ReservoirLane = 5;
    private const double Space = 0.9;

    public static Plot Draw(Plan plan, string name, DateTimeZone zone)
    {
        WaterSystem system = plan.Request.System;
        Horizon horizon = plan.Request.Horizon;
        Plot plot = ChartStyle.Create(
            $"{name}: plan from {TimeZones.At(horizon.StartS, zone):yyyy-MM-dd HH:mm}", "Time", "");
        var lanes = new NumericManual();
        double top = 0;
        for (int reservoir = 0; reservoir < system.Reservoirs.Count; reservoir++, top -= ReservoirLane + Space)
        {
            AddReservoir(plot, lanes, plan, reservoir, top);
        }

        foreach (int pump in system.FlowsWhere(flow => flow.Kind == FlowKind.Pump))
        {
            foreach ((int first, int end) in plan.Runs(pump))
            {
                Shade(plot, first, end, top - 0.8, top, ChartStyle.Orange);
            }

            lanes.AddMajor(top - 0.4, system.Flows[pump].Id);
            top -= 1.1;
        }

        plot.Axes.Left.TickGenerator = lanes;
        plot.Axes.Left.TickLabelStyle.FontName = ChartFont.For(
            string.Concat(system.Reservoirs.Select(one => one.Id).Concat(system.Flows.Select(one => one.Id))));
        plot.Axes.Bottom.TickGenerator = Clock(horizon, zone);
        plot.Grid.YAxisStyle.IsVisible = false;
        plot.Axes.SetLimits(0, horizon.StepCount, top - 0.2, 0.4);
        plot.Legend.ManualItems.Add(new LegendItem { LabelText = "Level", LineColor = ChartStyle.Blue, LineWidth = 2 });
        plot.Legend.ManualItems.Add(new LegendItem { LabelText = "Band", FillColor = ChartStyle.Sky.WithAlpha(0.25) });
        plot.Legend.ManualItems.Add(
            new LegendItem { LabelText = "Hard limits", FillColor = ChartStyle.Muted.WithAlpha(0.15) });
        plot.Legend.ManualItems.Add(new LegendItem { LabelText = "Pump running", FillColor = ChartStyle.Orange });
        return plot;
    }

    private static void AddReservoir(Plot plot, NumericManual lanes, Plan plan, int index, double top)
    {
        Reservoir reservoir = plan.Request.System.Reservoirs[index];
        int steps = plan.Request.Horizon.StepCount;
        double Y(double levelM) =>
            top - (ReservoirLane * (reservoir.MaxLevelM - levelM) / (reservoir.MaxLevelM - reservoir.MinLevelM));
        Shade(plot, 0, steps, top - ReservoirLane, top, ChartStyle.Muted.WithAlpha(0.15));
        if (plan.Request.Bands[index] is { } band)
        {
            Shade(plot, 0, steps, Y(band.LowM), Y(band.HighM), ChartStyle.Sky.WithAlpha(0.25));
        }

        double[] heights = [.. plan.LevelsM[index].Prepend(plan.Request.StartLevelsM[index]).Select(Y)];
        plot.Add.ScatterLine(Generate.Consecutive(steps + 1), heights, ChartStyle.Blue).LineWidth = 2;
        lanes.AddMajor(top, $"{reservoir.MaxLevelM:0.##} m");
        lanes.AddMajor(top - (ReservoirLane / 2), reservoir.Id);
        lanes.AddMajor(top - ReservoirLane, $"{reservoir.MinLevelM:0.##} m");
    }

    private static void Shade(Plot plot, double left, double right, double bottom, double top, Color color)
    {
        ScottPlot.Plottables.Rectangle area = plot.Add.Rectangle(left, right, bottom, top);
        area.FillColor = color;
        area.LineWidth = 0;
    }

    private static NumericManual Clock(Horizon horizon, DateTimeZone zone)
    {
        var ticks = new NumericManual();
        int every = (int)Math.Ceiling(horizon.StepCount * horizon.StepH / 12) * 3600 / horizon.StepS;
        for (int step = 0; step <= horizon.StepCount; step += every)
        {
            ticks.AddMajor(step, $"{TimeZones.At(horizon.TimeS(step), zone):HH:mm}");
        }

        return ticks;
    }
}
