using static EdgePump.Bursts.Flow.GapStatistics;

namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// Learns one model's alarm thresholds from its errors on normal days. An error is the measured flow less the predicted
/// one, and an alarm is raised when it stays above the threshold for a duration K.
/// </summary>
/// <remarks>
/// There is a threshold for each K, and for each slot, which is a day type and a time of day:
/// <code>
/// threshold = D + margin sigma + timing allowance + delta sigma
/// sigma       the standard deviation of the mean error over K, in that slot
/// D           the error sustained over K that only one normal day in ten exceeds, in slots of a like sigma
/// </code>
/// The margins are fixed. They spend the allowed false alarms where most leaks are found: on long excesses in the quiet
/// hours. Delta sets the rate of false alarms. A month holds too few of those to count, so each day is given the score
/// max (sustained error - D) / sigma, and the scores above their median are taken to have an exponential tail:
/// <code>
/// delta = median + tail scale ln(0.5 * 28 days / false alarms allowed in 28 days)
/// </code>
/// </remarks>
/// <param name="slots">The slot of each training step.</param>
/// <param name="profile">The usual flow by slot.</param>
internal sealed class ThresholdTrainer(WatchHistory history, int[] slots, double[] profile, double minDeviation)
{
    private const double NormalDayQuantile = 0.9;
    private const double MonthDays = 28;
    private const double DefaultTailScale = 0.6;

    // By how much the daily pattern may come early or late, as when the schools go back or the clocks change.
    private const double PatternShiftS = 25 * 60;

    // Margins are in standard deviations.
    private const double ShortLagMargin = 0.7;

    // The slots are sorted into three noise classes by their sigma, from the quietest third of a workday up.
    private static readonly double[] MarginByNoiseClass = [-1, 0.5, 0.5];

    private readonly int _stepsPerDay = history.StepsPerDay;
    private readonly SlotStatistics _statistics = new(slots, history.StepsPerDay);

    private int DayCount => (slots.Length / _stepsPerDay) + 1;

    /// <param name="errors">By training step. A step that is not to be learned from is NaN.</param>
    public Detector Train(FlowModel model, KernelRidge? kernel, double[] errors, double falseAlarmsPerMonth)
    {
        double[] dailyScores = [.. Enumerable.Repeat(double.NegativeInfinity, DayCount)];
        List<DurationThreshold> thresholds = [];
        foreach (int steps in DurationsInSteps(model))
        {
            thresholds.Add(TrainDuration(errors, steps, dailyScores));
        }

        double modelMargin = model == FlowModel.ShortLag ? ShortLagMargin : 0;
        return new Detector(kernel, Delta(dailyScores, falseAlarmsPerMonth) + modelMargin, [.. thresholds]);
    }

    private static double MarginByDuration(int durationS) => durationS switch
    {
        <= 15 * 60 => 1,
        >= 4 * FlowSeries.HourS => -0.5,
        _ => 0,
    };

    // The tail's scale comes from two quantiles, which a burst in the record cannot move. It is averaged with a
    // default, and is widened when there is less than a month to learn from.
    private static double Delta(double[] dailyScores, double falseAlarmsPerMonth)
    {
        const double Lower = 0.5;
        const double Upper = 0.9;
        double median = OrZero(Quantile(dailyScores, Lower));
        double upper = OrZero(Quantile(dailyScores, Upper));
        double measuredScale = (upper - median) / Math.Log((1 - Lower) / (1 - Upper));
        int days = Math.Max(1, dailyScores.Count(double.IsFinite));
        double widening = Math.Sqrt(Math.Max(1, MonthDays / days));
        double tailScale = widening * double.Lerp(DefaultTailScale, measuredScale, 0.5);
        return median + (tailScale * Math.Log((1 - Lower) * MonthDays / falseAlarmsPerMonth));
    }

    // One reading alone may be a spike. And much beyond its lag, a kernel model begins to predict the leak itself.
    private IEnumerable<int> DurationsInSteps(FlowModel model)
    {
        double[] durationsH = model switch
        {
            FlowModel.ShortLag => [0.25, 0.5, 1],
            FlowModel.LongLag => [0.25, 0.5, 1, 2, 4],
            _ => [0.25, 0.5, 1, 2, 4, 8],
        };
        return durationsH.Select(hours => Math.Max(2, history.StepsIn(hours))).Distinct();
    }

    // Also raises each day's score to the highest that this duration gives.
    private DurationThreshold TrainDuration(double[] errors, int steps, double[] dailyScores)
    {
        double[] means = new double[errors.Length];
        double[] sustained = new double[errors.Length];
        var window = new RunningSums();
        for (int step = 0; step < errors.Length; step++)
        {
            window.Add(errors[step]);
            means[step] = window.Mean(0, steps);
            sustained[step] = window.Sustained(steps);
        }

        double[] deviations = _statistics.Deviations(means, minDeviation);
        double[] normalLimits = NormalLimits(sustained, deviations);
        for (int step = 0; step < errors.Length; step++)
        {
            int day = step / _stepsPerDay;
            double score = (sustained[step] - normalLimits[slots[step]]) / deviations[slots[step]];
            dailyScores[day] = double.MaxNumber(dailyScores[day], score);
        }

        double margin = MarginByDuration(steps * history.StepS);
        float[] baseThresholds = new float[deviations.Length];
        for (int slot = 0; slot < deviations.Length; slot++)
        {
            double threshold = normalLimits[slot] + (margin * deviations[slot]) + TimingAllowance(slot, steps);
            baseThresholds[slot] = (float)threshold;
        }

        return new DurationThreshold(steps, baseThresholds, Array.ConvertAll(deviations, value => (float)value));
    }

    // D by slot, with the margin of the slot's noise class.
    private double[] NormalLimits(double[] sustained, double[] deviations)
    {
        int classCount = MarginByNoiseClass.Length;
        double[] workday = deviations[.._stepsPerDay];
        double LowerBound(int noiseClass) => Quantile(workday, (double)noiseClass / classCount);
        double[] bounds = [.. Enumerable.Range(1, classCount - 1).Select(LowerBound)];
        int[] classOfSlot = Array.ConvertAll(deviations, deviation => bounds.Count(bound => deviation > bound));

        // By class and day, in standard deviations.
        double[][] dailyMaxima =
            Array.ConvertAll(MarginByNoiseClass, _ => Enumerable.Repeat(double.NaN, DayCount).ToArray());
        for (int step = 0; step < sustained.Length; step++)
        {
            double[] maxima = dailyMaxima[classOfSlot[slots[step]]];
            int day = step / _stepsPerDay;
            maxima[day] = double.MaxNumber(maxima[day], sustained[step] / deviations[slots[step]]);
        }

        double Limit(double[] maxima, double margin) =>
            Math.Max(0, OrZero(Quantile(maxima, NormalDayQuantile))) + margin;

        double[] limitByClass = [.. dailyMaxima.Zip(MarginByNoiseClass, Limit)];
        return [.. deviations.Zip(classOfSlot, (deviation, noiseClass) => deviation * limitByClass[noiseClass])];
    }

    // The mean excess over the duration that a shift of the daily pattern would cause. It is large on the slopes of the
    // morning peak. It is measured for a shift of about half an hour either way, and scaled.
    private double TimingAllowance(int slot, int steps)
    {
        int shift = history.StepsIn(hours: 0.5);
        int stepOfDay = slot % _stepsPerDay;
        int midnightSlot = slot - stepOfDay;
        double ProfileAt(int offset) => profile[midnightSlot + ((stepOfDay + offset + _stepsPerDay) % _stepsPerDay)];
        double RiseIfShifted(int offset) =>
            Math.Max(0, Math.Max(ProfileAt(offset + shift), ProfileAt(offset - shift)) - ProfileAt(offset));

        double meanRise = Enumerable.Range(0, steps).Average(stepsAgo => RiseIfShifted(-stepsAgo));
        return meanRise * PatternShiftS / (shift * history.StepS);
    }
}
