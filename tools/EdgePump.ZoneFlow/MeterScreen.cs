namespace EdgePump.Bursts.Flow;

/// <summary>The ways in which a meter's readings can fail to be flow.</summary>
public enum MeterFaultKind
{
    /// <summary>There is no reading.</summary>
    Gap,

    /// <summary>The very same value repeats for too long.</summary>
    Stuck,

    /// <summary>One or two readings are far outside the meter's usual range.</summary>
    Spike,
}

/// <summary>A fault from its first step to the step after its last, in Unix seconds.</summary>
public sealed record MeterFault(MeterFaultKind Kind, long StartS, long EndS);

/// <summary>
/// Data validation for one flow meter: the limits of its healthy readings, by which gaps, stuck values and spikes are
/// found and removed.
/// </summary>
/// <param name="StuckSteps">A value that repeats for more steps than this comes from a stuck meter.</param>
/// <param name="Lowest">A reading below this is an outlier.</param>
/// <param name="Highest">A reading above this is an outlier.</param>
public sealed record MeterScreen(int StuckSteps, double Lowest, double Highest)
{
    // A longer run of outliers may be a real burst, and is kept.
    private const int MaxSpikeSteps = 2;

    // A coarse meter at night, or a pump at rest, repeats itself every day. A stuck meter goes well beyond that.
    private const double TypicalDayQuantile = 0.6;
    private const double StuckRunFactor = 2.5;
    private const int MinStuckSteps = 4;
    private const int MinStuckS = 1800;
    private const int MaxStuckDays = 2;

    /// <summary>Whether zero means a shut valve or a pump at rest, for however long it lasts.</summary>
    internal bool IsStandby { get; init; }

    /// <summary>
    /// Learns the limits from the meter's own readings. The range from their 2 % to their 98 % quantile is widened by
    /// its own width on each side. Stuck is 2.5 times a typical day's longest run of one value.
    /// </summary>
    public static MeterScreen Learn(FlowSeries meter)
    {
        int stepsPerDay = FlowSeries.DayS / meter.StepS;
        IEnumerable<double> longestByDay = RunLengths(meter.Values).Chunk(stepsPerDay).Select(day => (double)day.Max());
        double typicalRun = GapStatistics.OrZero(GapStatistics.Quantile(longestByDay, TypicalDayQuantile));
        int minSteps = Math.Max(MinStuckSteps, MinStuckS / meter.StepS);
        int stuckSteps = (int)Math.Clamp(StuckRunFactor * typicalRun, minSteps, MaxStuckDays * stepsPerDay);

        double low = GapStatistics.Quantile(meter.Values, 0.02);
        double high = GapStatistics.Quantile(meter.Values, 0.98);
        return new MeterScreen(stuckSteps, low - (high - low), high + (high - low));
    }

    public bool IsOutlier(double value) => value < Lowest || value > Highest;

    [Obsolete("Use IsOutlier.")]
    public bool IsWild(double value) => IsOutlier(value);

    /// <summary>Turns a stuck value into a gap, but only from the step at which a live system could tell.</summary>
    public FlowSeries WithoutStuck(FlowSeries meter)
    {
        double Screen(double value, int runLength) => IsStuck(value, runLength) ? double.NaN : value;
        return meter with { Values = [.. meter.Values.Zip(RunLengths(meter.Values), Screen)] };
    }

    /// <summary>Turns the whole of every fault into a gap.</summary>
    public FlowSeries WithoutFaults(FlowSeries meter)
    {
        double[] values = [.. meter.Values];
        foreach (MeterFault fault in Faults(meter))
        {
            values.AsSpan(meter.IndexAt(fault.StartS)..meter.IndexAt(fault.EndS)).Fill(double.NaN);
        }

        return meter with { Values = values };
    }

    /// <summary>All faults, in order of time. A stuck value counts from its first step.</summary>
    public IReadOnlyList<MeterFault> Faults(FlowSeries meter)
    {
        double[] values = meter.Values;
        int[] runLengths = RunLengths(values);
        MeterFault Fault(MeterFaultKind kind, int start, int end) => new(kind, meter.TimeAt(start), meter.TimeAt(end));

        IEnumerable<MeterFault> gaps = Runs(values.Length, step => double.IsNaN(values[step]))
            .Select(run => Fault(MeterFaultKind.Gap, run.Start, run.End));
        IEnumerable<MeterFault> stuck = Runs(values.Length, step => IsStuck(values[step], runLengths[step]))
            .Select(run => Fault(MeterFaultKind.Stuck, run.Start - StuckSteps, run.End));
        IEnumerable<MeterFault> spikes = Runs(values.Length, step => IsOutlier(values[step]))
            .Where(run => run.End - run.Start <= MaxSpikeSteps)
            .Select(run => Fault(MeterFaultKind.Spike, run.Start, run.End));
        return [.. gaps.Concat(stuck).Concat(spikes).OrderBy(fault => fault.StartS)];
    }

    // For each step, how many steps in a row have had its value, itself included.
    private static int[] RunLengths(double[] values)
    {
        int[] lengths = new int[values.Length];
        for (int step = 0; step < values.Length; step++)
        {
            lengths[step] = step > 0 && values[step] == values[step - 1] ? lengths[step - 1] + 1 : 1;
        }

        return lengths;
    }

    // Each run of steps that meet the condition, from its first step to the step after its last.
    private static IEnumerable<(int Start, int End)> Runs(int stepCount, Func<int, bool> condition)
    {
        for (int step = 0; step < stepCount; step++)
        {
            int start = step;
            while (step < stepCount && condition(step))
            {
                step++;
            }

            if (step > start)
            {
                yield return (start, step);
            }
        }
    }

    private bool IsStuck(double value, int runLength) => runLength > StuckSteps && !(IsStandby && value == 0);
}
