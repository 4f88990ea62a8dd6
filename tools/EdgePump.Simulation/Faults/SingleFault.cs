using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Faults;

/// <summary>One fault at one station, which can be added to a scenario.</summary>
public sealed class SingleFault
{
    private readonly string _description;

    /// <param name="description">What happens, in plain words and without the time.</param>
    internal SingleFault(string kind, string station, string description, IReadOnlyList<EditableTable> events)
    {
        Kind = kind;
        Station = station;
        _description = description;
        Events = events;
    }

    /// <summary>A short name for counting faults by kind, such as <c>discharge_stuck</c>.</summary>
    public string Kind { get; }

    /// <summary>The station's id.</summary>
    public string Station { get; }

    /// <summary>When it begins.</summary>
    public int AtS { get; internal init; }

    /// <summary>How long it lasts; null for the rest of the run.</summary>
    public int? ForS { get; internal init; }

    /// <summary>What happens and when, in plain words.</summary>
    public string Text => ForS is null ? $"{_description} from {AtS} s on" : $"{_description} at {AtS} s for {ForS} s";

    /// <summary>The <c>[[event]]</c> tables that cause it.</summary>
    internal IReadOnlyList<EditableTable> Events { get; }

    public override string ToString() => $"at {Station}, {Text}";
}
