using System.Globalization;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Simulation.Scenarios;

/// <summary>Reads a scenario from TOML. docs/network-engineer/scenarios.md describes every key.</summary>
public static class ScenarioFile
{
    public const int Version = 1;
    public const int MaxStations = 1000;

    /// <summary>A year.</summary>
    public const double LongestS = 366 * 86_400;

    public static Scenario Read(string path) => Parse(TextFile.Read(path, TomlFile.LimitBytes).Text, path);

    /// <summary>For text in hand. The path is for messages and for finding the network file.</summary>
    public static Scenario Parse(string text, string path = "scenario.toml") =>
        TomlFile.Parse(text, path, Version, ReadScenario) with { Toml = text };

    internal static LinkQuality ReadLink(TomlSection link, LinkQuality before)
    {
        const double LongestMs = 60_000;
        double? delayMs = link.OptionalNumber("delay_ms", 0, LongestMs);
        return new LinkQuality
        {
            UpDelayMs = link.Number("up_delay_ms", delayMs ?? before.UpDelayMs, 0, LongestMs),
            DownDelayMs = link.Number("down_delay_ms", delayMs ?? before.DownDelayMs, 0, LongestMs),
            JitterMs = link.Number("jitter_ms", before.JitterMs, 0, LongestMs),
            LossPct = link.Number("loss_pct", before.LossPct, 0, 100),
        };
    }

    private static Scenario ReadScenario(TomlSection root)
    {
        var defaults = new Scenario();
        NetworkSpec? network = root.OptionalTable("network") is { } table ? PlantReader.ReadNetwork(table) : null;
        LinkQuality link = ReadLink(root.Table("link"), defaults.Link);
        var places = new PlaceReader(network?.Model);
        var scenario = new Scenario
        {
            Name = root.Path,
            Description = root.Text("description", ""),
            Site = root.Text("site", defaults.Site) is var site && Topics.IsValidId(site)
                ? site
                : throw root.Error("site", Topics.IdRule + "."),
            Seed = root.WholeNumber("seed", defaults.Seed),
            Start = root.Find("start") is { } start ? ReadStart(start) : defaults.Start,
            DurationS = root.Positive("duration_s", max: LongestS),
            RunInS = root.Number("run_in_s", 0, 0, 86_400),
            Plant = root.Choice<PlantKind>("plant", network is null ? PlantKind.Lumped : PlantKind.Steady),
            StepS = root.OptionalNumber("step_s", 0.001, 60),
            Lumped = PlantReader.ReadLumped(root.Table("lumped")),
            Network = network,
            Demand = PlantReader.ReadDemand(root.Table("demand")),
            Link = link,
            HasCompanion = root.Flag("companion", true),
            Settings = StationReader.ReadSettings(root),
            Stations = StationReader.ReadAll(root, link, places),
            Draws = [.. root.Tables("draw").Select(draw => ReadDraw(draw, places))],
            Bursts = [.. root.Tables("burst").Select(burst => ReadBurst(burst, places))],
            Closures = [.. root.Tables("closure").Select(closure => ReadClosure(closure, places))],
        };
        var events = new EventReader(scenario);
        return scenario with { Events = [.. root.Tables("event").SelectMany(events.Read)] };
    }

    private static DateTimeOffset ReadStart(TomlValue value)
    {
        string[] forms = ["yyyy-MM-ddTHH:mm:ss.FFFFFFFK", "yyyy-MM-ddTHH:mmK", "yyyy-MM-dd"];
        bool isTime = DateTimeOffset.TryParseExact(
            value.AsText().Replace(' ', 'T'), forms, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal,
            out var start);
        return isTime && start.Year is > 2020 and < 2100
            ? start
            : throw value.Error("must be a time such as 2027-01-04T16:00:00Z, in the years 2021 to 2099.");
    }

    private static Onset ReadOnset(TomlSection table)
    {
        double atS = table.Number("at_s", min: 0, max: LongestS);
        return new Onset(
            atS,
            table.Number("over_s", 0, 0, LongestS),
            table.Choice<OnsetShape>("shape", OnsetShape.Linear),
            atS + (table.OptionalNumber("for_s", 0, LongestS) ?? double.PositiveInfinity));
    }

    private static Draw ReadDraw(TomlSection table, PlaceReader places) =>
        new(table.Number("flow_m3h", min: -1e6, max: 1e6), ReadOnset(table), places.Node<Junction>(table, "node"));

    private static Closure ReadClosure(TomlSection table, PlaceReader places)
    {
        var closure = new Closure(ReadOnset(table))
        {
            Pipe = places.Link<Pipe>(table, "pipe"),
            Valve = places.Link<Valve>(table, "valve"),
            OpeningPct = table.Number("opening_pct", 0, 0, 100),
            ResistanceFactor = table.OptionalNumber("resistance_factor", 1, 1e6),
        };
        if (closure is { Pipe: not null, Valve: not null })
        {
            throw table.Error("pipe", "cannot be given together with 'valve'.");
        }

        if (closure.Pipe is not null && (closure.Onset.OverS > 0 || closure.OpeningPct > 0))
        {
            throw table.Error("pipe", "shuts at once and altogether. For 'over_s' or 'opening_pct', name a 'valve'.");
        }

        return closure is { Pipe: null, Valve: null, ResistanceFactor: null }
            ? throw table.Error("resistance_factor", "is missing. On a network, name a 'valve' or a 'pipe' instead.")
            : closure;
    }

    private static Burst ReadBurst(TomlSection table, PlaceReader places)
    {
        var burst = new Burst(
            table.Positive("coefficient", max: 100), ReadOnset(table), places.Node<Junction>(table, "node"))
        {
            Pipe = places.Link<Pipe>(table, "pipe"),
        };
        return burst.Pipe is null ? burst
            : burst.Node is null
                ? burst with
                {
                    OffsetM = table.Number("offset_m", min: 0, max: places.LengthM(burst.Pipe)),
                }
            : throw table.Error("pipe", "cannot be given together with 'node'.");
    }
}
