using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Scenarios;

/// <summary>The pipes of a steady, rigid or elastic plant.</summary>
public sealed record NetworkSpec(PipeNetwork Model)
{
    /// <summary>The file that it came from, if any.</summary>
    public string? Path { get; init; }

    /// <summary>
    /// Whether the model's own patterns, controls and rules act, from the start of the run-in. They leave the stations'
    /// pumps alone.
    /// </summary>
    public bool FollowsSchedule { get; init; } = true;

    public double WaveSpeedMs { get; init; } = 1000;

    /// <summary>
    /// In the elastic plant, demands follow the root of the pressure as taps do, which damps waves. Otherwise they are
    /// fixed.
    /// </summary>
    public bool HasOrificeDemands { get; init; } = true;
}
