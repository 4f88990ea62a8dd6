using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Bursts.Pipes;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Simulation.Scenarios;
using ScottPlot;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// Prints the demo's result as text or JSON, and draws its map: how the stations did, and where the burst was located
/// against where it was.
/// </summary>
/// <param name="mapPath">
/// Null for the default. Failing to write that is only a warning, as the demo may be run anywhere.
/// </param>
internal sealed class DemoReport(Terminal terminal, bool asJson, string? mapPath)
{
    public const string DefaultMap = "edgepump-demo.png";

    public void Write(DemoRun run)
    {
        string? map = TrySaveMap(run);
        if (asJson)
        {
            WriteJson(run, map);
            return;
        }

        string[] headers =
            ["station", "mean_abs_error_m", "after_burst_m", "pump_starts", "clock_error_ms", "clock_uncertainty_ms"];
        terminal.Table(headers, run.Stations.Select(RowOf));
        foreach (DemoStationResult station in run.Stations.Where(station => station.Kwh is not null))
        {
            terminal.Line($"The simulated drives of {station.Id} measured {Cell.Of(station.Kwh, 2)} kWh, "
                + $"or {Cell.Of(station.KwhPerM3, 3)} kWh per m3.");
        }

        foreach (string explanation in run.OtherEvents.Select(other => other.Explanation).Distinct())
        {
            terminal.Line($"A drop that was no burst: {explanation}");
        }

        string position = Format(run.TruePosition);
        terminal.Line(
            $"The simulated burst was on pipe {run.Burst.Pipe}, {run.Burst.OffsetM:0} m along, at {position}.");
        foreach (PressureEvent burst in run.LocatedBursts)
        {
            WriteLocated(run, burst);
        }

        if (run.LocatedBursts.Count == 0)
        {
            terminal.Line("It was not found.");
        }

        if (map is not null)
        {
            terminal.Line($"Map: {map}");
        }
    }

    private static string[] RowOf(DemoStationResult station) =>
    [
        station.Id,
        Cell.Of(station.MeanAbsErrorM, 2),
        Cell.Of(station.MeanAbsErrorAfterBurstM, 2),
        double.IsNaN(station.MeanAbsErrorM) ? Cell.Missing : $"{station.PumpStarts}",
        Cell.Of(station.ClockErrorMs, 1),
        Cell.Of(station.ClockUncertaintyMs, 1),
    ];

    private static string Format(SitePoint point) => $"x {point.XM:0}, y {point.YM:0}";

    // A site file gives a sensor's node alone.
    private static Sensor Placed(Sensor sensor, DemoRun run) =>
        sensor.Node is { } id && run.Network.FindNode(id) is { } node
            ? sensor with { Position = NetworkMap.PositionOf(node) }
            : sensor;

    private static string HoldsOrMisses(bool holds) => holds ? "holds" : "misses";

    private void WriteLocated(DemoRun run, PressureEvent burst)
    {
        terminal.Line($"{burst.Arrivals.Count} sensors felt it.");
        if (burst.Region is { } region)
        {
            double errorM = run.LocationErrorM(region.Best);
            string verdict = HoldsOrMisses(region.Contains(run.TruePosition));
            terminal.Line($"  From arrival times alone: {Format(region.Best)}, {errorM:0} m off. "
                + $"The region of {region.AreaKm2:0.00} km2 {verdict} it.");
        }

        if (burst.Pipes is { } pipes)
        {
            string verdict = HoldsOrMisses(pipes.Candidates.Any(pipe => pipe.Link == run.Burst.Pipe));
            terminal.Line(
                $"  With the pipe network:    pipe {pipes.Best.Link}, {pipes.Best.OffsetM:0} m along, "
                    + $"{run.LocationErrorM(pipes.Best.Position):0} m off. The 90 % set, "
                    + $"{pipes.CandidateLengthM:0} m of pipe, {verdict} it.");
        }
    }

    private void WriteJson(DemoRun run, string? map)
    {
        var report = new EventReport(run.Site.Bursts ?? new BurstSite([]));
        terminal.Json(new
        {
            run.Seed,
            Burst = new Dictionary<string, object?>
            {
                ["x_m"] = run.TruePosition.XM,
                ["y_m"] = run.TruePosition.YM,
                ["link"] = run.Burst.Pipe,
                ["offset_m"] = run.Burst.OffsetM,
            },
            Events = run.LocatedBursts.Select(report.ToJson),
            OtherEvents = run.OtherEvents.Select(report.ToJson),
            run.Stations,
            Map = map,
        });
    }

    private string? TrySaveMap(DemoRun run)
    {
        string title = $"A simulated burst in {run.Site.Name}, seed {run.Seed}";
        using MapChart map = BurstMap.Create(title, run.Network);
        foreach (PressureEvent burst in run.LocatedBursts)
        {
            map.AddEvent(burst);
        }

        IEnumerable<Sensor> sensors = run.Site.Bursts?.Sensors ?? [];
        map.AddSensors(sensors.Select(sensor => Placed(sensor, run)), run.LocatedBursts is [var only] ? only : null);
        foreach (StationSpec station in run.Design.Stations.Where(station => station.Binding.Pumps.Count > 0))
        {
            SitePoint position = NetworkMap.PositionOf(run.Network.FindLink(station.Binding.Pumps[0])!.To);
            map.Mark(position, "Pump stations", MarkerShape.FilledSquare, ChartStyle.Green);
        }

        map.Mark(run.TruePosition, "True burst", MarkerShape.Eks, ChartStyle.Ink, sizePx: 18);

        try
        {
            map.Save(mapPath ?? DefaultMap);
            return Path.GetFullPath(mapPath ?? DefaultMap);
        }
        catch (InputException failure) when (mapPath is null)
        {
            terminal.Warn($"No map: {failure.Message} Name another place with --map.");
            return null;
        }
    }
}
