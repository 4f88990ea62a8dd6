using EdgePump.Cli.Output;
using EdgePump.Companion.Sites;
using EdgePump.Rehearsal.Design;
using EdgePump.Rehearsal.Files;
using EdgePump.Simulation.Demo;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// Turns a design into a run of the demo. The companion gets its site from the very files that a user is given, so
/// whatever the demo shows, those files do too.
/// </summary>
internal static class DemoSite
{
    /// <summary>The present for a run that must give the same result on any day.</summary>
    public static DateTimeOffset FixedNow { get; } = new Scenario().Start;

    /// <summary>The built-in district, whose stations are chosen by hand.</summary>
    /// <param name="now">Its day begins at the last midnight up to this time.</param>
    public static SiteDesign OfDistrict(int seed, DateTimeOffset now)
    {
        var district = new District();
        Scenario scenario = district.Scenario(seed) with { Start = SiteDesigner.StartOf(district.Network, now) };
        return new SiteDesign("Demo district", scenario);
    }

    /// <summary>Writes the design's files into a folder, which must last as long as the run.</summary>
    /// <param name="notes">What the site file had to leave out or simplify.</param>
    public static DemoRun NewRun(SiteDesign design, int seed, string folder, out IReadOnlyList<string> notes)
    {
        Directory.CreateDirectory(folder);
        design = design with { Scenario = design.Scenario with { Seed = seed } };
        ScenarioWriter.Write(design, folder);
        SettingsWriter.Write(design, folder);
        notes = SiteWriter.Write(design.Scenario, design.Name, folder);
        return new DemoRun(design.Scenario, SiteFile.Read(Path.Combine(folder, SiteWriter.FileName)), seed);
    }

    /// <summary>The built-in district's run, the same on any day.</summary>
    public static DemoRun DistrictRun(int seed, string folder) =>
        NewRun(OfDistrict(seed, FixedNow), seed, folder, out _);

    /// <summary>Says what each station with pumps or a valve does, and counts the others.</summary>
    public static void Describe(SiteDesign design, Terminal terminal)
    {
        List<StationSpec> stations = [.. design.Scenario.Stations];
        StationSpec[] sensors = [.. stations.Where(station => !design.Duties.ContainsKey(station.Id))];
        int atTanks = sensors.Count(station => station.Binding.Tank is not null);
        string count = stations.Count == 1
            ? "one simulated station, which runs"
            : $"{stations.Count} simulated stations, which run";
        terminal.Note($"{design.Name} gets {count} the real station code.");
        int width = design.Duties.Keys.Select(id => id.Length).DefaultIfEmpty().Max();
        foreach (StationSpec station in stations.Except(sensors))
        {
            terminal.Note($"  {station.Id.PadRight(width)}  {design.Describe(station.Id)}");
        }

        int meters = sensors.Count(station => station.Binding.FlowLink is not null);
        string flows = meters > 0 ? $"{meters} a flow, " : "";
        int gauges = sensors.Length - atTanks - meters;
        string subject = design.Duties.Count > 0 ? "The others" : "The stations";
        terminal.Note($"  {subject} only measure: {gauges} a pressure, {flows}and {atTanks} a level.");
        terminal.WarnAll(design.Warnings);
        terminal.WarnAll(
            from result in design.Gains
            where result.Value.Objection is not null
            select $"Station {result.Key} may oscillate. {result.Value}");
    }
}
