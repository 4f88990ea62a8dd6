namespace EdgePump.Bursts.Flow;

public enum MeterFaultKind
{
    Gap,
    Stuck,
    Spike,
}

/// <summary>From the first step at fault to the step after the last.</summary>
public sealed record MeterFault(MeterFaultKind Kind, long StartS, long EndS);

/// <summary>Knows what one meter's healthy readings look like, and finds those that are not flow.</summary>
/// <param name="StuckSteps">A value that repeats more often than this comes from a stuck meter.</param>
public sealed record MeterScreen(int StuckSteps, double Lowest, double Highest)
{
    private const int LongestSpikeSteps = 2;

    /// <summary>Whether zero means a shut valve or a pump at rest, for however long.</summary>
    internal bool IsStandby { get; init; }

    public static MeterScreen Learn(FlowSeries meter)
    {
        // A coarse meter at night, or a pump at rest, repeats itself every day; a stuck one goes well beyond that.
        int stepsPerDay = FlowSeries.DayS / meter.StepS;
        double dailyRun = Robust.Quantile(
            Repeats(meter.Values).Chunk(stepsPerDay).Select(day => (double)day.Max()),
            0.6);
        int stuckSteps = (int)
            Math.Clamp(2.5 * Robust.OrZero(dailyRun), Math.Max(4, 1800 / meter.StepS), 2 * stepsPerDay);
        double low = Robust.Quantile(meter.Values, 0.02);
        double high = Robust.Quantile(meter.Values, 0.98);
        return new MeterScreen(stuckSteps, low - (high - low), high + (high - low));
    }

    public bool IsWild(double value) => value < Lowest || value > Highest;

    /// <summary>Turns a stuck value into a gap from the step at which that could be known.</summary>
    public FlowSeries WithoutStuck(FlowSeries meter) =>
        meter with
        {
            Values =
            [
                .. meter.Values.Zip(Repeats(meter.Values), (flow, run) => IsStuck(flow, run) ? double.NaN : flow),
            ],
        };

    /// <summary>Turns every fault into a gap, with hindsight.</summary>
    public FlowSeries WithoutFaults(FlowSeries meter)
    {
        double[] values = [.. meter.Values];
        foreach (MeterFault fault in Faults(meter))
        {
            values.AsSpan(meter.IndexAt(fault.StartS)..meter.IndexAt(fault.EndS)).Fill(double.NaN);
        }

        return meter with { Values = values };
    }

    public IReadOnlyList<MeterFault> Faults(FlowSeries meter)
    {
        double[] values = meter.Values;
        int[] repeats = Repeats(values);
        IEnumerable<MeterFault> Find(
            MeterFaultKind kind,
            Func<int, bool> holds,
            int stepsBefore = 0,
            int longest = int.MaxValue) =>
            Runs(values.Length, holds)
                .Where(run => run.End - run.Start <= longest)
                .Select(run => new MeterFault(kind, meter.TimeAt(run.Start - stepsBefore), meter.TimeAt(run.End)));

        return [.. Find(MeterFaultKind.Gap, step => double.IsNaN(values[step]))
            .Concat(Find(MeterFaultKind.Stuck, step => IsStuck(values[step], repeats[step]), stepsBefore: StuckSteps))
            .Concat(Find(MeterFaultKind.Spike, step => IsWild(values[step]), longest: LongestSpikeSteps))
            .OrderBy(fault => fault.StartS)];
    }

    private bool IsStuck(double value, int repeats) => repeats > StuckSteps && !(IsStandby && value == 0);

    private static int[] Repeats(double[] values)
    {
        int[] repeats = new int[values.Length];
        for (int step = 0; step < values.Length; step++)
        {
            repeats[step] = step > 0 && values[step] == values[step - 1] ? repeats[step - 1] + 1 : 1;
        }

        return repeats;
    }

    private static IEnumerable<(int Start, int End)> Runs(int count, Func<int, bool> holds)
    {
        for (int step = 0; step < count; step++)
        {
            int start = step;
            while (step < count && holds(step))
            {
                step++;
            }

            if (step > start)
            {
                yield return (start, step);
            }
        }
    }
}
