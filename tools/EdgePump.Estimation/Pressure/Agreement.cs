using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EdgePump.Estimation.Pressure;

/// <summary>Goodness-of-fit statistics for estimated pressures against measured ones.</summary>
/// <param name="Samples">The number n of pairs that were compared.</param>
/// <param name="R2">The coefficient of determination: 1 - mean squared error / variance of the measurements.</param>
/// <param name="R">Pearson's correlation coefficient.</param>
/// <param name="T">Student's t of the correlation, |R| sqrt((n - k) / (1 - R * R)), for k fitted parameters.</param>
/// <param name="PValue">The two-sided probability of so large a t if there were no correlation.</param>
public sealed record Agreement(
    int Samples, double MeanAbsErrorM, double RmsErrorM, double MaxErrorM, double R2, double R, double T, double PValue)
{
    /// <summary>
    /// The slope of the regression of the measured pressures on the estimated ones. It is below 1 if the estimates vary
    /// more than the measurements do.
    /// </summary>
    internal double Slope { get; private init; }

    /// <param name="parameters">How many parameters were fitted to these measurements.</param>
    public static Agreement Of(IReadOnlyList<double> measuredM, IReadOnlyList<double> estimatedM, int parameters)
    {
        double[] errorsM = [.. measuredM.Zip(estimatedM, (measured, estimated) => Math.Abs(measured - estimated))];
        double meanSquare = errorsM.Average(error => error * error);
        double r2 = 1 - (meanSquare / measuredM.PopulationVariance());
        double r = Correlation.Pearson(measuredM, estimatedM);
        double t = CorrelationT(r, errorsM.Length, parameters);
        double pValue = TwoSidedPValue(t, errorsM.Length - parameters);
        return new Agreement(errorsM.Length, errorsM.Average(), Math.Sqrt(meanSquare), errorsM.Max(), r2, r, t, pValue)
        {
            Slope = r * measuredM.StandardDeviation() / estimatedM.StandardDeviation(),
        };
    }

    internal static double CorrelationT(double r, int samples, int parameters) =>
        Math.Abs(r) * Math.Sqrt((samples - parameters) / Math.Max(0, 1 - (r * r)));

    internal static double TwoSidedPValue(double t, double degreesOfFreedom)
    {
        if (double.IsInfinity(t))
        {
            return 0;
        }

        bool isDefined = !double.IsNaN(t) && degreesOfFreedom > 0;
        return isDefined ? 2 * StudentT.CDF(0, 1, degreesOfFreedom, -Math.Abs(t)) : double.NaN;
    }
}
