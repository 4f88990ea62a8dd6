using EdgePump.Simulation.Faults;
using EdgePump.Simulation.Rules;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>What came of one fault.</summary>
/// <param name="Number">From 1, in the order in which the faults were drawn.</param>
internal sealed record FaultTrial(int Number, Fault Fault)
{
    /// <summary>Those that the scenario keeps without this fault.</summary>
    public IReadOnlyList<BrokenRule> Broken { get; init; } = [];

    /// <summary>Why the plant could not be simulated to the end, if it could not.</summary>
    public string? Failure { get; init; }

    /// <summary>Where its scenario was saved; null for a trial that passed.</summary>
    public string? File { get; init; }
}
