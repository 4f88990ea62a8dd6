using MathNet.Numerics.Statistics;

namespace EdgePump.Bursts.Flow;

/// <summary>Statistics that skip gaps, and give NaN when nothing is left.</summary>
internal static class Robust
{
    /// <summary>A normal distribution's standard deviation over its median absolute deviation.</summary>
    public const double SigmaPerMad = 1.4826;

    public static double Median(IEnumerable<double> values) => Quantile(values, 0.5);

    public static double Quantile(IEnumerable<double> values, double share) =>
        ArrayStatistics.QuantileCustomInplace([.. values.Where(double.IsFinite)], share, QuantileDefinition.R7);

    /// <summary>NaN unless at least <paramref name="leastShare"/> of the values are there.</summary>
    public static double Mean(ReadOnlySpan<double> values, double leastShare = 0)
    {
        double sum = 0;
        int count = 0;
        foreach (double value in values)
        {
            if (!double.IsNaN(value))
            {
                sum += value;
                count++;
            }
        }

        return count > 0 && count >= leastShare * values.Length ? sum / count : double.NaN;
    }

    public static double OrZero(double value) => double.IsNaN(value) ? 0 : value;
}
