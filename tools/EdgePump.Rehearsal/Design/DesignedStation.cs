using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Design;

/// <summary>A station that drives pumps or a valve, and a sentence on what it does and why.</summary>
internal sealed record DesignedStation(StationSpec Spec, string Duty)
{
    /// <summary>Sentences on the alarms that it is likely to raise in a day without faults.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}
