namespace EdgePump.Estimation.Calibration;

/// <summary>The result of calibrating a network model.</summary>
/// <param name="Values">One for each unknown, in their order.</param>
/// <param name="Iterations">The Gauss-Newton steps, or the training epochs of the neural method.</param>
/// <param name="Warnings">Reasons to distrust the result, as sentences for the user.</param>
public sealed record FitResult(IReadOnlyList<FittedValue> Values, int Iterations, IReadOnlyList<string> Warnings);

/// <summary>One calibrated roughness, diameter or reservoir head, in the model's SI units.</summary>
/// <param name="Std">The standard error of the value.</param>
/// <param name="IsDetermined">Whether the readings have at least halved the prior standard deviation.</param>
public sealed record FittedValue(Unknown Unknown, double Value, double Std, bool IsDetermined)
{
    private const double RelativeTolerance = 1e-9;

    /// <summary>A value at its bound usually stands for something that the model lacks, such as a shut valve.</summary>
    public bool IsAtBound =>
        Math.Min(Value - Unknown.Least, Unknown.Most - Value) <= RelativeTolerance * (Unknown.Most - Unknown.Least);
}
