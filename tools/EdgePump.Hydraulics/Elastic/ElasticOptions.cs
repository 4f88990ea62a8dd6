namespace EdgePump.Hydraulics;

public sealed record ElasticOptions
{
    /// <summary>
    /// A wave crosses each pipe in a whole number of steps, so this is also the resolution of arrival times.
    /// </summary>
    public double TimeStepS { get; init; } = 0.01;

    public double WaveSpeedMs { get; init; } = 1000;

    /// <summary>Where given, it replaces <see cref="WaveSpeedMs"/>.</summary>
    public Func<Pipe, double>? WaveSpeedOf { get; init; }

    /// <summary>
    /// Demands follow the root of pressure, as open taps do, and are met in full at the pressure of the steady state.
    /// If not, they are fixed or pressure-driven as the model says.
    /// </summary>
    public bool OrificeDemands { get; init; }

    /// <summary>
    /// PRVs, PSVs and FCVs stay at their steady opening, as real ones do for some seconds. If not, they act at once.
    /// </summary>
    public bool HoldRegulators { get; init; }
}

/// <summary>
/// The first time a junction's pressure fell to vapour. The column would part there, which is not modelled.
/// </summary>
public readonly record struct VapourEvent(Node Node, double TimeS);
