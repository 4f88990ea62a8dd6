namespace EdgePump.Simulation.Scenarios;

/// <summary>An action on a running simulation, at a set time.</summary>
public sealed record ScenarioEvent(double AtS, Action<Simulator> Apply)
{
    /// <summary>
    /// True for a failure of equipment, power or link, as opposed to what operators and customers do.
    /// </summary>
    internal bool IsFault { get; init; }

    /// <summary>Null for an event that was made in code.</summary>
    internal EventKind? Kind { get; init; }
}
