using EdgePump.Cli.Output;
using EdgePump.Simulation.Rules;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>Which of the faults that were tried broke a rule.</summary>
internal sealed class FaultReport(
    Scenario scenario, List<BrokenRule> alreadyBroken, List<FaultTrial> trials, List<string> warnings)
{
    /// <summary>False when the plant could not be simulated with one of the faults.</summary>
    public bool IsComplete => !Unsolved.Any();

    private string PlantName => scenario.Plant.ToString().ToLowerInvariant();

    private IEnumerable<FaultTrial> Failed => trials.Where(trial => trial.Broken.Count > 0);

    private IEnumerable<FaultTrial> Unsolved => trials.Where(trial => trial.Failure is not null);

    public void Write(Terminal terminal, bool asJson)
    {
        if (asJson)
        {
            WriteJson(terminal);
        }
        else
        {
            WriteText(terminal);
        }

        if (!IsComplete)
        {
            terminal.Fail($"With {Unsolved.Count()} of the faults, the plant could not be simulated to the end.");
        }
    }

    private static object Json(FaultTrial trial) => new
    {
        trial.Number,
        trial.Fault.Station,
        Fault = trial.Fault.Kind,
        trial.Fault.AtS,
        trial.Fault.ForS,
        trial.Fault.Text,
        BrokenRules = trial.Broken.Select(RuleReport.Json),
        trial.Failure,
        trial.File,
    };

    private void WriteJson(Terminal terminal) => terminal.Json(new
    {
        Plant = PlantName,
        scenario.DurationS,
        scenario.Seed,
        FaultsTried = trials.Count,
        BrokenWithoutFault = alreadyBroken.Select(RuleReport.Json),
        Failed = Failed.Select(Json),
        Unsolved = Unsolved.Select(Json),
        Warnings = warnings,
    });

    private void WriteText(Terminal terminal)
    {
        string faults = trials.Count == 1 ? "fault" : "faults";
        terminal.Line($"Tried {trials.Count} random {faults} in simulated runs of {scenario.DurationS:0.###} s "
            + $"on the {PlantName} plant, with seed {scenario.Seed}.");
        terminal.Line(alreadyBroken.Count == 0
            ? "Without an added fault, no rule is broken."
            : "Without an added fault, these rules are already broken. They are not listed again for each fault.");
        RuleReport.Write(terminal, alreadyBroken);
        foreach (FaultTrial trial in trials.Where(trial => trial.File is not null))
        {
            terminal.Line();
            terminal.Line($"Fault {trial.Number}: {trial.Fault}.");
            RuleReport.Write(terminal, trial.Broken);
            if (trial.Failure is not null)
            {
                terminal.Line($"  It could not be judged. {trial.Failure}");
            }

            terminal.Line($"  Saved as {trial.File}");
        }

        terminal.Line();
        string hint = Failed.Any() ? " Replay one with: edgepump simulate FILE --out trace.csv" : "";
        terminal.Line($"{Failed.Count()} of {trials.Count} broke a rule.{hint}");
    }
}
