using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Simulation.Demo;
using ScottPlot;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>Where the burst was found against where it was, and how the stations did.</summary>
/// <param name="mapPath">Null for the default, whose loss is only a warning: the demo may be run in any folder.</param>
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
        terminal.Table(
            headers,
            run.Stations.Select(station =>
                new[]
                {
                    station.Id,
                    Cell.Of(station.MeanAbsErrorM, 2),
                    Cell.Of(station.MeanAbsErrorAfterBurstM, 2),
                    double.IsNaN(station.MeanAbsErrorM) ? Cell.Missing : $"{station.PumpStarts}",
                    Cell.Of(station.ClockErrorMs, 1),
                    Cell.Of(station.ClockUncertaintyMs, 1),
                }));
        run.Others.Select(other => $"A drop that was no burst: {other.Explanation}")
            .Distinct()
            .ToList()
            .ForEach(terminal.Line);
        terminal.Line(
            $"The simulated burst was on pipe {run.Burst.Pipe}, {run.Burst.OffsetM:0} m along, at {Place(run.Truth)}.");
        run.Found.ToList().ForEach(burst => WriteFound(run, burst));
        if (run.Found.Count == 0)
        {
            terminal.Line("It was not found.");
        }

        if (map is not null)
        {
            terminal.Line($"Map: {map}");
        }
    }

    private static string Place(SitePoint point) => $"x {point.XM:0}, y {point.YM:0}";

    private static string Holds(bool holds) => holds ? "holds" : "misses";

    private void WriteFound(DemoRun run, PressureEvent burst)
    {
        terminal.Line($"{burst.Arrivals.Count} sensors felt it.");
        if (burst.Region is { } region)
        {
            terminal.Line($"  From arrival times alone: {Place(region.Best)}, {run.MissM(region.Best):0} m off. "
                + $"The region of {region.AreaKm2:0.00} km2 {Holds(region.Contains(run.Truth))} it.");
        }

        if (burst.Pipes is { } pipes)
        {
            string verdict = Holds(pipes.Candidates.Any(pipe => pipe.Link == run.Burst.Pipe));
            terminal.Line(
                $"  With the pipe network:    pipe {pipes.Best.Link}, {pipes.Best.OffsetM:0} m along, "
                    + $"{run.MissM(pipes.Best.Position):0} m off. The 90 % set, "
                    + $"{pipes.CandidateLengthM:0} m of pipe, {verdict} it.");
        }
    }

    private void WriteJson(DemoRun run, string? map)
    {
        var report = new EventReport(run.Site);
        terminal.Json(new
        {
            run.Seed,
            Burst = new Dictionary<string, object?>
            {
                ["x_m"] = run.Truth.XM,
                ["y_m"] = run.Truth.YM,
                ["link"] = run.Burst.Pipe,
                ["offset_m"] = run.Burst.OffsetM,
            },
            Events = run.Found.Select(report.ToJson),
            OtherEvents = run.Others.Select(report.ToJson),
            run.Stations,
            Map = map,
        });
    }

    private string? TrySaveMap(DemoRun run)
    {
        string title = $"The demo's simulated district, seed {run.Seed}";
        using MapChart map = BurstMap.Create(title, run.District.Network);
        run.Found.ToList().ForEach(burst => map.AddEvent(burst));
        map.AddSensors(run.Site.Sensors, run.Found is [var only] ? only : null);
        foreach (DistrictStation station in run.District.Stations.Where(station => station.HasPumps))
        {
            map.Mark(DemoRun.At(station.Position), "Pump stations", MarkerShape.FilledSquare, ChartStyle.Green);
        }

        map.Mark(run.Truth, "True burst", MarkerShape.Eks, ChartStyle.Ink, sizePx: 18);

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
