namespace EdgePump.Bursts.Flow;

/// <summary>The lowest mean flow over one hour, between midnight and six on this date.</summary>
public sealed record Night(DateOnly Date, double Flow);

/// <summary>Whether the minimum night flow has changed significantly in the last four weeks.</summary>
public enum NightTrend
{
    /// <summary>There are fewer than seven nights.</summary>
    Unknown,
    Steady,
    Rising,
    Falling,
}

/// <summary>A zone's minimum night flow and its trend. A leak that grows too slowly for any alarm shows here.</summary>
/// <remarks>
/// The slope is the Theil-Sen estimate: the median of the slopes between all pairs of the last 28 nights. Whether it is
/// significant is decided by the Mann-Kendall test, for n nights:
/// <code>
/// z = (sum of the signs of those slopes) / sqrt(n (n - 1) (2 n + 5) / 18)
/// </code>
/// </remarks>
/// <param name="Recent">The median of the last seven nights.</param>
public sealed record NightFlow(IReadOnlyList<Night> Nights, double Recent, double ChangePerWeek, NightTrend Trend)
{
    private const int NightEndS = 6 * FlowSeries.HourS;
    private const int MinHoursPerNight = 4;
    private const double MinShareOfHour = 0.75;
    private const int TrendDays = 28;
    private const int MinNights = 7;

    // It is above the usual 1.96 because neighbouring nights are alike, which makes chance trends more common.
    private const double SignificantZ = 2.6;

    public static NightFlow Of(FlowSeries flow, DemandCalendar calendar)
    {
        List<Night> nights = FindNights(flow, calendar);
        List<Night> latest = nights.FindAll(night => DaysBetween(night, nights[^1]) < TrendDays);
        double recent = GapStatistics.Median(latest.TakeLast(MinNights).Select(night => night.Flow));
        int n = latest.Count;
        if (n < MinNights)
        {
            return new NightFlow(nights, recent, double.NaN, NightTrend.Unknown);
        }

        List<double> slopesPerWeek = [];
        foreach ((int index, Night later) in latest.Index())
        {
            foreach (Night earlier in latest.Take(index))
            {
                slopesPerWeek.Add(7 * (later.Flow - earlier.Flow) / DaysBetween(earlier, later));
            }
        }

        double z = slopesPerWeek.Sum(Math.Sign) / Math.Sqrt(n * (n - 1.0) * ((2 * n) + 5) / 18);
        NightTrend trend = z switch
        {
            >= SignificantZ => NightTrend.Rising,
            <= -SignificantZ => NightTrend.Falling,
            _ => NightTrend.Steady,
        };
        return new NightFlow(nights, recent, GapStatistics.Median(slopesPerWeek), trend);
    }

    private static int DaysBetween(Night earlier, Night later) => later.Date.DayNumber - earlier.Date.DayNumber;

    private static List<Night> FindNights(FlowSeries flow, DemandCalendar calendar)
    {
        IEnumerable<IGrouping<int, double>> readingsByNight =
            from step in Enumerable.Range(0, flow.Count)
            let localS = calendar.LocalS(flow.TimeAt(step))
            where DemandCalendar.SecondOfDay(localS) < NightEndS
            group flow.Values[step] by DemandCalendar.DayOf(localS);

        int stepsPerHour = FlowSeries.HourS / flow.StepS;
        return
        [
            .. from readings in readingsByNight
            where readings.Count(double.IsFinite) >= MinHoursPerNight * stepsPerHour
            let lowest = LowestHourlyMean([.. readings], stepsPerHour)
            where double.IsFinite(lowest)
            select new Night(DemandCalendar.DateOf(readings.Key), lowest),
        ];
    }

    private static double LowestHourlyMean(double[] readings, int stepsPerHour) =>
        Enumerable.Range(0, readings.Length - stepsPerHour + 1)
            .Select(start => GapStatistics.Mean(readings.AsSpan(start, stepsPerHour), MinShareOfHour))
            .Aggregate(double.MinNumber);
}
