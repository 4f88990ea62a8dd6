using System.Text.Json;
using EdgePump.Cli.Output;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Results;
using EdgePump.Simulation.Rules;
using EdgePump.Simulation.Scenarios;
using EdgePump.Station;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>
/// Prints the result of one run of <c>simulate</c>, as text or JSON: each station's statistics, the stations' events,
/// the rules that were broken, and warnings.
/// </summary>
internal sealed class SimulationReport(Simulator simulator, IReadOnlyList<BrokenRule> brokenRules)
{
    private const int MaxEventsListed = 40;

    // Every event has these members, so they are left out of its details.
    private static readonly string[] CommonMembers =
        ["boot", "seq", "t_ms", "clock_uncertainty_ms", "uptime_ms", "kind"];

    private static readonly string[] StatisticsHeaders =
    [
        "station", "mean_abs_error_m", "max_abs_error_m", "min_end_m", "max_discharge_m", "volume_m3", "energy_kwh",
        "starts",
    ];

    /// <summary>Warnings about the way that it was run.</summary>
    public IReadOnlyList<string> RunWarnings { get; init; } = [];

    private Scenario Scenario => simulator.Scenario;

    /// <summary>The plant's warnings, and those that each station would give for its first settings.</summary>
    public static List<string> SetUpWarnings(Simulator simulator) =>
        [.. simulator.Plant.Warnings, .. StartingWarnings.Find(simulator.Scenario)];

    public void Write(Terminal terminal, bool asJson)
    {
        List<string> warnings = Warnings();
        List<HeardEvent> events = [.. simulator.Scada.Events.Where(IsListed).OrderBy(logged => logged.TimeS)];
        warnings.ForEach(terminal.Warn);
        if (asJson)
        {
            // The limits' warnings were shown before the run.
            WriteJson(terminal, events, [.. LimitWarnings.Find(Scenario), .. warnings]);
            return;
        }

        terminal.Line(
            $"Simulated {simulator.NowS:0.###} s on the {Scenario.Plant.Name()} plant. {Scenario.Description}"
                .TrimEnd());
        terminal.Table(StatisticsHeaders, simulator.Stations.Select(StatisticsRow));
        WriteEvents(terminal, events);
        if (brokenRules.Count > 0)
        {
            terminal.Line("Broken rules:");
            RuleReport.Write(terminal, brokenRules);
        }
    }

    // Starts and changes of state are what a run-in is for, but an alarm in it shows a mistake.
    private static bool IsListed(HeardEvent logged) => logged.TimeS >= 0 || logged.Kind == "alarm";

    private static List<string> ActiveAlarms(SimulatedStation station) =>
        [.. Enum.GetValues<Alarm>().Where(station.Status.IsActive).Select(alarm => Names.Of(alarm))];

    private static string[] StatisticsRow(SimulatedStation station)
    {
        Score score = station.Score;
        return
        [
            station.Id,
            Cell.Of(score.MeanAbsErrorM, 3),
            Cell.Of(score.MaxAbsErrorM, 3),
            Cell.Of(score.MinEndM, 2),
            Cell.Of(score.MaxDischargeM, 2),
            Cell.Of(score.VolumeM3, 1),
            Cell.Of(score.EnergyKwh, 2),
            $"{score.Starts}",
        ];
    }

    private static object StatisticsJson(SimulatedStation station) => new
    {
        station.Id,
        station.Score.MeanAbsErrorM,
        station.Score.MaxAbsErrorM,
        station.Score.MinEndM,
        station.Score.MaxEndM,
        station.Score.MaxDischargeM,
        station.Score.VolumeM3,
        station.Score.EnergyKwh,
        station.Score.Starts,
        Alarms = ActiveAlarms(station),
    };

    private static object EventJson(HeardEvent logged) =>
        new { TimeS = Math.Round(logged.TimeS, 3), logged.Station, logged.Kind, Message = logged.Json };

    private static string[] EventRow(HeardEvent logged) =>
        [$"{logged.TimeS:0.0}", logged.Station, logged.Kind, Details(logged.Json)];

    /// <summary>An event's own members as name=value. For a change of settings, those of each change.</summary>
    private static string Details(JsonElement json)
    {
        if (json.TryGetProperty("changes", out JsonElement changes) && changes.ValueKind == JsonValueKind.Array)
        {
            var objects = changes.EnumerateArray().Where(change => change.ValueKind == JsonValueKind.Object);
            return string.Join("; ", objects.Select(Details));
        }

        IEnumerable<JsonProperty> own = json.EnumerateObject()
            .Where(member => !CommonMembers.Contains(member.Name) && member.Value.ValueKind != JsonValueKind.Null);
        return string.Join(' ', own.Select(member => $"{member.Name}={member.Value.GetRawText().Trim('"')}"));
    }

    private static void WriteEvents(Terminal terminal, List<HeardEvent> events)
    {
        if (events.Count > 0)
        {
            terminal.Table(["time_s", "station", "event", ""], events.Take(MaxEventsListed).Select(EventRow));
        }

        if (events.Count > MaxEventsListed)
        {
            terminal.Line($"and {events.Count - MaxEventsListed} more events; --json lists them all.");
        }
    }

    private List<string> Warnings()
    {
        List<string> warnings = [.. SetUpWarnings(simulator), .. RunWarnings];
        foreach (SimulatedStation station in simulator.Stations)
        {
            List<string> alarms = ActiveAlarms(station);
            if (alarms.Count > 0)
            {
                warnings.Add($"At the end {station.Id} is in alarm: {string.Join(", ", alarms)}.");
            }
        }

        foreach (Answer refusal in simulator.Scada.Answers.Where(answer => !answer.IsOk))
        {
            warnings.Add($"At {refusal.ReceivedS:0} s {refusal.Station} refused a request: {refusal.Reason}.");
        }

        return warnings;
    }

    private void WriteJson(Terminal terminal, List<HeardEvent> events, List<string> warnings) => terminal.Json(new
    {
        Plant = Scenario.Plant.Name(),
        DurationS = simulator.NowS,
        Stations = simulator.Stations.Select(StatisticsJson),
        Events = events.Select(EventJson),
        BrokenRules = brokenRules.Select(RuleReport.Json),
        Warnings = warnings,
    });
}
