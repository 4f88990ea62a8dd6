namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>Flow by hour of the wall clock, from a local midnight, so that every day has 24 hours.</summary>
internal sealed class HourlyRecord
{
    public const int Day = 24;
    public const int Week = 7 * Day;

    private readonly int _firstDay;

    public HourlyRecord(FlowSeries flow, DemandCalendar calendar)
    {
        Calendar = calendar;
        _firstDay = DemandCalendar.DayOf(calendar.LocalS(flow.StartS));
        int[] hours = [.. Enumerable.Range(0, flow.Count).Select(step => (int)HourOf(flow.TimeAt(step)))];
        double[] sums = new double[hours.Max() + 1];
        int[] counts = new int[sums.Length];
        foreach ((int hour, double value) in hours.Zip(flow.Values).Where(step => !double.IsNaN(step.Second)))
        {
            sums[hour] += value;
            counts[hour]++;
        }

        // Less than two thirds of an hour on a slope is not that hour's mean.
        int least = ((2 * FlowSeries.HourS / flow.StepS) + 2) / 3;
        double[] means = [.. sums.Zip(counts, (sum, count) => count >= least ? sum / count : double.NaN)];
        Values = means[..(Array.FindLastIndex(means, double.IsFinite) + 1)];
    }

    public DemandCalendar Calendar { get; }

    /// <summary>It ends with a reading.</summary>
    public double[] Values { get; }

    /// <summary>With its fraction.</summary>
    public double HourOf(long unixS) =>
        (double)(Calendar.LocalS(unixS) - ((long)_firstDay * FlowSeries.DayS)) / FlowSeries.HourS;

    /// <summary>The calendar's day number.</summary>
    public int DayOf(int hour) => _firstDay + (hour / Day);
}
