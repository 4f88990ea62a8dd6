using System.Globalization;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Simulation.Scenarios;

/// <summary>Reads a scenario from TOML. docs/network-engineer/scenarios.md describes every key.</summary>
public static class ScenarioFile
{
    /// <summary>The newest version of the format that this release reads.</summary>
    public const int Version = 1;

    /// <summary>The most stations that a file may have.</summary>
    public const int MaxStations = 1000;

    /// <summary>The longest time that a file may give: a year.</summary>
    public const double LongestS = 366 * 86_400;

    /// <summary>Reads a file. Throws an <see cref="InputException"/> that names the line of any mistake.</summary>
    public static Scenario Read(string path) => Parse(TextFile.Read(path, TomlFile.LimitBytes).Text, path);

    /// <summary>Reads text. The path is used only in messages, and to find the network's file.</summary>
    public static Scenario Parse(string text, string path = "scenario.toml") =>
        TomlFile.Parse(text, path, Version, ReadScenario) with { Toml = text };

    /// <summary>Reads the keys of a link. <c>delay_ms</c> sets both directions at once.</summary>
    internal static LinkQuality ReadLink(TomlSection link, LinkQuality defaults)
    {
        const double LongestMs = 60_000;
        double? delayMs = link.OptionalNumber("delay_ms", 0, LongestMs);
        return new LinkQuality
        {
            UpDelayMs = link.Number("up_delay_ms", delayMs ?? defaults.UpDelayMs, 0, LongestMs),
            DownDelayMs = link.Number("down_delay_ms", delayMs ?? defaults.DownDelayMs, 0, LongestMs),
            JitterMs = link.Number("jitter_ms", defaults.JitterMs, 0, LongestMs),
            LossPct = link.Number("loss_pct", defaults.LossPct, 0, 100),
        };
    }

    private static Scenario ReadScenario(TomlSection root)
    {
        var defaults = new Scenario();
        NetworkSpec? network = root.OptionalTable("network") is { } table ? PlantReader.ReadNetwork(table) : null;
        LinkQuality link = ReadLink(root.Table("link"), defaults.Link);
        var ids = new NetworkIdReader(network?.Model);
        var scenario = new Scenario
        {
            Name = root.Path,
            Description = root.Text("description", ""),
            Site = ReadSite(root, defaults.Site),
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
            Stations = StationReader.ReadAll(root, link, ids),
            Draws = [.. root.Tables("draw").Select(draw => ReadDraw(draw, ids))],
            Bursts = [.. root.Tables("burst").Select(burst => ReadBurst(burst, ids))],
            Closures = [.. root.Tables("closure").Select(closure => ReadClosure(closure, ids))],
        };

        // Events are read last, because they are checked against the stations and the run-in.
        var events = new EventReader(scenario);
        return scenario with { Events = [.. root.Tables("event").Select(events.Read)] };
    }

    private static string ReadSite(TomlSection root, string defaultSite)
    {
        string site = root.Text("site", defaultSite);
        return Topics.IsValidId(site) ? site : throw root.Error("site", Topics.IdRule + ".");
    }

    private static DateTimeOffset ReadStart(TomlValue value)
    {
        string[] forms = ["yyyy-MM-ddTHH:mm:ss.FFFFFFFK", "yyyy-MM-ddTHH:mmK", "yyyy-MM-dd"];
        string text = value.AsText().Replace(' ', 'T');
        bool isTime = DateTimeOffset.TryParseExact(
            text, forms, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset start);
        return isTime && start.Year is > 2020 and < 2100
            ? start
            : throw value.Error("must be a time such as 2027-01-04T16:00:00Z, in the years 2021 to 2099.");
    }

    private static Onset ReadOnset(TomlSection table)
    {
        double atS = table.Number("at_s", min: 0, max: LongestS);
        double overS = table.Number("over_s", 0, 0, LongestS);
        OnsetShape shape = table.Choice<OnsetShape>("shape", OnsetShape.Linear);
        double forS = table.OptionalNumber("for_s", 0, LongestS) ?? double.PositiveInfinity;
        return new Onset(atS, overS, shape, UntilS: atS + forS);
    }

    private static Draw ReadDraw(TomlSection table, NetworkIdReader ids) =>
        new(table.Number("flow_m3h", min: -1e6, max: 1e6), ReadOnset(table), ids.Node<Junction>(table, "node"));

    private static Closure ReadClosure(TomlSection table, NetworkIdReader ids)
    {
        var closure = new Closure(ReadOnset(table))
        {
            Pipe = ids.Link<Pipe>(table, "pipe"),
            Valve = ids.Link<Valve>(table, "valve"),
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

    private static Burst ReadBurst(TomlSection table, NetworkIdReader ids)
    {
        double coefficient = table.Positive("coefficient", max: 100);
        var burst = new Burst(coefficient, ReadOnset(table), ids.Node<Junction>(table, "node"));
        if (ids.Link<Pipe>(table, "pipe") is not { } pipeId)
        {
            return burst;
        }

        if (burst.Node is not null)
        {
            throw table.Error("pipe", "cannot be given together with 'node'.");
        }

        return burst with { Pipe = pipeId, OffsetM = table.Number("offset_m", min: 0, max: ids.LengthM(pipeId)) };
    }
}
