namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>
/// For steps shorter than an hour: how the flow usually departs from a line through the hourly means, and how surely.
/// </summary>
internal sealed class WithinHour
{
    private const int LearntDays = 56;
    private const double NinetyPercentSpreads = 1.645;

    // A shape seen on few days is mostly noise.
    private const double DoubtDays = 4;

    private readonly HourlyRecord _record;
    private readonly int _stepS;
    private readonly double[] _shape;
    private readonly double[] _spread;

    public WithinHour(FlowSeries flow, HourlyRecord record)
    {
        _record = record;
        _stepS = flow.StepS;
        FlowSeries recent = flow.Between(flow.EndS - (LearntDays * FlowSeries.DayS), flow.EndS);
        int stepsPerDay = FlowSeries.DayS / _stepS;
        int[] slots = [.. recent.Values.Select((_, step) => SlotAt(recent.TimeAt(step)))];
        double Hourly(int hour) => hour >= 0 && hour < record.Values.Length ? record.Values[hour] : double.NaN;
        double[] departures = [.. recent.Values.Select((value, step) => value - Between(recent.TimeAt(step), Hourly))];
        _shape = new double[DemandCalendar.DayTypes * stepsPerDay];
        foreach (
            var slot in slots.Zip(departures).Where(step => !double.IsNaN(step.Second)).GroupBy(step => step.First))
        {
            _shape[slot.Key] = slot.Sum(step => step.Second) / (slot.Count() + DoubtDays);
        }

        _spread = new SlotStatistics(slots, stepsPerDay).Spread(
            [.. departures.Select((value, step) => value - _shape[slots[step]])],
            0);
    }

    public double Shape(long timeS) => _shape[SlotAt(timeS)];

    /// <summary>Half of a 90 % band around the shape.</summary>
    public double HalfBand(long timeS) => NinetyPercentSpreads * _spread[SlotAt(timeS)];

    /// <summary>The line through hourly values, each of which stands at the middle of its hour's steps.</summary>
    public double Between(long timeS, Func<int, double> atHour)
    {
        double stepsPerHour = FlowSeries.HourS / _stepS;
        double position = (Math.Floor((_record.HourOf(timeS) * stepsPerHour) + 1e-6) + 0.5) / stepsPerHour - 0.5;
        int before = (int)Math.Floor(position);
        return position == before ? atHour(before) : double.Lerp(atHour(before), atHour(before + 1), position - before);
    }

    private int SlotAt(long timeS) => _record.Calendar.SlotAt(timeS, _stepS);
}
