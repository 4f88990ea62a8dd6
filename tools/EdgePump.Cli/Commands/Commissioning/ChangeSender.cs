using System.CommandLine;
using EdgePump.Common;
using EdgePump.Companion.Stations;
using EdgePump.Simulation.Scenarios;
using EdgePump.Simulation.Studies;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>Sends a change of settings, after trying it on the user's network if they name a scenario.</summary>
internal sealed class ChangeSender
{
    private Scenario? _scenario;

    public Option<string> CheckOption { get; } =
        new("--check")
        {
            HelpName = "SCENARIO.toml",
            Description =
                "First try the gains on this scenario's network with water hammer, "
                + "and send nothing unless they are stable.",
        };

    public void Prepare(ParseResult parsed) =>
        _scenario = parsed.GetValue(CheckOption) is { } path ? ScenarioFile.Read(path) : null;

    /// <summary>
    /// Throws <see cref="CannotCompleteException"/> when the check fails. Without a scenario there are no trials.
    /// </summary>
    public IReadOnlyList<GainTrial> Check(StationCall call, StationConfig config, IReadOnlyList<SettingChange> changes)
    {
        if (_scenario is null)
        {
            return [];
        }

        Dictionary<string, string> settings = SettingChange
            .TextsOf(config)
            .Where(entry => GainCheck.Concerns(entry.Key))
            .ToDictionary();
        foreach (SettingChange change in changes)
        {
            settings[change.Name] = SettingChange.Text(change.New);
        }

        call.Terminal.Note($"Trying the settings on a simulation of {_scenario.Name} with water hammer...");
        IReadOnlyList<GainTrial> trials = GainCheck.Run(_scenario, call.Station.Station, settings, call.Cancellation);
        foreach (GainTrial trial in trials)
        {
            string verdict = trial.WasInControl
                ? $"stable, {trial.LateSwingM:0.00} m of swing left"
                : "at a limit, where the gains do not act";
            string finding = trial.Objection ?? trial.Warning ?? verdict;
            call.Terminal.Note($"  at {trial.DemandPct:0} % of the demand: {finding}");
        }

        if (trials.FirstOrDefault(trial => trial.Warning is not null) is { } veryLow)
        {
            call.Terminal.Warn($"These gains hunt at very low demand: at {veryLow.DemandPct:0} % of the scenario's, "
                + $"{veryLow.Warning}. If the zone ever draws so little, lower discharge.kp and end.kp.");
        }

        return trials.All(trial => trial.Objection is null)
            ? trials
            : throw new CannotCompleteException(
                "The settings are not stable in the simulation, so nothing was sent. Lower the gain, or lengthen Ti.");
    }

    /// <summary>It is refused if someone else has changed the settings since <paramref name="config"/>.</summary>
    public static async Task<ConfigResult> SendAsync(
        StationCall call, StationConfig config, IReadOnlyList<SettingChange> changes)
    {
        if (changes.Count == 0)
        {
            return new ConfigResult(null, true, config.Revision);
        }

        await Connection.RequireOnlineAsync(call.Station, call.Cancellation);
        ConfigResult result = await call.Station.SetAsync(
            changes.ToDictionary(change => change.Name, change => change.New),
            call.Connection.By,
            config.Revision,
            call.Cancellation);
        if (result is { Ok: true, Stored: false })
        {
            call.Terminal.Warn("The change is in force, but the station's flash failed: a power cut would undo it.");
        }

        Warn(call, result.Warnings);
        return result.Ok ? result : throw new StationRefusal(call.Station.Station, result.Errors);
    }

    /// <summary>Shows and returns the warnings of a change for which the station gives none itself.</summary>
    public static IReadOnlyList<SettingError> Foresee(
        StationCall call, StationConfig config, IReadOnlyList<SettingChange> changes)
    {
        IReadOnlyList<SettingError> warnings = ExpectedWarnings.Of(
            call.Station.Station, config, changes.Select(change => (change.Name, SettingChange.Text(change.New))));
        Warn(call, warnings);
        return warnings;
    }

    private static void Warn(StationCall call, IReadOnlyList<SettingError> warnings)
    {
        foreach (SettingError warning in warnings)
        {
            call.Terminal.Warn($"{warning.Name}: {warning.Reason}.");
        }
    }
}
