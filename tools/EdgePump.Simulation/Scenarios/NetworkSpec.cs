using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Scenarios;

/// <summary>The pipe network of a steady, rigid or elastic plant: a scenario's <c>[network]</c> table.</summary>
public sealed record NetworkSpec(PipeNetwork Model)
{
    /// <summary>The highest <see cref="ModelErrorPct"/>.</summary>
    internal const double MaxModelErrorPct = 50;

    /// <summary>The file that it came from, if any.</summary>
    public string? Path { get; init; }

    /// <summary>
    /// Whether the model's own patterns, controls and rules act, from the start of the run-in. They leave the stations'
    /// pumps alone.
    /// </summary>
    public bool FollowsSchedule { get; init; } = true;

    /// <summary>
    /// Whether the model runs without any sudden change, as a real network does. Demands and reservoir heads ramp, the
    /// links that its controls operate take minutes to travel, tanks have float valves, and constant-power pumps have
    /// a head curve. The model's time 0 is then the scenario's 0 s: its schedule and tanks wait during the run-in.
    /// </summary>
    public bool HasSmoothSchedule { get; init; }

    /// <summary>
    /// The standard deviation by which the plant's roughness, wave speeds and demands differ from those of
    /// <see cref="Model"/>. The scenario's seed decides the differences.
    /// </summary>
    public double ModelErrorPct { get; init; }

    /// <summary>The speed of pressure waves on the elastic plant, in m/s.</summary>
    public double WaveSpeedMs { get; init; } = 1000;

    /// <summary>
    /// Whether demands on the elastic plant vary with the square root of the pressure, as taps do, which damps waves.
    /// Otherwise they are fixed.
    /// </summary>
    public bool HasOrificeDemands { get; init; } = true;

    /// <summary>Whether a run in real time joins the model's patterns at the present weekday and time of day.</summary>
    internal bool FollowsClock { get; init; }
}
