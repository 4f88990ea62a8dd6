using EdgePump.Common;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// Welch's t-test of whether a change has lowered a zone's minimum night flow, which is the usual measure of leakage.
/// </summary>
/// <remarks>
/// Each day gives one minimum. For each of the two periods, v is the variance of its minima over their number n:
/// <code>
///   t = (mean_before - mean_after) / sqrt(v_before + v_after)
///   degrees of freedom = (v_before + v_after)^2 / (v_before^2 / (n_before - 1) + v_after^2 / (n_after - 1))
/// </code>
/// </remarks>
/// <param name="BeforeM3h">The mean of the daily minima before the change.</param>
/// <param name="AfterM3h">Their mean after it.</param>
/// <param name="FallM3h">The first less the second.</param>
/// <param name="FallLowM3h">The lower end of the fall's 95 % confidence interval.</param>
/// <param name="FallHighM3h">The upper end.</param>
/// <param name="PValue">The two-sided probability of so large a t if nothing had changed.</param>
public sealed record NightFlowTest(
    int DaysBefore,
    int DaysAfter,
    double BeforeM3h,
    double AfterM3h,
    double FallM3h,
    double FallLowM3h,
    double FallHighM3h,
    double T,
    double PValue)
{
    private const int MinDays = 3;
    private const double SignificanceLevel = 0.05;

    /// <summary>
    /// A day with hours missing may have lost its minimum. The day on which clocks go forward has 23.
    /// </summary>
    private const int MinHoursInDay = 23;

    public bool IsSignificant => PValue < SignificanceLevel;

    /// <summary>Tests two lists of daily minimum flows against each other.</summary>
    /// <exception cref="CannotCompleteException">One of them has fewer than three days.</exception>
    public static NightFlowTest Of(IReadOnlyList<double> beforeM3h, IReadOnlyList<double> afterM3h)
    {
        if (Math.Min(beforeM3h.Count, afterM3h.Count) < MinDays)
        {
            throw new CannotCompleteException(
                $"{beforeM3h.Count} whole days lie before the change and {afterM3h.Count} after it; "
                    + $"each needs {MinDays}.");
        }

        double vBefore = beforeM3h.Variance() / beforeM3h.Count;
        double vAfter = afterM3h.Variance() / afterM3h.Count;
        double degreesOfFreedom = Math.Pow(vBefore + vAfter, 2)
            / ((vBefore * vBefore / (beforeM3h.Count - 1)) + (vAfter * vAfter / (afterM3h.Count - 1)));

        double fallM3h = beforeM3h.Mean() - afterM3h.Mean();
        double standardErrorM3h = Math.Sqrt(vBefore + vAfter);
        double t = fallM3h / standardErrorM3h;
        double halfIntervalM3h = standardErrorM3h > 0
            ? standardErrorM3h * StudentT.InvCDF(0, 1, degreesOfFreedom, 1 - (SignificanceLevel / 2))
            : 0;
        return new NightFlowTest(
            beforeM3h.Count,
            afterM3h.Count,
            beforeM3h.Mean(),
            afterM3h.Mean(),
            fallM3h,
            fallM3h - halfIntervalM3h,
            fallM3h + halfIntervalM3h,
            t,
            Agreement.TwoSidedPValue(t, degreesOfFreedom));
    }

    /// <summary>
    /// Tests the reports from the change onwards against those of an earlier period, in Unix seconds.
    /// </summary>
    internal static NightFlowTest Of(
        IReadOnlyList<ReportRow> reports,
        (double FromS, double UntilS) before,
        double changedS)
    {
        double[] beforeM3h = DailyMinimaM3h(reports, before.FromS, Math.Min(before.UntilS, changedS));
        double[] afterM3h = DailyMinimaM3h(reports, changedS, double.MaxValue);
        return Of(beforeM3h, afterM3h);
    }

    private static double[] DailyMinimaM3h(IReadOnlyList<ReportRow> reports, double fromS, double untilS)
    {
        IEnumerable<IEnumerable<ReportRow>> days = reports
            .Where(row => row.Time.ToUnixTimeSeconds() >= fromS && row.Time.ToUnixTimeSeconds() < untilS)
            .GroupBy(row => row.Time.Date);
        return [.. days.Where(IsWholeDay).Select(day => day.Min(row => row.TotalM3h))];
    }

    private static bool IsWholeDay(IEnumerable<ReportRow> day) =>
        day.DistinctBy(row => row.Time.Hour).Count() >= MinHoursInDay;
}
