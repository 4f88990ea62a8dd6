namespace EdgePump.Simulation.Scenarios;

public enum OnsetShape
{
    /// <summary>Complete after <see cref="Onset.OverS"/>; at once when that is 0.</summary>
    Linear,

    /// <summary><c>1 - exp(-(t - at) / over)</c>.</summary>
    Exponential,

    /// <summary><c>1 / (1 + exp(-(t - at) / over))</c>: half grown at <see cref="Onset.AtS"/>.</summary>
    Logistic,
}

/// <summary>How an outflow comes. From <paramref name="UntilS"/> it goes in the same way.</summary>
public sealed record Onset(
    double AtS, double OverS = 0, OnsetShape Shape = OnsetShape.Linear, double UntilS = double.PositiveInfinity)
{
    public double ShareAt(double timeS) => Rise(timeS - AtS) - (double.IsFinite(UntilS) ? Rise(timeS - UntilS) : 0);

    private double Rise(double elapsedS) => Shape switch
    {
        _ when OverS <= 0 => elapsedS >= 0 ? 1 : 0,
        OnsetShape.Logistic => 1 / (1 + Math.Exp(-elapsedS / OverS)),
        _ when elapsedS <= 0 => 0,
        OnsetShape.Exponential => 1 - Math.Exp(-elapsedS / OverS),
        _ => Math.Min(elapsedS / OverS, 1),
    };
}

/// <summary>A flow on top of the demand, or taken off it when negative. A lumped plant needs no node.</summary>
public sealed record Draw(double FlowM3h, Onset Onset, string? Node = null);

/// <summary>
/// An opening that passes <paramref name="Coefficient"/> times the root of the pressure in m, in m3/s.
/// </summary>
public sealed record Burst(double Coefficient, Onset Onset, string? Node = null)
{
    /// <summary>In place of a node.</summary>
    public string? Pipe { get; init; }

    /// <summary>From the pipe's start node.</summary>
    public double OffsetM { get; init; }
}
