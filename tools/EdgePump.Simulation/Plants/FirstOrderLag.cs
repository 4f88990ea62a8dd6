namespace EdgePump.Simulation.Plants;

/// <summary>
/// A first-order lag, T dy/dt = u - y, in the discrete form that is exact when the input u is constant over a step dt:
/// <code>
/// y[k+1] = y[k] + alpha (u - y[k]),   alpha = 1 - exp(-dt / T)
/// </code>
/// </summary>
internal static class FirstOrderLag
{
    // A decay that went on into subnormal numbers would slow every later step.
    private const double SettledWithin = 1e-9;

    /// <summary>The fraction of the remaining distance that the output covers in one step.</summary>
    public static double Alpha(double stepS, double timeConstantS) =>
        timeConstantS > 0 ? 1 - Math.Exp(-stepS / timeConstantS) : 1;

    /// <summary>The output one step later.</summary>
    public static double Step(double output, double input, double alpha) =>
        Math.Abs(input - output) > SettledWithin ? output + ((input - output) * alpha) : input;
}
