using EdgePump.Common;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>The score of one past forecast, over the steps that have a reading and also one a week earlier.</summary>
/// <param name="Error">The forecast's mean absolute error.</param>
/// <param name="LastWeekError">The mean absolute error of simply repeating the same time of last week.</param>
/// <param name="Coverage">The share of the readings that fell inside the prediction interval.</param>
public sealed record BacktestRun(long FromS, int Steps, double Error, double LastWeekError, double Coverage);

/// <summary>
/// Measures how good the forecast is for one zone. Forecasts are made at past times, each from only what was known
/// then, and are compared with the readings that followed. The overall scores are means over all their steps.
/// </summary>
public sealed record Backtest(IReadOnlyList<BacktestRun> Runs)
{
    private const int WeekS = 7 * FlowSeries.DayS;

    // The forecast's own minimum with a day to spare, and a week to compare.
    private const int MinDays = NeededHistory.LeastDays + 8;

    public double Error => MeanOverSteps(run => run.Error);

    public double LastWeekError => MeanOverSteps(run => run.LastWeekError);

    public double Coverage => MeanOverSteps(run => run.Coverage);

    /// <summary>
    /// Scores up to <paramref name="count"/> forecasts a week apart, going back from <paramref name="latestFromS"/>.
    /// </summary>
    /// <exception cref="InputException">The record is too short for even one.</exception>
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
        long earliestS = actual.StartS + (NeededHistory.LeastDays * FlowSeries.DayS);
        List<BacktestRun> runs = [];
        for (long fromS = latestFromS; runs.Count < count && fromS >= earliestS; fromS = WeekBefore(fromS, calendar))
        {
            if (!HasEnoughReadings(actual, fromS, hours))
            {
                continue;
            }

            FlowSeries known = zone.Before(fromS).InflowWithHindsight(grid);
            if (Score(FlowForecast.Make(known, calendar, fromS, hours, weather), actual, calendar) is { } run)
            {
                runs.Insert(0, run);
            }
        }

        if (runs.Count == 0)
        {
            throw new InputException(
                $"too little history for a backtest: it needs {MinDays} days of readings or more.");
        }

        return new Backtest(runs);
    }

    /// <summary>Scores one forecast. Returns null if no step has both of the readings that it needs.</summary>
    public static BacktestRun? Score(IReadOnlyList<ForecastPoint> forecast, FlowSeries actual, DemandCalendar calendar)
    {
        List<(ForecastPoint Point, double Actual, double LastWeek)> steps = [];
        foreach (ForecastPoint point in forecast)
        {
            double flow = actual.At(point.TimeS);
            double lastWeek = actual.At(WeekBefore(point.TimeS, calendar));
            if (!double.IsNaN(flow + lastWeek))
            {
                steps.Add((point, flow, lastWeek));
            }
        }

        if (steps.Count == 0)
        {
            return null;
        }

        return new BacktestRun(
            forecast[0].TimeS,
            steps.Count,
            Error: steps.Average(step => Math.Abs(step.Actual - step.Point.Value)),
            LastWeekError: steps.Average(step => Math.Abs(step.Actual - step.LastWeek)),
            Coverage: steps.Average(step => step.Actual >= step.Point.Low && step.Actual <= step.Point.High ? 1.0 : 0));
    }

    private static bool HasEnoughReadings(FlowSeries actual, long fromS, double hours)
    {
        double hoursToScore = actual.Between(fromS, fromS + (hours * FlowSeries.HourS)).DaysOfReadings * 24;
        double daysInLastWeek = actual.Between(fromS - WeekS, fromS).DaysOfReadings;
        double daysToLearn = actual.Between(fromS - (WeeklyProfile.WindowDays * FlowSeries.DayS), fromS).DaysOfReadings;
        return hoursToScore >= hours / 2 && daysInLastWeek > 0 && daysToLearn > NeededHistory.LeastDays + 1;
    }

    // The same time on the local clock, one week earlier.
    private static long WeekBefore(long timeS, DemandCalendar calendar)
    {
        long clockChangeS = calendar.LocalS(timeS) - calendar.LocalS(timeS - WeekS) - WeekS;
        return timeS - WeekS + clockChangeS;
    }

    private double MeanOverSteps(Func<BacktestRun, double> score) =>
        Runs.Sum(run => run.Steps * score(run)) / Runs.Sum(run => run.Steps);
}
