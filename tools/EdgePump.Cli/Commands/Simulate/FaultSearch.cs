using System.Collections.Concurrent;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Simulation;
using EdgePump.Simulation.Faults;
using EdgePump.Simulation.Rules;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>
/// The work of <c>simulate --faults</c>. It runs a scenario as it is, and then once with each of a number of random
/// faults, on all processor cores. Each trial that does not pass is saved as a scenario as soon as it ends.
/// </summary>
internal sealed class FaultSearch(Scenario scenario, FaultFolder folder, Terminal terminal)
{
    public const int MaxFaults = 10_000;

    private const double MaxStationHours = 100_000;

    private readonly Lock _lock = new();
    private readonly ProgressNotes _progress = new(terminal);
    private readonly ConcurrentDictionary<FaultTrial, string> _savedFiles = new();
    private readonly List<string> _warnings = [];
    private int _triedCount;
    private int _failedCount;

    /// <summary>Refuses a search that would take too long.</summary>
    public static void CheckSize(Scenario scenario, int count)
    {
        double hours = count * (scenario.RunInS + scenario.DurationS) / 3600 * scenario.Stations.Count;
        if (hours > MaxStationHours)
        {
            throw new InputException($"--faults {count} would simulate {hours:N0} station hours, and the limit is "
                + $"{MaxStationHours:N0}. Try fewer faults, or shorten duration_s.");
        }
    }

    public FaultReport Run(int count, CancellationToken cancellation)
    {
        if (FaultTrial.WarningIfTooShort(scenario) is { } tooShort)
        {
            Warn(tooShort);
        }

        IReadOnlyList<BrokenRule> brokenWithoutFault = RunWithoutFault(cancellation);
        IReadOnlyList<FaultTrial> trials = FaultTrial.Draw(scenario, count);
        var options = new ParallelOptions
        {
            CancellationToken = cancellation,
            MaxDegreeOfParallelism = Environment.ProcessorCount,
        };

        // Trials differ much in length, so each thread takes only one at a time.
        Parallel.ForEach(Partitioner.Create(trials, EnumerablePartitionerOptions.NoBuffering), options, trial =>
        {
            trial.Run(folder.Folder, brokenWithoutFault, cancellation);
            SaveUnlessPassed(trial);
            ReportProgress(trial, count);
        });
        return new FaultReport(scenario, brokenWithoutFault, trials, _savedFiles, _warnings);
    }

    private IReadOnlyList<BrokenRule> RunWithoutFault(CancellationToken cancellation)
    {
        var simulator = new Simulator(scenario);
        LimitWarnings.Find(scenario).ToList().ForEach(Warn);
        var rules = new RuleCheck(simulator);
        _progress.Follow(simulator);
        simulator.Run(cancellation);
        IReadOnlyList<BrokenRule> broken = rules.FindBroken(cancellation);
        SimulationReport.SetUpWarnings(simulator).ForEach(Warn);
        if (broken.Count > 0)
        {
            string names = string.Join(", ", broken.Select(rule => rule.Name).Distinct());
            Warn($"The scenario breaks a rule before any fault is added: {names}. Mend that first.");
        }

        return broken;
    }

    private void SaveUnlessPassed(FaultTrial trial)
    {
        if (trial.Broken.Count > 0 || trial.Failure is not null)
        {
            _savedFiles[trial] = folder.Save(trial.Name, trial.ToToml(folder.Folder));
        }
    }

    private void ReportProgress(FaultTrial finished, int count)
    {
        lock (_lock)
        {
            _triedCount++;
            if (finished.Broken.Count > 0)
            {
                _failedCount++;
            }

            _progress.Offer($"Tried {_triedCount} of {count} faults; {_failedCount} broke a rule.");
        }
    }

    private void Warn(string warning)
    {
        _warnings.Add(warning);
        terminal.Warn(warning);
    }
}
