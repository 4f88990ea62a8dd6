namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// A leak that follows the orifice law: its flow in m3/s is <paramref name="Coefficient"/> times the square root of the
/// pressure in m. On a network it is at a <paramref name="Node"/> or on a <see cref="Pipe"/>.
/// </summary>
public sealed record Burst(double Coefficient, Onset Onset, string? Node = null)
{
    /// <summary>The id of the pipe that it is on, in place of a node.</summary>
    public string? Pipe { get; init; }

    /// <summary>Its distance from that pipe's start node.</summary>
    public double OffsetM { get; init; }
}
