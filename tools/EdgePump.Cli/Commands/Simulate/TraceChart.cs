using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Results;
using ScottPlot;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>A run's picture: one panel for each quantity that it has, over one time axis.</summary>
internal sealed class TraceChart
{
    private const int MostStations = 6;
    private const int PanelHeight = 190;

    private static readonly Color[] Colours =
        [ChartStyle.Blue, ChartStyle.Orange, ChartStyle.Green, ChartStyle.Red, ChartStyle.Purple, ChartStyle.Sky];

    private readonly Simulator _simulator;
    private readonly SimulatedStation[] _stations;
    private readonly Panel[] _panels;

    public TraceChart(Simulator simulator)
    {
        _simulator = simulator;
        _stations =
        [
            .. simulator.Stations.OrderBy(station => station.Settings.Mode == ControlMode.Sensor).Take(MostStations),
        ];
        _panels =
        [
            NewPanel(
                "End pressure (m)", row => row.EndM, ControlMode.Parallel, ControlMode.Cascade, ControlMode.Estimated),
            NewPanel("Level (m)", row => row.LevelM, ControlMode.Level),
            NewPanel("Discharge (m)", row => row.DischargeM, ControlMode.Discharge, ControlMode.Program),
            NewPanel("Flow (m³/h)", row => row.FlowM3h),
            NewPanel("Speed (%)", row => row.SpeedPct),
            NewPanel("Valve opening (%)", row => row.ValvePct),
            NewPanel("Pumps running", row => double.IsNaN(row.SpeedPct) ? double.NaN : row.Pumps),
        ];
        simulator.Every(Math.Clamp(simulator.Scenario.DurationS / 10_000, 0.01, 1), Sample);
    }

    public void Save(string path, string?[] inputs)
    {
        (double unitS, string unit) =
            _simulator.Scenario.DurationS switch { > 3 * 3600 => (3600, "h"), > 1200 => (60, "min"), _ => (1.0, "s") };
        List<Plot> plots =
        [
            .. _panels.Where(panel => panel.Values.Any(series => series.HasValues)).Select(panel => Draw(panel, unitS)),
        ];
        if (plots.Count == 0)
        {
            throw InputException.InFile(
                _simulator.Scenario.Name, "no station measures or drives anything, so there is nothing to draw.");
        }

        string shown = _stations.Length < _simulator.Stations.Count
            ? $", {_stations.Length} of {_simulator.Stations.Count} stations"
            : "";
        string plant = _simulator.Scenario.Plant.ToString().ToLowerInvariant();
        plots[0].Title($"{Path.GetFileName(_simulator.Scenario.Name)}: simulated, {plant} plant{shown}");
        plots[^1].XLabel($"Time ({unit})");
        AddLegend(plots[^1]);
        ChartFile.SaveStack(plots, path, 1100, (PanelHeight * plots.Count) + 100, inputs);
        plots.ForEach(plot => plot.Dispose());
    }

    private Panel NewPanel(string label, Func<TraceRow, double> value, params ControlMode[] aims)
    {
        Envelope[] NewSeries() => [.. _stations.Select(_ => new Envelope(_simulator.Scenario.DurationS))];
        return new Panel(label, value, aims, NewSeries(), NewSeries());
    }

    private void Sample()
    {
        for (int i = 0; i < _stations.Length; i++)
        {
            var row = TraceRow.Of(_stations[i], _simulator.NowS);
            foreach (Panel panel in _panels)
            {
                panel.Values[i].Add(row.TimeS, panel.Value(row));
                panel.Setpoints[i].Add(row.TimeS, panel.Aims.Contains(_stations[i].Aim) ? row.SetpointM : double.NaN);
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
            plot.Legend.ManualItems.Add(
                new LegendItem
                {
                    LabelText = station.Id,
                    LineColor = Colours[index],
                    LineWidth = 2,
                });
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

    private sealed record Panel(
        string Label, Func<TraceRow, double> Value, ControlMode[] Aims, Envelope[] Values, Envelope[] Setpoints);

    /// <summary>
    /// The lowest and highest value in each pixel's worth of time, so that a week keeps its spikes in little memory.
    /// </summary>
    private sealed class Envelope(double durationS)
    {
        private readonly (Coordinates Low, Coordinates High)?[] _slices = new (Coordinates, Coordinates)?[1500];

        public bool HasValues { get; private set; }

        public void Add(double timeS, double value)
        {
            if (!double.IsNaN(value))
            {
                var point = new Coordinates(timeS, value);
                ref var slice = ref _slices[Math.Min((int)(timeS / durationS * _slices.Length), _slices.Length - 1)];
                slice = slice is var (low, high)
                    ? (value < low.Y ? point : low, value > high.Y ? point : high)
                    : (point, point);
                HasValues = true;
            }
        }

        public Coordinates[] Points(double unitS) =>
            [
                .. _slices
                    .OfType<(Coordinates Low, Coordinates High)>()
                    .SelectMany(slice => new[] { slice.Low, slice.High })
                    .OrderBy(point => point.X)
                    .Select(point => new Coordinates(point.X / unitS, point.Y)),
            ];
    }
}
