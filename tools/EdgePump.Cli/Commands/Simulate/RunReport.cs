using System.Text.Json;
using EdgePump.Cli.Output;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Results;
using EdgePump.Simulation.Rules;
using EdgePump.Station;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>What a finished run came to: each station's figures, its events and the rules that it broke.</summary>
internal sealed class RunReport(Simulator simulator, List<BrokenRule> brokenRules)
{
    private const int MostEventsListed = 40;

    private static readonly string[] Envelope = ["boot", "seq", "t_ms", "clock_uncertainty_ms", "uptime_ms", "kind"];

    private string PlantName => simulator.Scenario.Plant.ToString().ToLowerInvariant();

    /// <summary>The plant's warnings, and those that each station would give for its first settings.</summary>
    public static IEnumerable<string> WarningsOfSetUp(Simulator simulator) =>
    [
        .. simulator.Plant.Warnings,
        .. from spec in simulator.Scenario.Stations
           from warning in SettingsWarnings.Find(Settings.Defaults(), simulator.Scenario.SettingsOf(spec), spec.Id)
           select $"{spec.Id}: {warning.Name}: {warning.Reason}.",
    ];

    public void Write(Terminal terminal, bool asJson)
    {
        List<string> warnings =
        [
            .. WarningsOfSetUp(simulator),
            .. simulator.Stations.Where(station => AlarmsOf(station).Count > 0)
                .Select(station => $"At the end {station.Id} is in alarm: {string.Join(", ", AlarmsOf(station))}."),
            .. simulator.Scada.Answers.Where(answer => !answer.IsOk)
                .Select(answer => $"At {answer.ReceivedS:0} s {answer.Station} refused a request: {answer.Reason}."),
        ];
        List<HeardEvent> events = [.. simulator.Scada.Events.Where(IsListed).OrderBy(heard => heard.TimeS)];
        warnings.ForEach(terminal.Warn);
        if (asJson)
        {
            terminal.Json(
                new
                {
                    Plant = PlantName,
                    simulator.Scenario.DurationS,
                    Stations = simulator.Stations.Select(station => Figures(station, station.Score)),
                    Events = events.Select(heard => new
                    {
                        TimeS = Math.Round(heard.TimeS, 3),
                        heard.Station,
                        heard.Kind,
                        Message = heard.Json,
                    }),
                    BrokenRules = brokenRules.Select(RuleReport.Json),
                    Warnings = warnings,
                });
        }
        else
        {
            WriteFigures(terminal);
            WriteEvents(terminal, events);
            WriteRules(terminal);
        }
    }

    // Starts and changes of state are what a run-in is for, but an alarm in it shows a mistake.
    private static bool IsListed(HeardEvent heard) => heard.TimeS >= 0 || heard.Kind == "alarm";

    private static List<string> AlarmsOf(SimulatedStation station) =>
        [.. Enum.GetValues<Alarm>().Where(station.Status.IsActive).Select(alarm => Names.Of(alarm))];

    private static object Figures(SimulatedStation station, Score score) => new
    {
        station.Id,
        score.MeanAbsErrorM,
        score.MaxAbsErrorM,
        score.MinEndM,
        score.MaxEndM,
        score.MaxDischargeM,
        score.VolumeM3,
        score.EnergyKwh,
        score.Starts,
        Alarms = AlarmsOf(station),
    };

    private static string Details(JsonElement json)
    {
        if (json.TryGetProperty("changes", out JsonElement changes) && changes.ValueKind == JsonValueKind.Array)
        {
            return string.Join(
                "; ",
                changes.EnumerateArray().Where(each => each.ValueKind == JsonValueKind.Object).Select(Details));
        }

        return string.Join(' ', json.EnumerateObject()
            .Where(member => !Envelope.Contains(member.Name) && member.Value.ValueKind != JsonValueKind.Null)
            .Select(member => $"{member.Name}={member.Value.GetRawText().Trim('"')}"));
    }

    private static void WriteEvents(Terminal terminal, List<HeardEvent> events)
    {
        if (events.Count > 0)
        {
            terminal.Table(["time_s", "station", "event", ""], events.Take(MostEventsListed)
                .Select(heard => new[] { $"{heard.TimeS:0.0}", heard.Station, heard.Kind, Details(heard.Json) }));
        }

        if (events.Count > MostEventsListed)
        {
            terminal.Line($"and {events.Count - MostEventsListed} more events; --json lists them all.");
        }
    }

    private void WriteRules(Terminal terminal)
    {
        if (brokenRules.Count > 0)
        {
            terminal.Line("Broken rules:");
            RuleReport.Write(terminal, brokenRules);
        }
    }

    private void WriteFigures(Terminal terminal)
    {
        double durationS = simulator.Scenario.DurationS;
        string description = simulator.Scenario.Description;
        terminal.Line($"Simulated {durationS:0.###} s on the {PlantName} plant. {description}".TrimEnd());
        terminal.Table(
            [
                "station", "mean_abs_error_m", "max_abs_error_m", "min_end_m", "max_discharge_m", "volume_m3",
                "energy_kwh", "starts",
            ],
            simulator
                .Stations.Select(station => (station.Id, station.Score))
                .Select(each =>
                    new[]
                    {
                        each.Id,
                        Cell.Of(each.Score.MeanAbsErrorM, 3),
                        Cell.Of(each.Score.MaxAbsErrorM, 3),
                        Cell.Of(each.Score.MinEndM, 2),
                        Cell.Of(each.Score.MaxDischargeM, 2),
                        Cell.Of(each.Score.VolumeM3, 1),
                        Cell.Of(each.Score.EnergyKwh, 2),
                        $"{each.Score.Starts}",
                    }));
    }
}
