using EdgePump.Common;

namespace EdgePump.Bursts.Flow;

/// <summary>
/// The evenly spaced times onto which a meter's readings are resampled. The value at each step is the mean of the
/// readings since the step before.
/// </summary>
/// <param name="PhaseS">How far the steps lie after the whole multiples of the step, in Unix time.</param>
/// <param name="IsEven">True where the readings themselves lie on the steps, give or take a logger's jitter.</param>
public sealed record FlowGrid(int StepS, int PhaseS = 0, bool IsEven = false)
{
    /// <summary>The most steps that a series may have.</summary>
    public const int StepLimit = 6_000_000;

    /// <summary>The longest usual interval between readings that is accepted.</summary>
    public const double LongestIntervalS = FlowSeries.HourS * (1 + JitterShare);

    // Readings are even if most of them are within a tenth of a step of the grid.
    private const double JitterShare = 0.1;
    private const double MinShareOnGrid = 0.8;

    // A logger's interval may have been changed, so only its latest readings are looked at.
    private const int RecentReadings = 5000;
    private const int PhaseResolutionS = 30;

    // For uneven readings, the step must be at least as long as this share of their intervals.
    private const double IntervalQuantile = 0.9;

    private static readonly int[] LoggerStepsS = [60, 120, 180, 240, 300, 360, 600, 720, 900, 1200, 1800, 3600];
    private static readonly int[] ResamplingStepsS = [300, 600, 900, 1800, 3600];

    /// <summary>
    /// The readings' own grid if they have one, and otherwise the shortest round step that few intervals exceed.
    /// </summary>
    /// <exception cref="InputException">The readings are more than an hour apart.</exception>
    public static FlowGrid Fit(ReadOnlySpan<double> timesS)
    {
        double[] recentS = timesS[Math.Max(0, timesS.Length - RecentReadings)..].ToArray();
        double usualS = recentS.Length > 1 ? UsualIntervalS(recentS) : FlowSeries.HourS;
        if (usualS > LongestIntervalS)
        {
            throw new InputException(
                $"the readings are {usualS / FlowSeries.HourS:0.#} h apart, and at least one an hour is needed.");
        }

        int stepS = LoggerStepsS.MinBy(step => Math.Abs(step - usualS));
        int phaseS = UsualPhaseS(recentS, stepS);
        double jitterS = JitterShare * stepS;
        int onGrid = recentS.Count(timeS => Math.Abs(Math.IEEERemainder(timeS - phaseS, stepS)) <= jitterS);
        if (Math.Abs(usualS - stepS) <= jitterS && onGrid >= MinShareOnGrid * recentS.Length)
        {
            return new FlowGrid(stepS, phaseS, IsEven: true);
        }

        double longIntervalS = GapStatistics.Quantile(IntervalsS(recentS), IntervalQuantile);
        return new FlowGrid(ResamplingStepsS.FirstOrDefault(step => step >= longIntervalS, FlowSeries.HourS));
    }

    /// <summary>The median interval between rising times; NaN for fewer than two.</summary>
    public static double UsualIntervalS(double[] timesS) => GapStatistics.Median(IntervalsS(timesS));

    /// <summary>
    /// Resamples readings onto the grid. A step without a reading is NaN. The times must rise, and there must be at
    /// least one.
    /// </summary>
    public FlowSeries Place(ReadOnlySpan<double> timesS, ReadOnlySpan<double> values)
    {
        long firstStep = StepOf(timesS[0]);
        long stepCount = StepOf(timesS[^1]) - firstStep + 1;
        if (stepCount > StepLimit)
        {
            throw new InputException(
                $"the times span {stepCount} steps of {StepS} s, and the limit is {StepLimit}. Is a year mistyped?");
        }

        double[] means = new double[stepCount];
        int[] counts = new int[stepCount];
        for (int reading = 0; reading < timesS.Length; reading++)
        {
            if (double.IsFinite(values[reading]))
            {
                // A running mean of equal readings is exactly that reading, so a stuck meter can still be recognised.
                long step = StepOf(timesS[reading]) - firstStep;
                counts[step]++;
                means[step] += (values[reading] - means[step]) / counts[step];
            }
        }

        double[] withGaps = [.. means.Zip(counts, (mean, count) => count > 0 ? mean : double.NaN)];
        return new FlowSeries((firstStep * StepS) + PhaseS, StepS, withGaps);
    }

    /// <summary>This grid or, where its step is shorter than asked, one whose step is a multiple of it.</summary>
    public FlowGrid NoFinerThan(int stepS) =>
        StepS >= stepS ? this : new FlowGrid(LoggerStepsS.First(step => step >= stepS && step % StepS == 0));

    /// <summary>The time of the step that a reading counts to. With jitter, it may precede the reading.</summary>
    internal long StepTimeOf(double timeS) => (StepOf(timeS) * StepS) + PhaseS;

    private static IEnumerable<double> IntervalsS(double[] timesS) =>
        timesS.Skip(1).Zip(timesS, (later, earlier) => later - earlier);

    // The circular mean of the times within a step. One that is near zero is taken to be zero.
    private static int UsualPhaseS(double[] timesS, int stepS)
    {
        double radiansPerS = 2 * Math.PI / stepS;
        double[] angles = Array.ConvertAll(timesS, timeS => timeS % stepS * radiansPerS);
        double meanS = Math.Atan2(angles.Sum(Math.Sin), angles.Sum(Math.Cos)) / radiansPerS;
        if (Math.Abs(meanS) <= JitterShare * stepS / 2)
        {
            return 0;
        }

        int roundedS = (int)Math.Round(meanS / PhaseResolutionS) * PhaseResolutionS;
        return (roundedS + stepS) % stepS;
    }

    private long StepOf(double timeS) => (long)Math.Ceiling(((timeS - PhaseS) / StepS) - (IsEven ? JitterShare : 0));
}
