using System.CommandLine;
using EdgePump.Common;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>A scenario file and the options that vary it, for every command that runs one.</summary>
internal sealed class ScenarioOptions
{
    private const double LongestWaveStepS = 0.1;

    private readonly Argument<string> _file = new("SCENARIO.toml") { Description = "The scenario file." };
    private readonly Option<string[]> _set = new("--set")
    {
        HelpName = "[STATION:]NAME=VALUE",
        Description = "Set a parameter on every station, or on one. May be repeated.",
    };

    private readonly Option<string> _plant =
        new("--plant") { HelpName = "lumped|steady|rigid|elastic", Description = "In place of the file's plant." };
    private readonly NumberOption _seed =
        new("--seed", "N", "In place of the file's seed for noise, loss and drift.", NumberRange.Whole());

    public void AddTo(Command command)
    {
        command.Add(_file);
        command.Add(_set);
        command.Add(_plant);
        command.Add(_seed);
    }

    /// <summary>Reads the file, and applies the options to it.</summary>
    public Scenario Read(ParseResult parsed)
    {
        Scenario scenario = ScenarioFile.Read(parsed.GetRequiredValue(_file));
        PlantKind plant = parsed.GetValue(_plant) is { } name ? PlantNamed(name) : scenario.Plant;

        // A step that was chosen for a plant without waves would step right over them.
        bool isStepTooLong = plant == PlantKind.Elastic && plant != scenario.Plant && scenario.StepS > LongestWaveStepS;
        scenario = scenario with
        {
            Plant = plant,
            StepS = isStepTooLong ? null : scenario.StepS,
            Seed = (int?)parsed.GetValue(_seed) ?? scenario.Seed,
        };
        foreach (string assignment in parsed.GetValue(_set) ?? [])
        {
            scenario = WithSetting(scenario, assignment);
        }

        return scenario;
    }

    // The test for letters keeps out the numbers that Enum.TryParse would accept.
    private static PlantKind PlantNamed(string name) =>
        name.All(char.IsAsciiLetter) && Enum.TryParse(name, ignoreCase: true, out PlantKind kind)
            ? kind
            : throw new InputException($"--plant must be lumped, steady, rigid or elastic, not '{name}'.");

    private static Scenario WithSetting(Scenario scenario, string assignment)
    {
        if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } target, var value])
        {
            throw new InputException($"--set needs NAME=VALUE, such as end.kp=0.6, not '{assignment}'.");
        }

        string[] stationAndName = target.Split(':', 2);
        string? station = stationAndName.Length == 2 ? stationAndName[0] : null;
        string name = stationAndName[^1];
        if (SettingsLayer.Objection(name, value) is { } objection)
        {
            throw new InputException($"--set {assignment}: '{name}' {objection}");
        }

        return scenario.WithSetting(name, value, station);
    }
}
