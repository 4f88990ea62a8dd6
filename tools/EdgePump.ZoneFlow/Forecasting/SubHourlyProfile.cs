namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>
/// Turns an hourly forecast into one with shorter steps. It learns from the last eight weeks how the flow at each step
/// of the day usually departs from a straight line between the hourly means.
/// </summary>
/// <remarks>
/// For each slot, which is a day type and a step of the day, with n such departures:
/// <code>
/// offset          (sum of the departures) / (n + 4)
/// half interval   1.645 times the root mean square of departure - offset
/// </code>
/// </remarks>
internal sealed class SubHourlyProfile
{
    private const int TrainingDays = 56;

    // Half of a 90 % interval of the normal distribution, in standard deviations.
    private const double HalfIntervalDeviations = 1.645;

    // An offset seen on few days is mostly noise, so it is drawn toward zero as if by this many more days.
    private const double ShrinkageDays = 4;

    private readonly HourlyRecord _record;
    private readonly int _stepS;
    private readonly double[] _offsets;
    private readonly double[] _deviations;

    public SubHourlyProfile(FlowSeries flow, HourlyRecord record)
    {
        _record = record;
        _stepS = flow.StepS;
        double HourlyMean(int hour) => hour >= 0 && hour < record.Values.Length ? record.Values[hour] : double.NaN;

        FlowSeries recent = flow.Between(flow.EndS - (TrainingDays * FlowSeries.DayS), flow.EndS);
        long[] timesS = [.. Enumerable.Range(0, recent.Count).Select(recent.TimeAt)];
        int[] slots = Array.ConvertAll(timesS, SlotAt);
        double[] departures = [.. recent.Values.Zip(timesS, (value, timeS) => value - Interpolate(timeS, HourlyMean))];

        var statistics = new SlotStatistics(slots, FlowSeries.DayS / _stepS);
        (double[] sums, double[] counts) = statistics.SumsAndCounts(departures);
        _offsets = [.. sums.Zip(counts, (sum, count) => sum / (count + ShrinkageDays))];
        double[] errors = [.. departures.Zip(slots, (departure, slot) => departure - _offsets[slot])];
        _deviations = statistics.Deviations(errors, minDeviation: 0);
    }

    /// <summary>How far the flow at this time usually lies above the line between the hourly means.</summary>
    public double Offset(long timeS) => _offsets[SlotAt(timeS)];

    /// <summary>Half the width of a 90 % interval around the offset.</summary>
    public double HalfInterval(long timeS) => HalfIntervalDeviations * _deviations[SlotAt(timeS)];

    /// <summary>Interpolates between hourly values, each of which stands at the middle of its hour's steps.</summary>
    public double Interpolate(long timeS, Func<int, double> valueAtHour)
    {
        // The small term keeps rounding from moving a time into the step before.
        double stepsPerHour = FlowSeries.HourS / _stepS;
        double step = Math.Floor((_record.HourOf(timeS) * stepsPerHour) + 1e-6);
        double position = ((step + 0.5) / stepsPerHour) - 0.5;
        int hour = (int)Math.Floor(position);
        return position == hour
            ? valueAtHour(hour)
            : double.Lerp(valueAtHour(hour), valueAtHour(hour + 1), position - hour);
    }

    private int SlotAt(long timeS) => _record.Calendar.SlotAt(timeS, _stepS);
}
