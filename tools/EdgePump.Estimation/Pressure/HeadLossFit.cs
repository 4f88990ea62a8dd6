using EdgePump.Common;
using MathNet.Numerics;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// A head-loss curve fitted to measured pressure drops, with the standard error of each of its parameters. The standard
/// error of a parameter that was given is 0.
/// </summary>
/// <remarks>
/// The model is <c>drop = static + loss (Q / Q0)^exponent</c>, where Q0 is the highest flow, rounded. It is fitted by
/// separable least squares: for a given exponent, static and loss are a linear regression, and a golden-section search
/// finds the exponent from 1 to 4 whose regression has the smallest residuals. The residuals are plain, not
/// logarithmic, since logarithms would let the smallest losses decide.
/// </remarks>
public sealed record HeadLossFit(HeadLossCurve Curve, double StaticStdM, double LossStdM, double ExponentStd)
{
    private const double MinExponent = 1;
    private const double MaxExponent = 4;
    private const double ExponentTolerance = 1e-4;

    /// <summary>The flows must span more than this share of the highest one to show a curve.</summary>
    private const double MinRelativeFlowRange = 0.05;

    /// <param name="dropsM">The discharge pressure less the end pressure, at each flow.</param>
    /// <param name="staticM">The static head if it is known, or null to fit it.</param>
    /// <param name="exponent">The exponent if it is known, or null to fit it.</param>
    /// <exception cref="CannotCompleteException">The flow hardly varies, or the drop does not rise with it.</exception>
    public static HeadLossFit Of(double[] flowsM3h, double[] dropsM, double? staticM = null, double? exponent = null)
    {
        double referenceM3h = Math.Max(1, Math.Round(flowsM3h.Max()));
        bool isFlowConstant = flowsM3h.Max() - flowsM3h.Min() <= MinRelativeFlowRange * referenceM3h;
        if (isFlowConstant && (staticM is null || exponent is null))
        {
            throw new CannotCompleteException(
                $"The flow stays between {flowsM3h.Min():0.#} and {flowsM3h.Max():0.#} m3/h, which shows no curve. "
                    + "Use a log of night and day, or give both the static head and the exponent.");
        }

        // The regressors belong to the loss and to the static head. A parameter that is given has a column of zeros.
        double[] flowRatios = Array.ConvertAll(flowsM3h, flow => flow / referenceM3h);
        double[] targetsM = Array.ConvertAll(dropsM, drop => drop - (staticM ?? 0));
        double[] Regressors(double ratio, double power) => [Math.Pow(ratio, power), staticM is null ? 1 : 0];
        LinearRegression Regress(double power) => new(flowRatios.Select(ratio => Regressors(ratio, power)), targetsM);

        double bestExponent = exponent ?? SearchExponent(power => Regress(power).ResidualSumOfSquares);
        double[] coefficients = Regress(bestExponent).Coefficients;
        var curve = new HeadLossCurve(staticM ?? coefficients[1], coefficients[0], referenceM3h, bestExponent);
        if (curve.LossM <= 0)
        {
            throw new CannotCompleteException(
                "The pressure drop does not rise with the flow. Are the discharge and the end swapped?");
        }

        // The standard errors come from the model's Jacobian at the solution. Its third column, the derivative with
        // respect to the exponent, carries the exponent's uncertainty into the other two.
        double[] JacobianRow(double ratio)
        {
            bool hasDerivative = exponent is null && ratio > 0;
            double derivative = hasDerivative ? curve.LossM * Math.Pow(ratio, bestExponent) * Math.Log(ratio) : 0;
            return [.. Regressors(ratio, bestExponent), derivative];
        }

        double[] errors = new LinearRegression(flowRatios.Select(JacobianRow), targetsM).StandardErrors;
        return new HeadLossFit(curve, StaticStdM: errors[1], LossStdM: errors[0], ExponentStd: errors[2]);
    }

    private static double SearchExponent(Func<double, double> sumOfSquares)
    {
        // The search needs a minimum inside its interval. So the interval is wider than the allowed range, and the cost
        // rises beyond that range.
        double PenalisedCost(double trial)
        {
            double allowed = Math.Clamp(trial, MinExponent, MaxExponent);
            return sumOfSquares(allowed) * (1 + Math.Abs(trial - allowed));
        }

        double best =
            FindMinimum.OfScalarFunctionConstrained(PenalisedCost, MinExponent - 1, MaxExponent + 1, ExponentTolerance);
        return Math.Clamp(best, MinExponent, MaxExponent);
    }
}
