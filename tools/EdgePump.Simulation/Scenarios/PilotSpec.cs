namespace EdgePump.Simulation.Scenarios;

/// <summary>Where a pilot goes when its actuator loses its power or the board's signal.</summary>
internal enum PilotFailure
{
    /// <summary>It stays where it is, as a motor-driven pilot does.</summary>
    Hold,

    /// <summary>It returns to its high stop.</summary>
    High,

    /// <summary>It returns to its low stop.</summary>
    Low,
}

/// <summary>
/// How a real pressure-reducing valve differs from the ideal one that its station assumes. It counts only where the
/// station's first settings have <c>valve.actuator = pilot</c>.
/// </summary>
internal sealed record PilotSpec
{
    /// <summary>How much more pressure the pilot holds than the station's settings say.</summary>
    public double ErrorM { get; init; }

    /// <summary>How far the outlet pressure falls for each m/s of velocity in the valve's bore.</summary>
    public double DroopM { get; init; }

    /// <summary>The time constant with which the main valve follows its pilot.</summary>
    public double LagS { get; init; } = 2;

    public PilotFailure Failure { get; init; }
}
