using System.Collections.Concurrent;
using System.Diagnostics;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Simulation;
using EdgePump.Simulation.Faults;
using EdgePump.Simulation.Rules;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>Runs a scenario as it is, and then once with each of a number of random faults.</summary>
internal sealed class FaultSearch(Scenario scenario, FaultFolder folder, Terminal terminal)
{
    public const int MostFaults = 10_000;

    private const double MostStationHours = 100_000;
    private const double ProgressEveryS = 5;

    private readonly Lock _gate = new();
    private readonly Stopwatch _quiet = Stopwatch.StartNew();
    private readonly List<FaultTrial> _trials = [];
    private readonly List<string> _warnings = [];
    private List<BrokenRule> _alreadyBroken = [];

    public static void CheckSize(Scenario scenario, int count)
    {
        double hours = count * (scenario.RunInS + scenario.DurationS) / 3600 * scenario.Stations.Count;
        if (hours > MostStationHours)
        {
            throw new InputException($"--faults {count} would simulate {hours:N0} station hours, and the limit is "
                + $"{MostStationHours:N0}. Try fewer faults, or shorten duration_s.");
        }
    }

    public FaultReport Run(int count, CancellationToken cancellation)
    {
        WarnIfShort();
        RunAsItIs(cancellation);
        var faults = new RandomFaults(scenario);
        List<FaultTrial> waiting =
            [.. Enumerable.Range(1, count).Select(number => new FaultTrial(number, faults.Next()))];
        var options = new ParallelOptions
        {
            CancellationToken = cancellation,
            MaxDegreeOfParallelism = Environment.ProcessorCount,
        };
        Parallel.ForEach(
            Partitioner.Create(waiting, EnumerablePartitionerOptions.NoBuffering),
            options,
            trial => Keep(Try(trial, cancellation), count));
        return new FaultReport(scenario, _alreadyBroken, [.. _trials.OrderBy(trial => trial.Number)], _warnings);
    }

    private void Warn(string warning)
    {
        _warnings.Add(warning);
        terminal.Warn(warning);
    }

    private void WarnIfShort()
    {
        if (scenario.DurationS >= StationRules.WindowS)
        {
            return;
        }

        string untested = scenario.DurationS * (1 - RandomFaults.LatestShare) < StationRules.LowSupplyS
            ? "a fault may come too late to break those that take four or ten minutes"
            : "starts and alarm changes are counted over 90 minutes";
        Warn($"At {scenario.DurationS:0.###} s the scenario is too short for the rules: {untested}. "
            + $"Set duration_s to {StationRules.WindowS} or more.");
    }

    private void RunAsItIs(CancellationToken cancellation)
    {
        var simulator = new Simulator(scenario);
        var rules = new RuleCheck(simulator);
        simulator.Every(10, () => Progress($"Simulated {simulator.NowS:0} of {scenario.DurationS:0} s."));
        simulator.Run(cancellation);
        _alreadyBroken = rules.Broken(cancellation);
        RunReport.WarningsOfSetUp(simulator).ToList().ForEach(Warn);
        if (_alreadyBroken.Count > 0)
        {
            string names = string.Join(", ", _alreadyBroken.Select(broken => broken.Name).Distinct());
            Warn($"The scenario breaks a rule before any fault is added: {names}. Mend that first.");
        }
    }

    // The trial runs from the very text that is saved, so a replay cannot differ from it.
    private FaultTrial Try(FaultTrial trial, CancellationToken cancellation)
    {
        string name = $"{trial.Number:000}-{trial.Fault.Kind.Replace('_', '-')}";
        string text = ScenarioCopy.WithFault(scenario, trial.Fault, folder.Folder);
        Scenario faulty = ScenarioFile.Parse(text, Path.Combine(folder.Folder, $"{name}.toml"));
        try
        {
            trial = trial with { Broken = [.. RuleCheck.Run(faulty, cancellation).Where(IsNew)] };
        }
        catch (CannotCompleteException failure)
        {
            trial = trial with { Failure = failure.Message };
        }

        bool hasPassed = trial.Broken.Count == 0 && trial.Failure is null;
        return hasPassed ? trial : trial with { File = folder.Save(name, text) };
    }

    private bool IsNew(BrokenRule broken) =>
        !_alreadyBroken.Exists(before => before.Rule == broken.Rule && before.Station == broken.Station);

    private void Keep(FaultTrial trial, int count)
    {
        lock (_gate)
        {
            _trials.Add(trial);
            int failed = _trials.Count(each => each.Broken.Count > 0);
            Progress($"Tried {_trials.Count} of {count} faults; {failed} broke a rule.");
        }
    }

    private void Progress(string text)
    {
        if (_quiet.Elapsed.TotalSeconds > ProgressEveryS)
        {
            terminal.Note(text);
            _quiet.Restart();
        }
    }
}
