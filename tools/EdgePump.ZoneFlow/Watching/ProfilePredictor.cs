namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// Predicts a zone's usual flow step by step, from the trained profile and the readings before that step.
/// </summary>
/// <remarks>
/// <code>
/// usual flow = profile[day type, time] + seasonal offset(time) + share d(time)
/// </code>
/// The seasonal offset follows slow changes of demand. It is set each midnight from the median of flow - profile at
/// each hour of the last three days.
/// <para>
/// The last term allows for a holiday that nobody listed. On a workday, d is Sunday's profile less the workday's. The
/// share, from 0 to 1, is fitted by ridge regression to the steps of the morning so far at which d is negative:
/// </para>
/// <code>
/// share = sum of (flow - profile - offset) d / (sum of d^2 + 0.2 times that sum for the whole morning)
/// </code>
/// So only flow that fails to come can make a day a holiday, and a leak cannot.
/// </remarks>
/// <param name="profile">The mean flow by slot: the workday's steps, then Saturday's, then Sunday's.</param>
internal sealed class ProfilePredictor(double[] profile, WatchHistory history)
{
    private const int HoursPerDay = 24;
    private const int MorningFromH = 4;
    private const int MorningUntilH = 11;
    private const double HolidayRidgeShare = 0.2;

    // With fewer days, yesterday's leak could pass for the season.
    private const int SeasonDays = 3;

    // This share of the seasonal offset is each hour's own, and the rest is the mean of all hours.
    private const double HourlyShare = 0.7;

    private readonly double[] _seasonalOffsetByHour = new double[HoursPerDay];
    private readonly int _stepsPerDay = history.StepsPerDay;
    private int _previousStepOfDay = int.MaxValue;

    // The three sums in today's share.
    private double _sumOfProducts;
    private double _sumOfSquares;
    private double _wholeMorningSumOfSquares;

    /// <summary>Returns the usual flow at one step of the history. Call it for each step in turn.</summary>
    public double Next(int index)
    {
        WatchStep step = history[index];
        int stepOfDay = step.Slot % _stepsPerDay;

        // A clock that is put back by an hour does not start a new day.
        if (_previousStepOfDay - stepOfDay > _stepsPerDay / 2)
        {
            StartDay(index);
        }

        _previousStepOfDay = stepOfDay;
        double expected = profile[step.Slot] + SeasonalOffset(stepOfDay);
        bool isWorkday = step.Slot < _stepsPerDay;
        double sundayDifference = isWorkday ? SundayDifference(stepOfDay) : 0;
        double denominator = _sumOfSquares + (HolidayRidgeShare * _wholeMorningSumOfSquares) + 1e-12;
        double holidayShare = Math.Clamp(_sumOfProducts / denominator, 0, 1);
        if (sundayDifference < 0 && IsMorning(stepOfDay) && !double.IsNaN(step.Flow))
        {
            _sumOfProducts += (step.Flow - expected) * sundayDifference;
            _sumOfSquares += sundayDifference * sundayDifference;
        }

        return expected + (holidayShare * sundayDifference);
    }

    private int HourOf(int stepOfDay) => stepOfDay * HoursPerDay / _stepsPerDay;

    private bool IsMorning(int stepOfDay) => HourOf(stepOfDay) is >= MorningFromH and < MorningUntilH;

    private double SundayDifference(int stepOfDay) =>
        profile[((int)DayType.Sunday * _stepsPerDay) + stepOfDay] - profile[stepOfDay];

    // Interpolates between the middles of the hours. Adding a day keeps the position positive.
    private double SeasonalOffset(int stepOfDay)
    {
        double position = ((stepOfDay + 0.5) * HoursPerDay / _stepsPerDay) - 0.5 + HoursPerDay;
        double before = _seasonalOffsetByHour[(int)position % HoursPerDay];
        double after = _seasonalOffsetByHour[((int)position + 1) % HoursPerDay];
        return double.Lerp(before, after, position % 1);
    }

    private void StartDay(int index)
    {
        _sumOfProducts = 0;
        _sumOfSquares = 0;
        IEnumerable<int> morning = Enumerable.Range(0, _stepsPerDay).Where(IsMorning);
        _wholeMorningSumOfSquares = morning.Sum(step => Math.Pow(Math.Min(SundayDifference(step), 0), 2));

        double[] medians = RecentMedianResiduals(index);
        double mean = medians.Average();
        double[] smoothed = GapStatistics.SmoothOverHours(medians);
        for (int hour = 0; hour < HoursPerDay; hour++)
        {
            _seasonalOffsetByHour[hour] = double.Lerp(mean, smoothed[hour], HourlyShare);
        }
    }

    // By hour, over the last three days that have a usable reading at that hour; zero if there are fewer.
    private double[] RecentMedianResiduals(int index)
    {
        List<double>[] byHour = [.. Enumerable.Range(0, HoursPerDay).Select(_ => new List<double>())];
        for (int until = index; until > 0 && byHour.Any(days => days.Count < SeasonDays); until -= _stepsPerDay)
        {
            double[] residuals = MeanResidualsByHour(Math.Max(0, until - _stepsPerDay), until);
            for (int hour = 0; hour < HoursPerDay; hour++)
            {
                if (byHour[hour].Count < SeasonDays && double.IsFinite(residuals[hour]))
                {
                    byHour[hour].Add(residuals[hour]);
                }
            }
        }

        return Array.ConvertAll(byHour, days => days.Count < SeasonDays ? 0 : GapStatistics.Median(days));
    }

    // The mean of flow - profile. It is NaN for an hour that has only gaps, or steps of a leak.
    private double[] MeanResidualsByHour(int from, int until)
    {
        double[] sums = new double[HoursPerDay];
        int[] counts = new int[HoursPerDay];
        for (int index = from; index < until; index++)
        {
            WatchStep step = history[index];
            if (step.State != StepState.Leaking && !double.IsNaN(step.Flow))
            {
                int hour = HourOf(step.Slot % _stepsPerDay);
                sums[hour] += step.Flow - profile[step.Slot];
                counts[hour]++;
            }
        }

        return [.. sums.Zip(counts, (sum, count) => sum / count)];
    }
}
