using System.Numerics.Tensors;

namespace EdgePump.Bursts.Flow;

/// <summary>Means and spreads by day type and time of day. A day type with few days leans on the others.</summary>
internal sealed class SlotStatistics(int[] slots, int stepsPerDay)
{
    private const double MeanReachH = 0.25;
    private const double SpreadReachH = 1;
    private const double SpreadBorrowedDays = 8;
    private const double OutlierSpreads = 3;

    /// <summary>The mean of each slot and its near neighbours.</summary>
    public double[] Mean(double[] values) => Smoothed(values, (int)(stepsPerDay * MeanReachH / 24), borrowedDays: 0.05);

    /// <summary>
    /// The root mean square, with wild values pulled in so that one bad day does not blind its hours.
    /// </summary>
    public double[] Spread(double[] errors, double least)
    {
        int reach = (int)(stepsPerDay * SpreadReachH / 24);
        double[] rough = Smoothed(Array.ConvertAll(errors, Math.Abs), reach, SpreadBorrowedDays);
        double[] squares = new double[errors.Length];
        for (int step = 0; step < errors.Length; step++)
        {
            double error = Math.Min(Math.Abs(errors[step]), OutlierSpreads * rough[slots[step]]);
            squares[step] = error * error;
        }

        return Array.ConvertAll(Smoothed(squares, reach, SpreadBorrowedDays), square =>
            Math.Max(Math.Sqrt(square), least));
    }

    public double[] Median(double[] values)
    {
        ILookup<int, double> bySlot = slots.Zip(values).ToLookup(step => step.First, step => step.Second);
        return
        [
            .. Enumerable.Range(0, DemandCalendar.DayTypes * stepsPerDay).Select(slot => Robust.Median(bySlot[slot])),
        ];
    }

    private double[] Smoothed(double[] values, int reach, double borrowedDays)
    {
        double[] sums = new double[DemandCalendar.DayTypes * stepsPerDay];
        double[] counts = new double[sums.Length];
        for (int step = 0; step < values.Length; step++)
        {
            if (!double.IsNaN(values[step]))
            {
                sums[slots[step]] += values[step];
                counts[slots[step]]++;
            }
        }

        double overall = Robust.OrZero(sums.Sum() / counts.Sum());
        sums = Blur(sums, reach);
        counts = Blur(counts, reach);
        double[] means = new double[sums.Length];
        for (int time = 0; time < stepsPerDay; time++)
        {
            int saturday = time + stepsPerDay;
            int sunday = saturday + stepsPerDay;
            double days = counts[time] + counts[saturday] + counts[sunday];
            double anyDay = days > 0 ? (sums[time] + sums[saturday] + sums[sunday]) / days : overall;
            foreach (int slot in (ReadOnlySpan<int>)[time, saturday, sunday])
            {
                means[slot] = (sums[slot] + (borrowedDays * anyDay)) / (counts[slot] + borrowedDays);
            }
        }

        return means;
    }

    // A triangular window around the clock, within each day type.
    private double[] Blur(double[] bySlot, int reach)
    {
        double[] blurred = new double[bySlot.Length];
        for (int dayStart = 0; dayStart < bySlot.Length; dayStart += stepsPerDay)
        {
            ReadOnlySpan<double> day = bySlot.AsSpan(dayStart, stepsPerDay);
            double[] wrapped = [.. day[^reach..], .. day, .. day[..reach]];
            Span<double> result = blurred.AsSpan(dayStart, stepsPerDay);
            for (int offset = -reach; offset <= reach; offset++)
            {
                double weight = (reach + 1.0 - Math.Abs(offset)) / ((reach + 1) * (reach + 1));
                TensorPrimitives.MultiplyAdd(wrapped.AsSpan(reach + offset, stepsPerDay), weight, result, result);
            }
        }

        return blurred;
    }
}
