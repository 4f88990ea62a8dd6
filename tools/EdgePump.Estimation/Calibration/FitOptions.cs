using EdgePump.Estimation.Readings;

namespace EdgePump.Estimation.Calibration;

/// <summary>What a calibration minimises. These are the three objectives of Kanoh and others.</summary>
public enum Objective
{
    /// <summary>
    /// The squared residuals, each over its sensor's noise, plus a Tikhonov term: the squared changes of the unknowns,
    /// each over its prior standard deviation.
    /// </summary>
    Weighted,

    /// <summary>
    /// The same without weights. Residuals are in m and m3/h. Changes are in m for a head, and otherwise logarithms.
    /// </summary>
    Plain,

    /// <summary>The weighted residuals alone, with no Tikhonov term.</summary>
    Residual,
}

/// <summary>How each Gauss-Newton step is computed. Both ways give the same step, apart from rounding.</summary>
public enum StepMethod
{
    /// <summary>By the pseudo-inverse of the normal equations.</summary>
    PseudoInverse,

    /// <summary>By one Kalman update for each reading, which is recursive least squares.</summary>
    Kalman,
}

/// <summary>The settings of a <see cref="GaussNewton"/> calibration.</summary>
public sealed record FitOptions
{
    public Objective Objective { get; init; }

    public StepMethod Method { get; init; }

    /// <summary>The standard deviations of the sensors' errors.</summary>
    public SensorNoise Noise { get; init; } = new();

    /// <summary>
    /// The weight of the Tikhonov term. By default it is the variance of the weighted residuals, so that exact readings
    /// are fitted exactly.
    /// </summary>
    public double? Alpha { get; init; }
}
