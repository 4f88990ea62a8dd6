using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Scenarios;

/// <summary>The pipe network of a steady, rigid or elastic plant: a scenario's <c>[network]</c> table.</summary>
public sealed record NetworkSpec(PipeNetwork Model)
{
    /// <summary>The file that it came from, if any.</summary>
    public string? Path { get; init; }

    /// <summary>
    /// Whether the model's own patterns, controls and rules act, from the start of the run-in. They leave the stations'
    /// pumps alone.
    /// </summary>
    public bool FollowsSchedule { get; init; } = true;

    /// <summary>The speed of pressure waves on the elastic plant, in m/s.</summary>
    public double WaveSpeedMs { get; init; } = 1000;

    /// <summary>
    /// Whether demands on the elastic plant vary with the square root of the pressure, as taps do, which damps waves.
    /// Otherwise they are fixed.
    /// </summary>
    public bool HasOrificeDemands { get; init; } = true;
}
