using System.Numerics.Tensors;

namespace EdgePump.Bursts.Flow;

/// <summary>
/// Statistics of a series for each slot. A slot is a time of day on one type of day: the slots of a workday come first,
/// then those of a Saturday, then those of a Sunday.
/// </summary>
/// <remarks>
/// A few weeks give only a few readings in each slot. So sums and counts are smoothed over neighbouring times with a
/// triangular window, and each day type is shrunk toward the mean of all days at that time:
/// <code>
/// mean[slot] = (sum[slot] + k mean of all days) / (count[slot] + k)      k is the prior's weight, in days
/// </code>
/// </remarks>
/// <param name="slots">The slot of each step of the series. In the series, NaN is a gap.</param>
internal sealed class SlotStatistics(int[] slots, int stepsPerDay)
{
    private const double MeanHalfWindowH = 0.25;
    private const double MeanPriorDays = 0.05;
    private const double DeviationHalfWindowH = 1;
    private const double DeviationPriorDays = 8;
    private const double ClipMeanErrors = 3;

    private int SlotCount => DemandCalendar.DayTypeCount * stepsPerDay;

    public double[] Means(double[] values) => SmoothedMeans(values, MeanHalfWindowH, MeanPriorDays);

    /// <summary>
    /// The root mean square of the errors. Each is first clipped at three times its slot's mean absolute error, so that
    /// one bad day does not make its hours look noisy.
    /// </summary>
    public double[] Deviations(double[] errors, double minDeviation)
    {
        double[] sizes = Array.ConvertAll(errors, Math.Abs);
        double[] meanSizes = SmoothedMeans(sizes, DeviationHalfWindowH, DeviationPriorDays);
        double[] squares = new double[errors.Length];
        for (int step = 0; step < errors.Length; step++)
        {
            double clipped = Math.Min(sizes[step], ClipMeanErrors * meanSizes[slots[step]]);
            squares[step] = clipped * clipped;
        }

        double[] variances = SmoothedMeans(squares, DeviationHalfWindowH, DeviationPriorDays);
        return Array.ConvertAll(variances, variance => Math.Max(Math.Sqrt(variance), minDeviation));
    }

    /// <summary>The median of each slot's own values, without smoothing.</summary>
    public double[] Medians(double[] values)
    {
        ILookup<int, double> bySlot = slots.Zip(values).ToLookup(step => step.First, step => step.Second);
        return [.. Enumerable.Range(0, SlotCount).Select(slot => GapStatistics.Median(bySlot[slot]))];
    }

    /// <summary>The sum and the number of each slot's own values, without smoothing.</summary>
    public (double[] Sums, double[] Counts) SumsAndCounts(double[] values)
    {
        double[] sums = new double[SlotCount];
        double[] counts = new double[SlotCount];
        for (int step = 0; step < values.Length; step++)
        {
            if (!double.IsNaN(values[step]))
            {
                sums[slots[step]] += values[step];
                counts[slots[step]]++;
            }
        }

        return (sums, counts);
    }

    private double[] SmoothedMeans(double[] values, double halfWindowH, double priorDays)
    {
        (double[] ownSums, double[] ownCounts) = SumsAndCounts(values);
        double overallMean = GapStatistics.OrZero(ownSums.Sum() / ownCounts.Sum());
        int halfWindow = (int)(stepsPerDay * halfWindowH / 24);
        double[] sums = SmoothOverTimeOfDay(ownSums, halfWindow);
        double[] counts = SmoothOverTimeOfDay(ownCounts, halfWindow);
        double[] means = new double[SlotCount];
        for (int workday = 0; workday < stepsPerDay; workday++)
        {
            int saturday = workday + stepsPerDay;
            int sunday = saturday + stepsPerDay;
            double count = counts[workday] + counts[saturday] + counts[sunday];
            double meanOfAllDays = count > 0 ? (sums[workday] + sums[saturday] + sums[sunday]) / count : overallMean;
            for (int slot = workday; slot < SlotCount; slot += stepsPerDay)
            {
                means[slot] = (sums[slot] + (priorDays * meanOfAllDays)) / (counts[slot] + priorDays);
            }
        }

        return means;
    }

    // The window's weights add up to 1. It wraps around midnight within each day type.
    private double[] SmoothOverTimeOfDay(double[] bySlot, int halfWindow)
    {
        double[] smoothed = new double[bySlot.Length];
        for (int dayStart = 0; dayStart < bySlot.Length; dayStart += stepsPerDay)
        {
            ReadOnlySpan<double> day = bySlot.AsSpan(dayStart, stepsPerDay);
            double[] wrapped = [.. day[^halfWindow..], .. day, .. day[..halfWindow]];
            Span<double> result = smoothed.AsSpan(dayStart, stepsPerDay);
            for (int offset = -halfWindow; offset <= halfWindow; offset++)
            {
                double weight = (halfWindow + 1.0 - Math.Abs(offset)) / ((halfWindow + 1) * (halfWindow + 1));
                TensorPrimitives.MultiplyAdd(wrapped.AsSpan(halfWindow + offset, stepsPerDay), weight, result, result);
            }
        }

        return smoothed;
    }
}
