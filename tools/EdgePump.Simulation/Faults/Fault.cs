using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Faults;

/// <summary>One fault at one station, as the <c>[[event]]</c> tables that make it.</summary>
/// <param name="Kind">A short name for tallies, such as <c>discharge_stuck</c>.</param>
/// <param name="What">In plain words, without the time.</param>
internal sealed record Fault(string Kind, string Station, string What, IReadOnlyList<TomlTable> Events)
{
    public int AtS { get; init; }

    /// <summary>Null for one that lasts to the end.</summary>
    public int? ForS { get; init; }

    public string Text => ForS is null ? $"{What} from {AtS} s on" : $"{What} at {AtS} s for {ForS} s";

    public override string ToString() => $"at {Station}, {Text}";
}
