using static EdgePump.Bursts.Flow.Forecasting.HourlyRecord;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>
/// The usual week as seen from one hour: recent weeks weigh most, and slow changes of level and odd hours are set
/// aside.
/// </summary>
internal sealed class WeekPattern
{
    public const int WindowDays = 168;

    private const double MemoryDays = 80;
    private const int LevelReachDays = 6;
    private const double BorrowedWeeks = 1.5;
    private const double OddErrors = 1.2;
    private const int Rounds = 3;

    private readonly double[] _byWeekday = new double[Week];
    private readonly double[] _byDayType = new double[DemandCalendar.DayTypes * Day];
    private readonly double[] _flow;
    private readonly int[] _slots;

    /// <summary>Uses the hours before <paramref name="origin"/>.</summary>
    public WeekPattern(HourlyRecord record, int origin)
    {
        int from = origin - (Math.Min(WindowDays, origin / Day) * Day);
        _flow = record.Values[from..origin];
        int firstDay = record.DayOf(from);
        int[] weekdays = [.. Enumerable.Range(firstDay, (_flow.Length / Day) + 1).Select(record.Calendar.LivedWeekday)];
        _slots = [.. Enumerable.Range(from, _flow.Length)
            .Select(hour => (weekdays[record.DayOf(hour) - firstDay] * Day) + (hour % Day))];
        double[] recency =
        [
            .. Enumerable.Range(0, _flow.Length / Day).Reverse().Select(age => Math.Exp(-age / MemoryDays)),
        ];
        double[] weights = [.. _flow.Select((flow, at) => double.IsNaN(flow) ? 0 : recency[at / Day])];
        double[] level = new double[recency.Length];
        Excess = new double[_flow.Length];
        for (int round = 0; round < Rounds; round++)
        {
            FitPattern(weights, level);
            level = FitLevel();
            TypicalError = Reweigh(weights, recency, level);
        }
    }

    /// <summary>The flow less the pattern, for whole days that end at the origin.</summary>
    public double[] Excess { get; }

    public double TypicalError { get; }

    public double Of(int weekday, int hourOfDay) => _byWeekday[(weekday * Day) + hourOfDay];

    /// <summary>The pattern that all days of this weekday's type share.</summary>
    public double OfDayType(int weekday, int hourOfDay) => _byDayType[TypeSlot((weekday * Day) + hourOfDay)];

    public DayType TypeAt(int excessIndex) => DemandCalendar.TypeOfWeekday(_slots[excessIndex] / Day);

    private static int TypeSlot(int slot) => ((int)DemandCalendar.TypeOfWeekday(slot / Day) * Day) + (slot % Day);

    private void FitPattern(double[] weights, double[] level)
    {
        double[] sums = new double[Week];
        double[] totals = new double[Week];
        for (int at = 0; at < _flow.Length; at++)
        {
            sums[_slots[at]] += weights[at] * Robust.OrZero(_flow[at] - level[at / Day]);
            totals[_slots[at]] += weights[at];
        }

        // Each mean leans a little on the next coarser one, which also fills hours that have no reading.
        const double Trace = 1e-3;
        double overall = sums.Sum() / totals.Sum();
        for (int hour = 0; hour < Day; hour++)
        {
            double anyDay = Pool(sums, totals, hour, 0..7, Trace * Trace, overall);
            _byDayType[hour] = Pool(sums, totals, hour, 0..5, Trace, anyDay);
            _byDayType[hour + Day] = Pool(sums, totals, hour, 5..6, Trace, anyDay);
            _byDayType[hour + (2 * Day)] = Pool(sums, totals, hour, 6..7, Trace, anyDay);
            for (int weekday = 0; weekday < 7; weekday++)
            {
                _byWeekday[(weekday * Day) + hour] =
                    Pool(sums, totals, hour, weekday..(weekday + 1), BorrowedWeeks, OfDayType(weekday, hour));
            }
        }

        for (int at = 0; at < _flow.Length; at++)
        {
            Excess[at] = _flow[at] - _byWeekday[_slots[at]];
        }
    }

    private static double Pool(
        double[] sums,
        double[] totals,
        int hour,
        Range weekdays,
        double priorWeight,
        double prior)
    {
        double sum = priorWeight * prior;
        double total = priorWeight;
        for (int weekday = weekdays.Start.Value; weekday < weekdays.End.Value; weekday++)
        {
            sum += sums[(weekday * Day) + hour];
            total += totals[(weekday * Day) + hour];
        }

        return sum / total;
    }

    private double[] FitLevel()
    {
        double[] daily =
            [.. Enumerable.Range(0, _flow.Length / Day).Select(day => Robust.Mean(Excess.AsSpan(day * Day, Day), 0.3))];
        return
        [
            .. daily.Select(
                (_, day) =>
                    Robust.OrZero(
                        Robust.Mean(
                            daily.AsSpan(
                                Math.Max(0, day - LevelReachDays)..Math.Min(daily.Length, day + LevelReachDays + 1))))),
        ];
    }

    // Huber's weights. Gives the mean absolute error.
    private double Reweigh(double[] weights, double[] recency, double[] level)
    {
        double[] typical = new double[Day];
        int[] counts = new int[Day];
        for (int at = 0; at < _flow.Length; at++)
        {
            typical[at % Day] += Robust.OrZero(Math.Abs(Excess[at] - level[at / Day]));
            counts[at % Day] += double.IsNaN(_flow[at]) ? 0 : 1;
        }

        for (int at = 0; at < _flow.Length; at++)
        {
            double error = Math.Abs(Excess[at] - level[at / Day]);
            double limit = OddErrors * typical[at % Day] / counts[at % Day];
            weights[at] = double.IsNaN(error) ? 0 : recency[at / Day] * (error > limit ? limit / error : 1);
        }

        return typical.Sum() / counts.Sum();
    }
}
