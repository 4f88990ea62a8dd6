namespace EdgePump.Bursts.Flow;

public sealed record Night(DateOnly Date, double Flow);

public enum NightTrend
{
    /// <summary>There are fewer than seven nights.</summary>
    Unknown,
    Steady,
    Rising,
    Falling,
}

/// <summary>
/// Minimum night flow: the lowest hour between midnight and six. A leak too slow for any alarm shows as its rise.
/// </summary>
/// <param name="Recent">The median of the last seven nights.</param>
/// <param name="ChangePerWeek">Over the last 28 nights.</param>
public sealed record NightFlow(IReadOnlyList<Night> Nights, double Recent, double ChangePerWeek, NightTrend Trend)
{
    private const int NightEndS = 6 * FlowSeries.HourS;
    private const int TrendDays = 28;
    private const int LeastNights = 7;

    // Neighbouring nights are alike, which makes chance trends commoner than the test assumes; hence more than the
    // usual 1.96.
    private const double SignificantScore = 2.6;

    public static NightFlow Of(FlowSeries flow, DemandCalendar calendar)
    {
        int hourSteps = FlowSeries.HourS / flow.StepS;
        Night[] nights =
        [
            .. flow
                .Values.Select((value, step) => (Value: value, LocalS: calendar.LocalS(flow.TimeAt(step))))
                .Where(step => DemandCalendar.SecondOfDay(step.LocalS) < NightEndS)
                .GroupBy(step => DemandCalendar.DayOf(step.LocalS), step => step.Value)
                .Where(night => night.Count(double.IsFinite) >= 4 * hourSteps)
                .Select(night => new Night(DemandCalendar.DateOf(night.Key), LowestHour([.. night], hourSteps)))
                .Where(night => double.IsFinite(night.Flow)),
        ];

        Night[] last = [.. nights.Where(night => nights[^1].Date.DayNumber - night.Date.DayNumber < TrendDays)];
        double recent = Robust.Median(last.TakeLast(LeastNights).Select(night => night.Flow));
        if (last.Length < LeastNights)
        {
            return new NightFlow(nights, recent, double.NaN, NightTrend.Unknown);
        }

        // Theil and Sen's slope, with Mann and Kendall's test.
        double[] slopes = [.. last.SelectMany((later, index) => last.Take(index)
            .Select(earlier => 7 * (later.Flow - earlier.Flow) / (later.Date.DayNumber - earlier.Date.DayNumber)))];
        double score =
            slopes.Sum(Math.Sign) / Math.Sqrt(last.Length * (last.Length - 1.0) * ((2 * last.Length) + 5) / 18);
        NightTrend trend = score switch
        {
            >= SignificantScore => NightTrend.Rising,
            <= -SignificantScore => NightTrend.Falling,
            _ => NightTrend.Steady,
        };
        return new NightFlow(nights, recent, Robust.Median(slopes), trend);
    }

    private static double LowestHour(double[] night, int hourSteps) => Enumerable.Range(0, night.Length - hourSteps + 1)
        .Select(start => Robust.Mean(night.AsSpan(start, hourSteps), leastShare: 0.75))
        .Aggregate(double.MinNumber);
}
