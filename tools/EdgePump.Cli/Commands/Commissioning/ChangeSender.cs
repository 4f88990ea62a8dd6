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

    public Option<string> CheckOption { get; } = new("--check")
    {
        HelpName = "SCENARIO.toml",
        Description = "First try the gains on this scenario's network with water hammer, and send nothing unless they are stable.",
    };

    public void Prepare(ParseResult parsed) => _scenario = parsed.GetValue(CheckOption) is { } path ? ScenarioFile.Read(path) : null;

    /// <summary>Throws <see cref="CannotCompleteException"/> when the check fails. Without a scenario there are no trials.</summary>
    public IReadOnlyList<GainTrial> Check(StationCall call, StationConfig config, IReadOnlyList<SettingChange> changes)
    {
        if (_scenario is null)
        {
            return [];
        }

        Dictionary<string, string> settings = SettingChange.TextsOf(config).Where(entry => GainCheck.Concerns(entry.Key)).ToDictionary();
        foreach (SettingChange change in changes)
        {
            settings[change.Name] = SettingChange.Text(change.New);
        }

        call.Terminal.Note($"Trying the settings on a simulation of {_scenario.Name} with water hammer...");
        IReadOnlyList<GainTrial> trials = GainCheck.Run(_scenario, call.Station.Station, settings, call.Cancellation);
        foreach (GainTrial trial in trials)
        {
            string verdict = trial.WasInControl ? $"stable, {trial.LateSwingM:0.00} m of swing left" : "at a limit, where the gains do not act";
            call.Terminal.Note($"  at {trial.DemandPct:0} % of the demand: {trial.Objection ?? verdict}");
        }

        return trials.All(trial => trial.Objection is null)
            ? trials
            : throw new CannotCompleteException("The settings are not stable in the simulation, so nothing was sent. Lower the gain, or lengthen Ti.");
    }

    /// <summary>Returns the new revision. It is refused if someone else has changed the settings since <paramref name="config"/>.</summary>
    public static async Task<long> SendAsync(StationCall call, StationConfig config, IReadOnlyList<SettingChange> changes)
    {
        if (changes.Count == 0)
        {
            return config.Revision;
        }

        await Connection.RequireOnlineAsync(call.Station, call.Cancellation);
        ConfigResult result = await call.Station.SetAsync(
            changes.ToDictionary(change => change.Name, change => change.New), call.Connection.By, config.Revision, call.Cancellation);
        if (result is { Ok: true, Stored: false })
        {
            call.Terminal.Warn("The change is in force, but the station's flash failed: a power cut would undo it.");
        }

        return result.Ok ? result.Revision : throw new StationRefusal(call.Station.Station, result.Errors);
    }
}
