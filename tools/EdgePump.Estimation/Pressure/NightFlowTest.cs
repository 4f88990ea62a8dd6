using EdgePump.Common;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// Welch's t-test on each day's minimum flow, before against after a change. The fall comes with its 95 % interval.
/// </summary>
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
    private const int FewestDays = 3;

    public bool IsSignificant => PValue < 0.05;

    public static NightFlowTest Of(IReadOnlyList<double> beforeM3h, IReadOnlyList<double> afterM3h)
    {
        if (Math.Min(beforeM3h.Count, afterM3h.Count) < FewestDays)
        {
            throw new CannotCompleteException(
                $"{beforeM3h.Count} whole days lie before the change and {afterM3h.Count} after it; "
                    + $"each needs {FewestDays}.");
        }

        double before = beforeM3h.Variance() / beforeM3h.Count;
        double after = afterM3h.Variance() / afterM3h.Count;
        double freedom = Math.Pow(
            before + after, 2) / ((before * before / (beforeM3h.Count - 1)) + (after * after / (afterM3h.Count - 1)));
        double fallM3h = beforeM3h.Mean() - afterM3h.Mean();
        double errorM3h = Math.Sqrt(before + after);
        double halfM3h = errorM3h > 0 ? errorM3h * StudentT.InvCDF(0, 1, freedom, 0.975) : 0;
        return new NightFlowTest(
            beforeM3h.Count, afterM3h.Count, beforeM3h.Mean(), afterM3h.Mean(), fallM3h, fallM3h - halfM3h,
            fallM3h + halfM3h, fallM3h / errorM3h, Agreement.TwoSidedP(fallM3h / errorM3h, freedom));
    }

    internal static NightFlowTest Of(
        IReadOnlyList<ReportRow> reports,
        (double FromS, double UntilS) before,
        double changedS) =>
        Of(
            DailyMinima(reports, before.FromS, Math.Min(before.UntilS, changedS)),
            DailyMinima(reports, changedS, double.MaxValue));

    // A day with hours missing may have lost its minimum. The day on which clocks go forward has 23.
    private static double[] DailyMinima(IReadOnlyList<ReportRow> reports, double fromS, double untilS) => [.. reports
        .Where(row => row.Time.ToUnixTimeSeconds() >= fromS && row.Time.ToUnixTimeSeconds() < untilS)
        .GroupBy(row => row.Time.Date)
        .Where(day => day.DistinctBy(row => row.Time.Hour).Count() >= 23)
        .Select(day => day.Min(row => row.TotalM3h))];
}
