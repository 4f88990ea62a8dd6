using EdgePump.Common;
using MathNet.Numerics;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// Discharge less end pressure against flow: a static part, and friction that is <paramref name="LossM"/> at <paramref
/// name="FlowM3h"/>.
/// </summary>
public sealed record HeadLossCurve(double StaticM, double LossM, double FlowM3h, double Exponent)
{
    /// <summary>The R of R Q^exponent, with Q in m3/s.</summary>
    public double Resistance => LossM / Math.Pow(FlowM3h / 3600, Exponent);

    public double DropM(double flowM3h) => StaticM + (LossM * Math.Pow(Math.Max(0, flowM3h) / FlowM3h, Exponent));
}

/// <summary>A curve with the standard error of each fitted part; 0 for a part that was given.</summary>
public sealed record HeadLossFit(HeadLossCurve Curve, double StaticStdM, double LossStdM, double ExponentStd)
{
    private const double LeastExponent = 1;
    private const double GreatestExponent = 4;
    private const double LeastFlowSpread = 0.05;

    /// <summary>Least squares on the plain residuals, since logarithms would let the smallest losses decide.</summary>
    /// <exception cref="CannotCompleteException">The flow hardly varies, or the drop does not rise with it.</exception>
    public static HeadLossFit Of(double[] flowsM3h, double[] dropsM, double? staticM = null, double? exponent = null)
    {
        double topM3h = Math.Max(1, Math.Round(flowsM3h.Max()));
        if (flowsM3h.Max() - flowsM3h.Min() <= LeastFlowSpread * topM3h && (staticM is null || exponent is null))
        {
            throw new CannotCompleteException(
                $"The flow stays between {flowsM3h.Min():0.#} and {flowsM3h.Max():0.#} m3/h, "
                    + "which shows no curve. Use a log of night and day, or give both the static head and the exponent."
            );
        }

        double[] shares = Array.ConvertAll(flowsM3h, flow => flow / topM3h);
        double[] targetsM = Array.ConvertAll(dropsM, drop => drop - (staticM ?? 0));
        double[] Row(double share, double power) => [Math.Pow(share, power), staticM is null ? 1 : 0];
        LinearFit FitAt(double power) => new(shares.Select(share => Row(share, power)), targetsM);
        double best = exponent
            ?? Math.Clamp(BestExponent(power => FitAt(power).SquaredError), LeastExponent, GreatestExponent);
        LinearFit fit = FitAt(best);
        if (fit.Factors[0] <= 0)
        {
            throw new CannotCompleteException(
                "The pressure drop does not rise with the flow. Are the discharge and the end swapped?");
        }

        // The exponent's own column, linearised at the solution, lets its uncertainty into the others'.
        double Slope(double share) =>
            exponent is null && share > 0 ? fit.Factors[0] * Math.Pow(share, best) * Math.Log(share) : 0;
        double[] errors = new LinearFit(shares.Select(share => (double[])[.. Row(share, best), Slope(share)]), targetsM)
            .StandardErrors;
        return new HeadLossFit(
            new HeadLossCurve(staticM ?? fit.Factors[1], fit.Factors[0], topM3h, best),
            errors[1],
            errors[0],
            errors[2]);
    }

    private static double BestExponent(Func<double, double> squaredError) =>
        FindMinimum.OfScalarFunctionConstrained(
            power => squaredError(Math.Clamp(power, LeastExponent, GreatestExponent)) * (1
                + Math.Abs(power - Math.Clamp(power, LeastExponent, GreatestExponent))),
            LeastExponent - 1, GreatestExponent + 1, tolerance: 1e-4);
}
