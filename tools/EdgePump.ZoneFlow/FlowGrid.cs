using EdgePump.Common;

namespace EdgePump.Bursts.Flow;

/// <summary>
/// The even steps that readings are put on. A step's value is the mean of the readings since the step before.
/// </summary>
/// <param name="PhaseS">How far the steps lie after the whole multiples of <paramref name="StepS"/>.</param>
/// <param name="IsEven">True where the readings themselves lie on the steps, give or take a logger's jitter.</param>
public sealed record FlowGrid(int StepS, int PhaseS = 0, bool IsEven = false)
{
    public const int StepLimit = 6_000_000;
    public const double LongestIntervalS = FlowSeries.HourS * (1 + Jitter);

    private const double Jitter = 0.1;
    private const double EvenShare = 0.8;

    private static readonly int[] EvenSteps = [60, 120, 180, 240, 300, 360, 600, 720, 900, 1200, 1800, 3600];
    private static readonly int[] RoundSteps = [300, 600, 900, 1800, 3600];

    /// <summary>
    /// The readings' own step where they have one; else the shortest round step that few intervals exceed.
    /// </summary>
    public static FlowGrid Fit(ReadOnlySpan<double> timesS)
    {
        // A logger's step may have been changed, and the present one counts.
        double[] recent = timesS[Math.Max(0, timesS.Length - 5000)..].ToArray();
        double usualS = recent.Length > 1 ? UsualIntervalS(recent) : FlowSeries.HourS;
        if (usualS > LongestIntervalS)
        {
            throw new InputException(
                $"the readings are {usualS / FlowSeries.HourS:0.#} h apart, and at least one an hour is needed.");
        }

        int stepS = EvenSteps.MinBy(step => Math.Abs(step - usualS));
        int phaseS = UsualPhaseS(recent, stepS);
        int onStep = recent.Count(time => Math.Abs(Math.IEEERemainder(time - phaseS, stepS)) <= Jitter * stepS);
        return Math.Abs(usualS - stepS) <= Jitter * stepS && onStep >= EvenShare * recent.Length
            ? new FlowGrid(stepS, phaseS, IsEven: true)
            : new FlowGrid(
                RoundSteps.FirstOrDefault(step => step >= Robust.Quantile(Intervals(recent), 0.9), FlowSeries.HourS));
    }

    /// <summary>NaN for fewer than two times.</summary>
    public static double UsualIntervalS(double[] timesS) => Robust.Median(Intervals(timesS));

    /// <summary>The times must rise, and there must be at least one.</summary>
    public FlowSeries Place(ReadOnlySpan<double> timesS, ReadOnlySpan<double> values)
    {
        long first = StepOf(timesS[0]);
        long count = StepOf(timesS[^1]) - first + 1;
        if (count > StepLimit)
        {
            throw new InputException(
                $"the times span {count} steps of {StepS} s, and the limit is {StepLimit}. Is a year mistyped?");
        }

        double[] means = new double[count];
        int[] counts = new int[count];
        for (int reading = 0; reading < timesS.Length; reading++)
        {
            if (double.IsFinite(values[reading]))
            {
                long step = StepOf(timesS[reading]) - first;

                // A running mean of equal readings is exactly that reading, so a stuck meter stays plain to see.
                means[step] += (values[reading] - means[step]) / ++counts[step];
            }
        }

        return new FlowSeries(
            (first * StepS) + PhaseS, StepS, [.. means.Zip(counts, (mean, n) => n > 0 ? mean : double.NaN)]);
    }

    /// <summary>This grid, or a coarser one where its step is shorter than asked.</summary>
    public FlowGrid NoFinerThan(int stepS) =>
        StepS >= stepS ? this : new FlowGrid(EvenSteps.First(step => step >= stepS && step % StepS == 0));

    /// <summary>
    /// The time of the step that a reading counts to. With a logger's jitter, it may be just before the reading.
    /// </summary>
    internal long StepTimeOf(double timeS) => (StepOf(timeS) * StepS) + PhaseS;

    private static IEnumerable<double> Intervals(double[] timesS) =>
        timesS.Skip(1).Zip(timesS, (later, earlier) => later - earlier);

    private static int UsualPhaseS(double[] timesS, int stepS)
    {
        double radiansPerS = 2 * Math.PI / stepS;
        double[] phases = Array.ConvertAll(timesS, time => time % stepS);
        double meanS =
            Math.Atan2(phases.Sum(s => Math.Sin(s * radiansPerS)), phases.Sum(s => Math.Cos(s * radiansPerS)))
            / radiansPerS;
        return Math.Abs(meanS) <= Jitter * stepS / 2 ? 0 : ((int)Math.Round(meanS / 30) * 30 + stepS) % stepS;
    }

    private long StepOf(double timeS) => (long)Math.Ceiling((timeS - PhaseS) / StepS - (IsEven ? Jitter : 0));
}
