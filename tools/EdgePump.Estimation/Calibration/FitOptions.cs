using EdgePump.Estimation.Readings;

namespace EdgePump.Estimation.Calibration;

/// <summary>Kanoh's three objectives.</summary>
public enum Objective
{
    /// <summary>Residuals weighted by their noise, plus the changes weighted by how far each kind may be off.</summary>
    Weighted,

    /// <summary>Plain residuals in m and m3/h, plus plain changes: logarithms, or m for a head.</summary>
    Plain,

    /// <summary>Weighted residuals alone.</summary>
    Residual,
}

public enum StepMethod
{
    PseudoInverse,
    Kalman,
}

public sealed record FitOptions
{
    public Objective Objective { get; init; }

    public StepMethod Method { get; init; }

    public SensorNoise Noise { get; init; } = new();

    /// <summary>
    /// The weight of the changes. By default it follows the misfit, so exact readings are followed exactly.
    /// </summary>
    public double? Alpha { get; init; }
}

/// <param name="IsDetermined">
/// False where the readings have not even halved the doubt that there was without them.
/// </param>
public sealed record FittedValue(Unknown Unknown, double Value, double Std, bool IsDetermined)
{
    public bool IsAtBound =>
        Math.Min(Value - Unknown.Least, Unknown.Most - Value) <= 1e-9 * (Unknown.Most - Unknown.Least);
}

public sealed record FitResult(IReadOnlyList<FittedValue> Values, int Iterations, IReadOnlyList<string> Warnings);
