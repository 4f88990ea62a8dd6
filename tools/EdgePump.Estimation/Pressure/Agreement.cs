using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EdgePump.Estimation.Pressure;

/// <summary>How well estimated pressures agree with measured ones.</summary>
/// <param name="R">Their correlation.</param>
/// <param name="T">
/// Student's t of that correlation, and <paramref name="PValue"/> the chance of it arising from nothing.
/// </param>
public sealed record Agreement(
    int Samples, double MeanAbsErrorM, double RmsErrorM, double MaxErrorM, double R2, double R, double T, double PValue)
{
    /// <summary>Of the measured pressures on the estimated ones: below 1 where the estimate swings too far.</summary>
    internal double Slope { get; private init; }

    public static Agreement Of(IReadOnlyList<double> measuredM, IReadOnlyList<double> estimatedM, int parameters)
    {
        double[] errorsM = [.. measuredM.Zip(estimatedM, (measured, estimated) => Math.Abs(measured - estimated))];
        double r = Correlation.Pearson(measuredM, estimatedM);
        double t = TOf(r, errorsM.Length, parameters);
        double meanSquare = errorsM.Average(error => error * error);
        return new Agreement(
            errorsM.Length, errorsM.Average(), Math.Sqrt(meanSquare), errorsM.Max(),
            1 - (meanSquare / measuredM.PopulationVariance()), r, t, TwoSidedP(t, errorsM.Length - parameters))
        {
            Slope = r * measuredM.StandardDeviation() / estimatedM.StandardDeviation(),
        };
    }

    internal static double TOf(double r, int samples, int parameters) =>
        Math.Abs(r) * Math.Sqrt((samples - parameters) / Math.Max(0, 1 - (r * r)));

    internal static double TwoSidedP(double t, double freedom) =>
        double.IsInfinity(t) ? 0
        : double.IsNaN(t) || !(freedom > 0) ? double.NaN
        : 2 * StudentT.CDF(0, 1, freedom, -Math.Abs(t));
}
