using EdgePump.Common;
using EdgePump.Simulation.Rules;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Faults;

/// <summary>One run of a scenario with one random fault added, and what came of it.</summary>
public sealed class FaultTrial
{
    private readonly Scenario _scenario;

    private FaultTrial(Scenario scenario, int number, SingleFault fault)
    {
        _scenario = scenario;
        Number = number;
        Fault = fault;
    }

    /// <summary>Counts from 1, in the order in which the faults were drawn.</summary>
    public int Number { get; }

    public SingleFault Fault { get; }

    /// <summary>A name for the trial's scenario file, without the extension, such as <c>007-pump-welded</c>.</summary>
    public string Name => $"{Number:000}-{Fault.Kind.Replace('_', '-')}";

    /// <summary>After <see cref="Run"/>: the rules that were broken with the fault, but not without it.</summary>
    public IReadOnlyList<BrokenRule> Broken { get; private set; } = [];

    /// <summary>
    /// After <see cref="Run"/>: why the plant could not be simulated to the end, or null if it could.
    /// </summary>
    public string? Failure { get; private set; }

    /// <summary>
    /// Draws faults that the scenario's stations can have, and makes a trial of each. The scenario's seed decides them,
    /// and a larger count begins with the same ones.
    /// </summary>
    /// <param name="scenario">One that was read by <see cref="ScenarioFile"/>.</param>
    public static IReadOnlyList<FaultTrial> Draw(Scenario scenario, int count)
    {
        var faults = new RandomFaults(scenario);
        return [.. Enumerable.Range(1, count).Select(number => new FaultTrial(scenario, number, faults.Next()))];
    }

    /// <summary>A warning if the scenario is too short for every rule to be tested, or else null.</summary>
    public static string? WarningIfTooShort(Scenario scenario)
    {
        if (scenario.DurationS >= StationRules.CountingWindowS)
        {
            return null;
        }

        double afterLatestFaultS = scenario.DurationS * (1 - RandomFaults.LatestStartFraction);
        string reason = afterLatestFaultS < StationRules.LowSupplyLimitS
            ? "a fault may come too late to break those that take four or ten minutes"
            : "starts and alarm changes are counted over 90 minutes";
        return $"At {scenario.DurationS:0.###} s the scenario is too short for the rules: {reason}. "
            + $"Set duration_s to {StationRules.CountingWindowS} or more.";
    }

    /// <summary>The text of a scenario file that replays this trial when it is saved in the given folder.</summary>
    public string ToToml(string folder) => ScenarioCopy.WithFault(_scenario, Fault, folder);

    /// <summary>
    /// Runs the trial from the text that <see cref="ToToml"/> gives, so that a replay cannot differ from it. Several
    /// trials may run at once.
    /// </summary>
    /// <param name="folder">Where the trial's scenario would be saved. Nothing is written.</param>
    /// <param name="brokenWithoutFault">The rules that the scenario breaks by itself. They are left out.</param>
    public void Run(
        string folder,
        IReadOnlyList<BrokenRule> brokenWithoutFault,
        CancellationToken cancellation = default)
    {
        bool IsNew(BrokenRule broken) =>
            !brokenWithoutFault.Any(before => before.Rule == broken.Rule && before.Station == broken.Station);

        Scenario faulty = ScenarioFile.Parse(ToToml(folder), Path.Combine(folder, $"{Name}.toml"));
        try
        {
            Broken = [.. RuleCheck.Run(faulty, cancellation).Where(IsNew)];
        }
        catch (CannotCompleteException failure)
        {
            Failure = failure.Message;
        }
    }
}
