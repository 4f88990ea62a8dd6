using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// Prints the demo's result as text or JSON, and saves its map: how the stations did, and where the burst was located
/// against where it was.
/// </summary>
/// <param name="mapPath">
/// Null for the default. Failing to write that is only a warning, as the demo may be run anywhere.
/// </param>
internal sealed class DemoReport(Terminal terminal, bool asJson, string? mapPath)
{
    public const string DefaultMap = "edgepump-demo.png";

    // A longer table leaves out the stations that only measure.
    private const int MostRows = 12;
    private const int MostOtherDrops = 5;

    public void Write(DemoRun run)
    {
        string? map = TrySaveMap(run);
        if (asJson)
        {
            WriteJson(run, map);
            return;
        }

        WriteStations(run);
        foreach (string explanation in run.OtherEvents.DistinctBy(other => (other.Kind, other.Source))
            .Select(other => other.Explanation)
            .Take(MostOtherDrops))
        {
            terminal.Line($"A drop that was no burst: {explanation}");
        }

        WriteBurst(run);
        if (map is not null)
        {
            terminal.Line($"Map: {map}");
        }
    }

    private static double ModelErrorPctOf(DemoRun run) => run.Design.Network!.ModelErrorPct;

    private static string Format(SitePoint point) => $"x {point.XM:0}, y {point.YM:0}";

    private static string HoldsOrMisses(bool holds) => holds ? "holds" : "misses";

    private static string[] RowOf(DemoStationResult station, bool hasPumps) =>
    [
        station.Id,
        Cell.Of(station.MeanAbsErrorM, 2),
        Cell.Of(station.MeanAbsErrorAfterBurstM, 2),
        hasPumps ? $"{station.PumpStarts}" : Cell.Missing,
        Cell.Of(station.ClockErrorMs, 1),
        Cell.Of(station.ClockUncertaintyMs, 1),
    ];

    private void WriteStations(DemoRun run)
    {
        var bindings = run.Design.Stations.ToDictionary(station => station.Id, station => station.Binding);
        bool HasPumps(DemoStationResult station) => bindings[station.Id].Pumps.Count > 0;
        ILookup<bool, DemoStationResult> byHasRow = run.Stations.ToLookup(station =>
            run.Stations.Count <= MostRows || HasPumps(station) || bindings[station.Id].Valve is not null);

        string[] headers =
            ["station", "mean_abs_error_m", "after_burst_m", "pump_starts", "clock_error_ms", "clock_uncertainty_ms"];
        if (byHasRow.Contains(true))
        {
            terminal.Table(headers, byHasRow[true].Select(station => RowOf(station, HasPumps(station))));
        }

        if (byHasRow.Contains(false))
        {
            terminal.Line($"The clocks of the {byHasRow[false].Count()} stations that only measure were within "
                + $"{Cell.Of(byHasRow[false].Max(station => station.ClockErrorMs), 1)} ms.");
        }

        foreach (DemoStationResult station in run.Stations.Where(station => station.KwhPerM3 is not null))
        {
            terminal.Line($"The simulated drives of {station.Id} measured {Cell.Of(station.Kwh, 2)} kWh, "
                + $"or {Cell.Of(station.KwhPerM3, 3)} kWh per m3.");
        }
    }

    private void WriteBurst(DemoRun run)
    {
        string position = run.IsMapInMetres && run.TruePosition.IsKnown ? $", at {Format(run.TruePosition)}" : "";
        terminal.Line($"The simulated burst was on pipe {run.Burst.Pipe}, {run.Burst.OffsetM:0} m along{position}.");
        foreach (PressureEvent burst in run.LocatedBursts)
        {
            WriteLocated(run, burst);
        }

        if (run.LocatedBursts.Count == 0)
        {
            terminal.Line("It was not found.");
        }

        if (run.BurstsAfterRepair is { } count)
        {
            terminal.Line($"Its repair raised {(count == 0 ? "no" : "a false")} burst.");
        }

        terminal.Line(ModelErrorPctOf(run) > 0
            ? $"The simulated pipes and demands differed by {ModelErrorPctOf(run):0.#} % from the locator's model."
            : "This is a best case: the locator had the very model that the simulation ran on. Try --model-error 10.");
    }

    private void WriteLocated(DemoRun run, PressureEvent burst)
    {
        terminal.Line(burst.Arrivals.Count == 1 ? "One sensor felt it." : $"{burst.Arrivals.Count} sensors felt it.");
        if (burst.Region is { } region)
        {
            double errorM = run.LocationErrorM(region.Best);
            string verdict = HoldsOrMisses(region.Contains(run.TruePosition));
            terminal.Line($"  From arrival times alone: {Format(region.Best)}, {errorM:0} m off. "
                + $"The region of {region.AreaKm2:0.00} km2 {verdict} it.");
        }

        if (burst.Pipes is { } pipes)
        {
            double errorM = run.LocationErrorM(pipes.Best.Position);
            string error = double.IsNaN(errorM) ? "" : $", {errorM:0} m off";
            terminal.Line($"  With the pipe network:    pipe {pipes.Best.Link}, {pipes.Best.OffsetM:0} m along{error}. "
                + $"The 90 % set, {pipes.CandidateLengthM:0} m of pipe, {HoldsOrMisses(run.IsInSet(burst))} it.");
        }
    }

    private void WriteJson(DemoRun run, string? map)
    {
        var report = new EventReport(run.Site.Bursts ?? new BurstSite([]));
        terminal.Json(new
        {
            run.Seed,
            ModelErrorPct = ModelErrorPctOf(run),
            Burst = new Dictionary<string, object?>
            {
                ["x_m"] = run.TruePosition.XM,
                ["y_m"] = run.TruePosition.YM,
                ["link"] = run.Burst.Pipe,
                ["offset_m"] = run.Burst.OffsetM,
            },
            Events = run.LocatedBursts.Select(report.ToJson),
            OtherEvents = run.OtherEvents.Select(report.ToJson),
            run.BurstsAfterRepair,
            run.Stations,
            Map = map,
        });
    }

    private string? TrySaveMap(DemoRun run)
    {
        if (run.Network.Nodes.All(node => node.Position is null))
        {
            return null;
        }

        using MapChart map = DemoMap.Draw(run);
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
