using static EdgePump.Bursts.Flow.Forecasting.HourlyRecord;
using static EdgePump.Bursts.Flow.GapStatistics;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>
/// The usual flow for each of the 168 hours of the week, from up to 24 weeks before a given hour, the origin.
/// </summary>
/// <remarks>
/// It is a robust seasonal decomposition, flow = profile[weekday, hour] + trend[day] + error, fitted by three rounds of
/// <code>
/// profile   the weighted mean of flow - trend, for each hour of the week
/// trend     the centred 13-day moving average of flow - profile
/// weight    exp(-age / 80 days) min(1, limit / |error|)      Huber's weight
/// limit     1.2 times the mean |error| at that hour of the day
/// </code>
/// Each weekday's mean is shrunk toward that of its day type: workday, Saturday or Sunday. Holidays count as Sundays.
/// </remarks>
internal sealed class WeeklyProfile
{
    public const int WindowDays = 168;

    private const int Rounds = 3;
    private const double TimeConstantDays = 80;
    private const int TrendHalfWidthDays = 6;
    private const double MinShareOfDay = 0.3;
    private const double HuberLimit = 1.2;

    // The day type's mean counts for this many readings in a weekday's.
    private const double DayTypeWeight = 1.5;

    // A coarser mean with this weight matters only where an hour has no reading at all.
    private const double FallbackWeight = 1e-3;

    // A slot is the weekday, or the day type, times 24 plus the hour of the day.
    private readonly double[] _byWeekdaySlot = new double[HoursPerWeek];
    private readonly double[] _byDayTypeSlot = new double[DemandCalendar.DayTypeCount * HoursPerDay];

    // By hour, for whole days that end at the origin.
    private readonly double[] _flows;
    private readonly int[] _slots;

    public WeeklyProfile(HourlyRecord record, int origin)
    {
        int days = Math.Min(WindowDays, origin / HoursPerDay);
        int from = origin - (days * HoursPerDay);
        int firstDay = record.DayOf(from);
        int[] weekdays = [.. Enumerable.Range(firstDay, days + 1).Select(record.Calendar.EffectiveWeekday)];
        int SlotAt(int hour) => Slot(weekdays[record.DayOf(hour) - firstDay], hour % HoursPerDay);

        _flows = record.Values[from..origin];
        _slots = [.. Enumerable.Range(from, _flows.Length).Select(SlotAt)];
        Residuals = new double[_flows.Length];

        double[] dayWeights = [.. Enumerable.Range(0, days).Reverse().Select(age => Math.Exp(-age / TimeConstantDays))];
        double[] weights = [.. _flows.Select((flow, hour) => double.IsNaN(flow) ? 0 : dayWeights[hour / HoursPerDay])];
        double[] trend = new double[days];
        for (int round = 0; round < Rounds; round++)
        {
            FitProfile(weights, trend);
            trend = FitTrend();
            MeanAbsoluteError = UpdateWeights(weights, dayWeights, trend);
        }
    }

    /// <summary>The flow less the profile, by hour, for whole days that end at the origin. A gap is NaN.</summary>
    public double[] Residuals { get; }

    /// <summary>Of the flow against profile plus trend.</summary>
    public double MeanAbsoluteError { get; }

    public double At(int weekday, int hourOfDay) => _byWeekdaySlot[Slot(weekday, hourOfDay)];

    /// <summary>The profile that all days of this weekday's type share.</summary>
    public double OfDayType(int weekday, int hourOfDay) =>
        _byDayTypeSlot[Slot((int)DemandCalendar.TypeOfWeekday(weekday), hourOfDay)];

    public DayType DayTypeOfResidual(int index) => DemandCalendar.TypeOfWeekday(_slots[index] / HoursPerDay);

    private static int Slot(int day, int hourOfDay) => (day * HoursPerDay) + hourOfDay;

    private void FitProfile(double[] weights, double[] trend)
    {
        double[] sums = new double[HoursPerWeek];
        double[] totalWeights = new double[HoursPerWeek];
        for (int index = 0; index < _flows.Length; index++)
        {
            sums[_slots[index]] += weights[index] * OrZero(_flows[index] - trend[index / HoursPerDay]);
            totalWeights[_slots[index]] += weights[index];
        }

        // The weighted mean over some weekdays, with a prior value as one more reading.
        double ShrunkMean(int hour, Range weekdays, double priorWeight, double prior)
        {
            double sum = priorWeight * prior;
            double totalWeight = priorWeight;
            for (int weekday = weekdays.Start.Value; weekday < weekdays.End.Value; weekday++)
            {
                sum += sums[Slot(weekday, hour)];
                totalWeight += totalWeights[Slot(weekday, hour)];
            }

            return sum / totalWeight;
        }

        double overall = sums.Sum() / totalWeights.Sum();
        for (int hour = 0; hour < HoursPerDay; hour++)
        {
            double anyDay = ShrunkMean(hour, 0..7, FallbackWeight * FallbackWeight, overall);
            _byDayTypeSlot[Slot((int)DayType.Workday, hour)] = ShrunkMean(hour, 0..5, FallbackWeight, anyDay);
            _byDayTypeSlot[Slot((int)DayType.Saturday, hour)] = ShrunkMean(hour, 5..6, FallbackWeight, anyDay);
            _byDayTypeSlot[Slot((int)DayType.Sunday, hour)] = ShrunkMean(hour, 6..7, FallbackWeight, anyDay);
            for (int weekday = 0; weekday < 7; weekday++)
            {
                _byWeekdaySlot[Slot(weekday, hour)] =
                    ShrunkMean(hour, weekday..(weekday + 1), DayTypeWeight, OfDayType(weekday, hour));
            }
        }

        for (int index = 0; index < _flows.Length; index++)
        {
            Residuals[index] = _flows[index] - _byWeekdaySlot[_slots[index]];
        }
    }

    private double[] FitTrend()
    {
        double DailyMean(int day) => Mean(Residuals.AsSpan(day * HoursPerDay, HoursPerDay), MinShareOfDay);
        double[] dailyMeans = [.. Enumerable.Range(0, _flows.Length / HoursPerDay).Select(DailyMean)];
        return Array.ConvertAll(MovingAverage(dailyMeans, TrendHalfWidthDays), OrZero);
    }

    // Returns the mean absolute error.
    private double UpdateWeights(double[] weights, double[] dayWeights, double[] trend)
    {
        double AbsoluteError(int index) => Math.Abs(Residuals[index] - trend[index / HoursPerDay]);

        double[] errorSums = new double[HoursPerDay];
        int[] counts = new int[HoursPerDay];
        for (int index = 0; index < _flows.Length; index++)
        {
            errorSums[index % HoursPerDay] += OrZero(AbsoluteError(index));
            counts[index % HoursPerDay] += double.IsNaN(_flows[index]) ? 0 : 1;
        }

        for (int index = 0; index < _flows.Length; index++)
        {
            double error = AbsoluteError(index);
            double limit = HuberLimit * errorSums[index % HoursPerDay] / counts[index % HoursPerDay];
            double huberWeight = error > limit ? limit / error : 1;
            weights[index] = double.IsNaN(error) ? 0 : dayWeights[index / HoursPerDay] * huberWeight;
        }

        return errorSums.Sum() / counts.Sum();
    }
}
