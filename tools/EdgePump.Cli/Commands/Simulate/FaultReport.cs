using EdgePump.Cli.Output;
using EdgePump.Simulation.Faults;
using EdgePump.Simulation.Rules;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>Prints the result of <c>simulate --faults</c>, as text or JSON: which faults broke which rules.</summary>
/// <param name="savedFiles">The path of each trial that did not pass.</param>
internal sealed class FaultReport(
    Scenario scenario,
    IReadOnlyList<BrokenRule> brokenWithoutFault,
    IReadOnlyList<FaultTrial> trials,
    IReadOnlyDictionary<FaultTrial, string> savedFiles,
    IReadOnlyList<string> warnings)
{
    /// <summary>False when the plant could not be simulated with one of the faults.</summary>
    public bool IsComplete => !Unsolved.Any();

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

    private object Json(FaultTrial trial) => new
    {
        trial.Number,
        trial.Fault.Station,
        Fault = trial.Fault.Kind,
        trial.Fault.AtS,
        trial.Fault.ForS,
        trial.Fault.Text,
        BrokenRules = trial.Broken.Select(RuleReport.Json),
        trial.Failure,
        File = savedFiles[trial],
    };

    private void WriteJson(Terminal terminal) => terminal.Json(new
    {
        Plant = scenario.Plant.Name(),
        scenario.DurationS,
        scenario.Seed,
        FaultsTried = trials.Count,
        BrokenWithoutFault = brokenWithoutFault.Select(RuleReport.Json),
        Failed = Failed.Select(Json),
        Unsolved = Unsolved.Select(Json),
        Warnings = warnings,
    });

    private void WriteText(Terminal terminal)
    {
        string faults = trials.Count == 1 ? "fault" : "faults";
        terminal.Line($"Tried {trials.Count} random {faults} in simulated runs of {scenario.DurationS:0.###} s "
            + $"on the {scenario.Plant.Name()} plant, with seed {scenario.Seed}.");
        terminal.Line(brokenWithoutFault.Count == 0
            ? "Without an added fault, no rule is broken."
            : "Without an added fault, these rules are already broken. They are not listed again for each fault.");
        RuleReport.Write(terminal, brokenWithoutFault);
        foreach (FaultTrial trial in trials.Where(savedFiles.ContainsKey))
        {
            terminal.Line();
            terminal.Line($"Fault {trial.Number}: {trial.Fault}.");
            RuleReport.Write(terminal, trial.Broken);
            if (trial.Failure is not null)
            {
                terminal.Line($"  It could not be judged. {trial.Failure}");
            }

            terminal.Line($"  Saved as {savedFiles[trial]}");
        }

        terminal.Line();
        string hint = Failed.Any() ? " Replay one with: edgepump simulate FILE --out trace.csv" : "";
        terminal.Line($"{Failed.Count()} of {trials.Count} broke a rule.{hint}");
    }
}
