namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// The profile model, step by step: the mean by day type and time, moved by what the last three days had in common
/// (the season), and toward a Sunday when a workday's morning peak fails to come (a holiday that nobody listed).
/// </summary>
internal sealed class Baseline(double[] profile, WatchRecord record)
{
    private const int Hours = 24;
    private const int MorningFromH = 4;
    private const int MorningUntilH = 11;
    private const int SeasonDays = 3;

    // The rest of the season's shift is the same at all hours.
    private const double HourlyShare = 0.7;

    // Until this share of the morning has been seen, a shortfall counts for less than half.
    private const double MorningDoubt = 0.2;

    private readonly double[] _seasonByHour = new double[Hours];
    private readonly int _stepsPerDay = record.StepsPerDay;
    private int _lastTime = int.MaxValue;
    private double _shortfall;
    private double _sundayShortfall;
    private double _fullSundayShortfall;

    /// <summary>To be called for each step in turn. It uses only readings before that step.</summary>
    public double Next(int index)
    {
        (double flow, int slot, _) = record[index];
        int time = slot % _stepsPerDay;
        if (_lastTime - time > _stepsPerDay / 2)
        {
            StartDay(index);
        }

        _lastTime = time;
        double usual = profile[slot] + Season(time);
        double towardSunday = slot < _stepsPerDay ? profile[slot + (2 * _stepsPerDay)] - profile[slot] : 0;
        double sundayShare = Math.Clamp(
            _shortfall / (_sundayShortfall + (MorningDoubt * _fullSundayShortfall) + 1e-12), 0, 1);

        // Only flow that fails to come is evidence, and a leak cannot give that.
        if (towardSunday < 0 && IsMorning(time) && !double.IsNaN(flow))
        {
            _shortfall += (flow - usual) * towardSunday;
            _sundayShortfall += towardSunday * towardSunday;
        }

        return usual + (sundayShare * towardSunday);
    }

    private bool IsMorning(int time) => time * Hours / _stepsPerDay is >= MorningFromH and < MorningUntilH;

    private double Season(int time)
    {
        double hour = ((time + 0.5) * Hours / _stepsPerDay) - 0.5 + Hours;
        return double.Lerp(_seasonByHour[(int)hour % Hours], _seasonByHour[((int)hour + 1) % Hours], hour % 1);
    }

    private void StartDay(int index)
    {
        _shortfall = _sundayShortfall = 0;
        _fullSundayShortfall = Enumerable.Range(0, _stepsPerDay).Where(IsMorning)
            .Sum(time => Math.Pow(Math.Min(profile[time + (2 * _stepsPerDay)] - profile[time], 0), 2));

        double[] common = CommonExcess(index);
        double mean = common.Average();
        for (int hour = 0; hour < Hours; hour++)
        {
            double nearby = (common[(hour + Hours - 1) % Hours] + (2 * common[hour]) + common[(hour + 1) % Hours]) / 4;
            _seasonByHour[hour] = double.Lerp(mean, nearby, HourlyShare);
        }
    }

    // The median of each hour's last three days. With fewer, yesterday's leak could pass for the season.
    private double[] CommonExcess(int index)
    {
        List<double>[] byHour = [.. Enumerable.Range(0, Hours).Select(_ => new List<double>())];
        for (int until = index; until > 0 && byHour.Any(days => days.Count < SeasonDays); until -= _stepsPerDay)
        {
            foreach (
                (List<double> days, double excess) in byHour.Zip(HourlyExcess(Math.Max(0, until - _stepsPerDay), until))
            )
            {
                days.AddRange(days.Count < SeasonDays && double.IsFinite(excess) ? [excess] : []);
            }
        }

        return Array.ConvertAll(byHour, days => days.Count < SeasonDays ? 0 : Robust.Median(days));
    }

    private double[] HourlyExcess(int from, int until)
    {
        double[] sums = new double[Hours];
        int[] counts = new int[Hours];
        for (int index = from; index < until; index++)
        {
            if (record[index] is { Use: not StepUse.Leaking, Flow: not double.NaN } step)
            {
                int hour = step.Slot % _stepsPerDay * Hours / _stepsPerDay;
                sums[hour] += step.Flow - profile[step.Slot];
                counts[hour]++;
            }
        }

        return [.. sums.Zip(counts, (sum, count) => sum / count)];
    }
}
