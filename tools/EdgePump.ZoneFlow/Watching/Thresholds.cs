namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// Learns from a model's errors on normal days how large an excess must be, for each duration and spread.
/// </summary>
internal sealed class Thresholds(WatchRecord record, int[] slots, double[] profile, double leastSpread)
{
    private const int SpreadLevels = 3;
    private const double MonthDays = 28;
    private const double UsualTailScale = 0.6;
    private const double TimingS = 25 * 60;

    // Margins, in spreads, that spend the allowed false alarms where they find the most: on long excesses in the quiet
    // hours.
    private const double ShortLagMargin = 0.7;
    private static readonly double[] MarginByLevel = [-1, 0.5, 0.5];

    private readonly int _stepsPerDay = record.StepsPerDay;
    private readonly SlotStatistics _statistics = new(slots, record.StepsPerDay);

    /// <summary>A gap in the errors is a step that is not learnt from.</summary>
    public Judge Learn(FlowModel model, KernelRidge? kernel, double[] errors, double falseAlarmsPerMonth)
    {
        double[] dailyScores = [.. Enumerable.Repeat(double.NegativeInfinity, (errors.Length / _stepsPerDay) + 1)];
        Duration[] durations = [.. DurationSteps(model).Select(steps => LearnDuration(errors, steps, dailyScores))];
        return new Judge(
            kernel,
            Delta(dailyScores, falseAlarmsPerMonth) + (model == FlowModel.ShortLag ? ShortLagMargin : 0),
            durations);
    }

    private static double MarginByDuration(int durationS) =>
        durationS switch
        {
            <= 15 * 60 => 1,
            >= 4 * 3600 => -0.5,
            _ => 0,
        };

    // A month holds too few false alarms to count them, so the tail of the daily worst scores is taken as exponential.
    // Its scale comes from quantiles, which a burst in the record cannot move, and leans on the usual value.
    private static double Delta(double[] dailyScores, double falseAlarmsPerMonth)
    {
        const double Lower = 0.5;
        const double Upper = 0.9;
        double lower = Robust.OrZero(Robust.Quantile(dailyScores, Lower));
        double upper = Robust.OrZero(Robust.Quantile(dailyScores, Upper));
        double tailScale = double.Lerp(UsualTailScale, (upper - lower) / Math.Log((1 - Lower) / (1 - Upper)), 0.5);
        double fewDays = Math.Sqrt(Math.Max(1, MonthDays / Math.Max(1, dailyScores.Count(double.IsFinite))));
        return lower + (fewDays * tailScale * Math.Log((1 - Lower) * MonthDays / falseAlarmsPerMonth));
    }

    // One reading alone may be a spike. Beyond its lag, a kernel model has begun to predict the leak itself.
    private IEnumerable<int> DurationSteps(FlowModel model)
    {
        double[] hours = model switch
        {
            FlowModel.ShortLag => [0.25, 0.5, 1],
            FlowModel.LongLag => [0.25, 0.5, 1, 2, 4],
            _ => [0.25, 0.5, 1, 2, 4, 8],
        };
        return hours.Select(duration => Math.Max(2, record.StepsIn(duration))).Distinct();
    }

    private Duration LearnDuration(double[] errors, int steps, double[] dailyScores)
    {
        double[] means = new double[errors.Length];
        double[] sustained = new double[errors.Length];
        var sums = new RunningSums();
        for (int step = 0; step < errors.Length; step++)
        {
            sums.Add(errors[step]);
            (means[step], sustained[step]) = (sums.Mean(0, steps), sums.Sustained(steps));
        }

        double[] spread = _statistics.Spread(means, leastSpread);
        double[] reached = Reached(sustained, spread);
        for (int step = 0; step < errors.Length; step++)
        {
            double score = (sustained[step] - reached[slots[step]]) / spread[slots[step]];
            dailyScores[step / _stepsPerDay] = double.MaxNumber(dailyScores[step / _stepsPerDay], score);
        }

        double margin = MarginByDuration(steps * record.StepS);
        return new Duration(
            steps,
            [
                .. reached.Select(
                    (value, slot) => (float)(value + (margin * spread[slot]) + TimingAllowance(slot, steps))),
            ],
            Array.ConvertAll(spread, value => (float)value));
    }

    // When the schools go back or the clocks change, the morning rush comes early. On its slope that is a large excess.
    private double TimingAllowance(int slot, int steps)
    {
        int reach = record.StepsIn(0.5);
        int time = slot % _stepsPerDay;
        double At(int offset) => profile[slot - time + ((time + offset + _stepsPerDay) % _stepsPerDay)];
        double rise = Enumerable
            .Range(0, steps)
            .Average(ago => Math.Max(0, Math.Max(At(reach - ago), At(-reach - ago)) - At(-ago)));
        return rise * TimingS / (reach * record.StepS);
    }

    // For each level of spread, the sustained excess that only one day in ten goes beyond.
    private double[] Reached(double[] sustained, double[] spread)
    {
        double[] bounds = [.. Enumerable.Range(1, SpreadLevels - 1)
            .Select(level => Robust.Quantile(spread.Take(_stepsPerDay), (double)level / SpreadLevels))];
        int[] levels = Array.ConvertAll(spread, value => bounds.Count(bound => value > bound));
        double[][] dailyLargest = [.. Enumerable.Range(0, SpreadLevels)
            .Select(_ => Enumerable.Repeat(double.NaN, (sustained.Length / _stepsPerDay) + 1).ToArray())];
        for (int step = 0; step < sustained.Length; step++)
        {
            ref double largest = ref dailyLargest[levels[slots[step]]][step / _stepsPerDay];
            largest = double.MaxNumber(largest, sustained[step] / spread[slots[step]]);
        }

        double[] spreads = Array.ConvertAll(dailyLargest, days =>
            Math.Max(0, Robust.OrZero(Robust.Quantile(days, 0.9))));
        return [.. spread.Select((value, slot) => value * (spreads[levels[slot]] + MarginByLevel[levels[slot]]))];
    }
}
