using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Results;
using EdgePump.Simulation.Scenarios;
using ScottPlot;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>
/// The chart of <c>simulate --chart</c>: the plant's true values against time, with one panel for each quantity and one
/// line for each station. Make it before the run, so that it can sample it.
/// </summary>
internal sealed class TraceChart
{
    private const int MaxStations = 6;
    private const int PanelHeightPx = 190;
    private const int TitleAndLegendPx = 100;
    private const int WidthPx = 1100;
    private const double SamplesInAShortRun = 10_000;

    private static readonly Color[] Colours =
        [ChartStyle.Blue, ChartStyle.Orange, ChartStyle.Green, ChartStyle.Red, ChartStyle.Purple, ChartStyle.Sky];

    private readonly Simulator _simulator;
    private readonly SimulatedStation[] _stations;
    private readonly Panel[] _panels;

    public TraceChart(Simulator simulator)
    {
        _simulator = simulator;

        // When there are too many stations, those that only measure are left out first.
        _stations =
        [
            .. simulator.Stations.OrderBy(station => station.Settings.Mode == ControlMode.Sensor).Take(MaxStations),
        ];
        _panels =
        [
            NewPanel(
                "End pressure (m)", row => row.EndM, ControlMode.Parallel, ControlMode.Cascade, ControlMode.Estimated),
            NewPanel("Level (m)", row => row.LevelM, ControlMode.Level),
            NewPanel("Discharge (m)", row => row.DischargeM, ControlMode.Discharge, ControlMode.Program),
            NewPanel("Flow (m³/h)", row => row.FlowM3h),
            NewPanel("Speed (%)", row => row.SpeedPct),
            NewPanel("Valve position (%)", row => row.ValvePct),
            NewPanel("Pumps running", row => double.IsNaN(row.SpeedPct) ? double.NaN : row.Pumps),
        ];
        simulator.Every(Math.Clamp(simulator.Scenario.DurationS / SamplesInAShortRun, 0.01, 1), Sample);
    }

    public void Save(string path, string?[] inputs)
    {
        (double unitS, string unit) = TimeUnit(_simulator.Scenario.DurationS);
        IEnumerable<Panel> filled = _panels.Where(panel => panel.Values.Any(series => series.HasValues));
        List<Plot> plots = [.. filled.Select(panel => Draw(panel, unitS))];
        if (plots.Count == 0)
        {
            throw InputException.InFile(
                _simulator.Scenario.Name, "no station measures or drives anything, so there is nothing to draw.");
        }

        string shown = _stations.Length < _simulator.Stations.Count
            ? $", {_stations.Length} of {_simulator.Stations.Count} stations"
            : "";
        string plant = _simulator.Scenario.Plant.Name();
        plots[0].Title($"{Path.GetFileName(_simulator.Scenario.Name)}: simulated, {plant} plant{shown}");
        plots[^1].XLabel($"Time ({unit})");
        AddLegend(plots[^1]);
        ChartFile.SaveStack(plots, path, WidthPx, (PanelHeightPx * plots.Count) + TitleAndLegendPx, inputs);
        plots.ForEach(plot => plot.Dispose());
    }

    private static (double UnitS, string Name) TimeUnit(double durationS) => durationS switch
    {
        > 3 * 3600 => (3600, "h"),
        > 20 * 60 => (60, "min"),
        _ => (1, "s"),
    };

    private Panel NewPanel(string label, Func<TraceRow, double> value, params ControlMode[] setpointModes)
    {
        MinMaxSeries[] NewSeries() => [.. _stations.Select(_ => new MinMaxSeries(_simulator.Scenario.DurationS))];
        return new Panel(label, value, setpointModes, NewSeries(), NewSeries());
    }

    private void Sample()
    {
        for (int i = 0; i < _stations.Length; i++)
        {
            var row = TraceRow.Of(_stations[i], _simulator.NowS);
            foreach (Panel panel in _panels)
            {
                bool hasSetpoint = panel.SetpointModes.Contains(_stations[i].Aim);
                panel.Values[i].Add(row.TimeS, panel.Value(row));
                panel.Setpoints[i].Add(row.TimeS, hasSetpoint ? row.SetpointM : double.NaN);
            }
        }
    }

    private Plot Draw(Panel panel, double unitS)
    {
        Plot plot = ChartStyle.Create("", "", panel.Label);

        // Backwards, so that a pump station's line lies over that of the sensor station at its far end.
        for (int i = _stations.Length - 1; i >= 0; i--)
        {
            if (panel.Values[i].HasValues)
            {
                plot.Add.ScatterLine(panel.Values[i].Points(unitS), Colours[i]).LineWidth = 1.6f;
            }

            if (panel.Setpoints[i].HasValues)
            {
                plot.Add.ScatterLine(panel.Setpoints[i].Points(unitS), ChartStyle.Ink).LinePattern = LinePattern.Dashed;
            }
        }

        plot.Axes.AutoScale();
        plot.Axes.SetLimitsX(0, _simulator.Scenario.DurationS / unitS);

        // The last panel counts pumps, so it gets whole numbers on its axis.
        if (panel == _panels[^1])
        {
            plot.Axes.Left.TickGenerator = new ScottPlot.TickGenerators.NumericAutomatic { IntegerTicksOnly = true };
            plot.Axes.SetLimitsY(-0.2, _stations.Max(station => station.Drives.Count) + 0.2);
        }

        return plot;
    }

    private void AddLegend(Plot plot)
    {
        foreach ((int index, SimulatedStation station) in _stations.Index())
        {
            var item = new LegendItem { LabelText = station.Id, LineColor = Colours[index], LineWidth = 2 };
            plot.Legend.ManualItems.Add(item);
        }

        plot.Legend.ManualItems.Add(
            new LegendItem
            {
                LabelText = "Setpoint",
                LineColor = ChartStyle.Ink,
                LineWidth = 1,
                LinePattern = LinePattern.Dashed,
            });
    }

    /// <summary>One quantity, with a series of values and one of setpoints for each station.</summary>
    /// <param name="SetpointModes">The modes whose setpoint is a value of this quantity.</param>
    private sealed record Panel(
        string Label,
        Func<TraceRow, double> Value,
        ControlMode[] SetpointModes,
        MinMaxSeries[] Values,
        MinMaxSeries[] Setpoints);
}
