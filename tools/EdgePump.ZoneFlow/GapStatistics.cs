using MathNet.Numerics.Statistics;

namespace EdgePump.Bursts.Flow;

/// <summary>
/// Statistics of readings in which NaN marks a gap. Gaps are skipped, and the result is NaN when nothing is left.
/// </summary>
internal static class GapStatistics
{
    /// <summary>A normal distribution's standard deviation over its median absolute deviation.</summary>
    public const double SigmaPerMad = 1.4826;

    public static double Median(IEnumerable<double> values) => Quantile(values, 0.5);

    /// <summary>Interpolates between the sorted values, as R and Excel do.</summary>
    public static double Quantile(IEnumerable<double> values, double probability) =>
        ArrayStatistics.QuantileCustomInplace([.. values.Where(double.IsFinite)], probability, QuantileDefinition.R7);

    /// <summary>NaN unless at least <paramref name="minShare"/> of the values are there.</summary>
    public static double Mean(ReadOnlySpan<double> values, double minShare = 0)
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

        return count > 0 && count >= minShare * values.Length ? sum / count : double.NaN;
    }

    /// <summary>The mean of each value and up to <paramref name="halfWidth"/> on either side of it.</summary>
    public static double[] MovingAverage(double[] values, int halfWidth)
    {
        double[] means = new double[values.Length];
        for (int centre = 0; centre < values.Length; centre++)
        {
            int from = Math.Max(0, centre - halfWidth);
            int until = Math.Min(values.Length, centre + halfWidth + 1);
            means[centre] = Mean(values.AsSpan(from..until));
        }

        return means;
    }

    /// <summary>Smooths a day's hourly values, without gaps, with the weights 1, 2, 1 around the clock.</summary>
    public static double[] SmoothOverHours(double[] byHour)
    {
        double At(int hour) => byHour[(hour + byHour.Length) % byHour.Length];
        return [.. byHour.Select((value, hour) => (At(hour - 1) + (2 * value) + At(hour + 1)) / 4)];
    }

    public static double OrElse(double value, double fallback) => double.IsNaN(value) ? fallback : value;

    public static double OrZero(double value) => OrElse(value, 0);
}
