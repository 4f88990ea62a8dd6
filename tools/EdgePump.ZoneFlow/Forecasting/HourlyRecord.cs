namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>
/// A flow series as hourly means on the local clock. Hour 0 is the midnight at which its first day begins, and every
/// day has 24 hours: when the clocks change, the skipped hour is a gap and the repeated one is averaged.
/// </summary>
internal sealed class HourlyRecord
{
    public const int HoursPerDay = 24;
    public const int HoursPerWeek = 7 * HoursPerDay;

    private readonly int _firstDay;

    public HourlyRecord(FlowSeries flow, DemandCalendar calendar)
    {
        Calendar = calendar;
        _firstDay = DemandCalendar.DayOf(calendar.LocalS(flow.StartS));
        int[] hourOfStep = [.. Enumerable.Range(0, flow.Count).Select(step => (int)HourOf(flow.TimeAt(step)))];
        double[] sums = new double[hourOfStep.Max() + 1];
        int[] counts = new int[sums.Length];
        foreach ((int hour, double value) in hourOfStep.Zip(flow.Values))
        {
            if (!double.IsNaN(value))
            {
                sums[hour] += value;
                counts[hour]++;
            }
        }

        // Where the flow is rising or falling, less than two thirds of an hour does not give that hour's mean.
        // Adding 2 before the division rounds up.
        int minCount = ((2 * FlowSeries.HourS / flow.StepS) + 2) / 3;
        double[] means = [.. sums.Zip(counts, (sum, count) => count >= minCount ? sum / count : double.NaN)];
        Values = means[..(Array.FindLastIndex(means, double.IsFinite) + 1)];
    }

    public DemandCalendar Calendar { get; }

    /// <summary>The mean flow by hour. A gap is NaN, and the last value is not a gap.</summary>
    public double[] Values { get; }

    /// <summary>The hour of the record at a Unix time, with its fraction.</summary>
    public double HourOf(long unixS) =>
        (double)(Calendar.LocalS(unixS) - ((long)_firstDay * FlowSeries.DayS)) / FlowSeries.HourS;

    /// <summary>The calendar's number for the day of this hour.</summary>
    public int DayOf(int hour) => _firstDay + (hour / HoursPerDay);
}
