namespace EdgePump.Hydraulics;

/// <summary>The settings of an <see cref="ElasticSolver"/>, which simulates water hammer.</summary>
public sealed record ElasticOptions
{
    /// <summary>
    /// A wave crosses each pipe in a whole number of steps, so this is also the resolution of arrival times.
    /// </summary>
    public double TimeStepS { get; init; } = 0.01;

    /// <summary>The speed of pressure waves in every pipe, in m/s.</summary>
    public double WaveSpeedMs { get; init; } = 1000;

    /// <summary>The wave speed of each pipe, in m/s. Where given, it replaces <see cref="WaveSpeedMs"/>.</summary>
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
/// Where and when a junction's pressure first fell to vapour pressure. The column separation that would follow is not
/// modelled.
/// </summary>
public readonly record struct VapourEvent(Node Node, double TimeS);
