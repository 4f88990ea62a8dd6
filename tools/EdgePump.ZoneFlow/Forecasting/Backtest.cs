using EdgePump.Common;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>Mean absolute errors over the steps that have both a reading and one a week earlier.</summary>
/// <param name="LastWeekError">Of simply repeating the same time of last week.</param>
/// <param name="Coverage">The share of readings inside the band.</param>
public sealed record BacktestRun(long FromS, int Steps, double Error, double LastWeekError, double Coverage);

/// <summary>Forecasts made at past times, each from what was known then, against what came.</summary>
public sealed record Backtest(IReadOnlyList<BacktestRun> Runs)
{
    private const int WeekS = 7 * FlowSeries.DayS;

    public double Error => Mean(run => run.Error);

    public double LastWeekError => Mean(run => run.LastWeekError);

    public double Coverage => Mean(run => run.Coverage);

    /// <summary>
    /// Scores up to <paramref name="count"/> forecasts a week apart, going back from <paramref name="latestFromS"/>.
    /// </summary>
    public static Backtest Run(
        ZoneRecord zone,
        FlowGrid grid,
        DemandCalendar calendar,
        long latestFromS,
        double hours,
        int count,
        Weather? weather)
    {
        FlowSeries actual = zone.InflowWithHindsight(grid);
        List<BacktestRun> runs = [];
        for (
            long fromS = latestFromS;
            runs.Count < count && HasHistory(actual, fromS);
            fromS = WeekBefore(fromS, calendar))
        {
            if (CanBeScored(actual, fromS, hours))
            {
                FlowSeries known = zone.Before(fromS).InflowWithHindsight(grid);
                BacktestRun? run = Score(FlowForecast.Make(known, calendar, fromS, hours, weather), actual, calendar);
                runs.AddRange(run is null ? [] : [run]);
            }
        }

        runs.Reverse();
        return runs.Count > 0
            ? new Backtest(runs)
            : throw new InputException(
                $"too little history for a backtest: it needs {NeededHistory.LeastDays + 8} days of readings or more.");
    }

    /// <summary>Null if no step can be scored.</summary>
    public static BacktestRun? Score(IReadOnlyList<ForecastPoint> forecast, FlowSeries actual, DemandCalendar calendar)
    {
        var steps = forecast
            .Select(point =>
                (Point: point, Actual: actual.At(point.TimeS), LastWeek: actual.At(WeekBefore(point.TimeS, calendar))))
            .Where(step => !double.IsNaN(step.Actual + step.LastWeek))
            .ToArray();
        return steps.Length == 0 ? null : new BacktestRun(
            forecast[0].TimeS,
            steps.Length,
            steps.Average(step => Math.Abs(step.Actual - step.Point.Value)),
            steps.Average(step => Math.Abs(step.Actual - step.LastWeek)),
            steps.Average(step => step.Actual >= step.Point.Low && step.Actual <= step.Point.High ? 1.0 : 0));
    }

    private static bool HasHistory(FlowSeries actual, long fromS) =>
        fromS - actual.StartS >= NeededHistory.LeastDays * FlowSeries.DayS;

    private static bool CanBeScored(FlowSeries actual, long fromS, double hours) =>
        actual.Between(fromS, fromS + (hours * FlowSeries.HourS)).DaysOfReadings * 24 >= hours / 2
        && actual.Between(fromS - WeekS, fromS).DaysOfReadings > 0
        && actual.Between(fromS - (WeekPattern.WindowDays * FlowSeries.DayS), fromS).DaysOfReadings
            > NeededHistory.LeastDays + 1;

    // The same time on the wall clock.
    private static long WeekBefore(long timeS, DemandCalendar calendar) =>
        timeS - WeekS + (calendar.LocalS(timeS) - calendar.LocalS(timeS - WeekS) - WeekS);

    private double Mean(Func<BacktestRun, double> score) =>
        Runs.Sum(run => run.Steps * score(run)) / Runs.Sum(run => run.Steps);
}
