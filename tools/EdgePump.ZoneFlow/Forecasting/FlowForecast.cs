using System.Numerics.Tensors;
using EdgePump.Common;
using static EdgePump.Bursts.Flow.Forecasting.HourlyRecord;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>
/// The forecast for one time, in Unix seconds. Nine readings in ten should fall between <paramref name="Low"/> and
/// <paramref name="High"/>. Flows are in the unit of the history.
/// </summary>
public readonly record struct ForecastPoint(long TimeS, double Value, double Low, double High);

/// <summary>Forecasts a zone's inflow up to a week ahead, with a 90 % prediction interval.</summary>
/// <remarks>
/// The forecast is made hour by hour, as a seasonal profile plus a regression on its errors. For h hours ahead:
/// <code>
/// flow(h) = weekly profile(h) + recent level + error scale(h) (b' x(h))
/// </code>
/// The features x describe the last hours and days, holidays and the weather (<see cref="ForecastInputs"/>). The
/// coefficients b and the interval are learned by making the same forecast at up to 400 days in the zone's own past
/// (<see cref="ResidualRegression"/>). For steps shorter than an hour, the hourly values are interpolated and the usual
/// shape within the hour is added (<see cref="SubHourlyProfile"/>).
/// </remarks>
public static class FlowForecast
{
    /// <summary>The longest forecast: a week, with the extra hour of the autumn clock change.</summary>
    public const int LongestHours = HoursPerWeek + 1;

    private const int MaxDaysSinceLastReading = 60;

    // Every recent day gives a training case, and every second day before that. Their weight falls with age.
    private const int TrainingDays = 400;
    private const int DailyTrainingDays = 56;
    private const double TrainingTimeConstantDays = 200;
    private const int RecentDays = 3;

    // Extra hours at the end allow for rounding, a clock change, and interpolating the last steps.
    private const int SpareHours = 4;

    /// <summary>
    /// Returns one point for each step of the history's grid from <paramref name="fromS"/> on. Readings from that time
    /// on are not used.
    /// </summary>
    /// <exception cref="InputException">The history is too short, or ends too long before the forecast.</exception>
    public static IReadOnlyList<ForecastPoint> Make(
        FlowSeries history, DemandCalendar calendar, double fromS, double hours, Weather? weather = null)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(hours, LongestHours);
        FlowSeries past = UsableHistory(history, fromS);
        var record = new HourlyRecord(past, calendar);

        // The origin is the first hour without a reading, which may be well before the forecast starts.
        int origin = record.Values.Length;
        int hoursInProfile = CountReadings(record, origin, WeeklyProfile.WindowDays);
        NeededHistory.Require(hoursInProfile / (double)HoursPerDay, "before the forecast");

        int horizon = Math.Max(1, (int)record.HourOf((long)fromS) + (int)hours + SpareHours - origin);
        HourlyForecast[] hourly = ForecastHours(record, weather, horizon);

        // The first steps are interpolated from the last measured hour.
        HourlyForecast AtHour(int hour) => hour < origin
            ? hourly[0] with { Value = record.Values[^1] }
            : hourly[Math.Min(hour - origin, horizon - 1)];

        var subHourly = new SubHourlyProfile(past, record);
        double lowest = past.Values.Any(value => value < 0) ? double.NegativeInfinity : 0;
        int firstStep = history.IndexAt(fromS);
        int stepCount = Math.Max(1, history.IndexAt(fromS + (hours * FlowSeries.HourS)) - firstStep);
        IEnumerable<long> timesS = Enumerable.Range(firstStep, stepCount).Select(history.TimeAt);
        return [.. timesS.Select(timeS => PointAt(timeS, AtHour, subHourly, lowest))];
    }

    // The hourly error and that within the hour are independent, so their widths add as squares.
    private static ForecastPoint PointAt(
        long timeS, Func<int, HourlyForecast> atHour, SubHourlyProfile subHourly, double lowest)
    {
        double interpolated = subHourly.Interpolate(timeS, hour => atHour(hour).Value);
        double value = Math.Max(lowest, interpolated + subHourly.Offset(timeS));
        double halfWidth = subHourly.HalfInterval(timeS);
        double below = double.Hypot(subHourly.Interpolate(timeS, hour => atHour(hour).WidthBelow), halfWidth);
        double above = double.Hypot(subHourly.Interpolate(timeS, hour => atHour(hour).WidthAbove), halfWidth);
        return new ForecastPoint(timeS, value, Math.Max(lowest, value - below), value + above);
    }

    // The part of the history that the oldest training case needs, up to the last reading before the forecast.
    private static FlowSeries UsableHistory(FlowSeries history, double fromS)
    {
        long lastReadingS = history.TimeAt(Array.FindLastIndex(history.Before(fromS).Values, double.IsFinite));
        bool hasReading = lastReadingS >= history.StartS;
        double ageDays = (fromS - lastReadingS) / FlowSeries.DayS;
        if (hasReading && ageDays > MaxDaysSinceLastReading)
        {
            throw new InputException($"the readings end {ageDays:0} days before the forecast starts, "
                + $"and the limit is {MaxDaysSinceLastReading}.");
        }

        double neededS = (TrainingDays + WeeklyProfile.WindowDays) * (double)FlowSeries.DayS;
        FlowSeries past = history.Between(fromS - neededS, fromS);
        NeededHistory.Require(past.DaysOfReadings, "before the forecast");
        return past.Before(lastReadingS + 1);
    }

    private static HourlyForecast[] ForecastHours(HourlyRecord record, Weather? weather, int horizon)
    {
        int origin = record.Values.Length;
        HourlyWeather? hourlyWeather = weather is null ? null : new HourlyWeather(weather, record, origin + horizon);
        List<TrainingCase> cases = TrainingCases(record, hourlyWeather);
        IEnumerable<int> leadRanges = Enumerable.Range(0, ResidualRegression.LeadRangeOf(horizon - 1) + 1);
        ResidualRegression[] regressions = [.. leadRanges.Select(range => ResidualRegression.Fit(range, cases))];

        var inputs = new ForecastInputs(record, hourlyWeather, origin);
        double[] features = new double[ForecastInputs.FeatureCount];
        var forecasts = new HourlyForecast[horizon];
        for (int hoursAhead = 0; hoursAhead < horizon; hoursAhead++)
        {
            ResidualRegression regression = regressions[ResidualRegression.LeadRangeOf(hoursAhead)];
            inputs.FillFeatures(hoursAhead, features);
            double scale = inputs.ErrorScale(hoursAhead);
            double correction = scale * TensorPrimitives.Dot<double>(features, regression.Coefficients);
            forecasts[hoursAhead] = new HourlyForecast(
                inputs.BaseForecast(hoursAhead) + correction, -scale * regression.Low, scale * regression.High);
        }

        return forecasts;
    }

    // Forecasts from the same hour of earlier days. Each needs a week of readings behind it, and some recent ones.
    private static List<TrainingCase> TrainingCases(HourlyRecord record, HourlyWeather? weather)
    {
        int now = record.Values.Length;
        List<TrainingCase> cases = [];
        for (int daysAgo = 1; daysAgo <= TrainingDays; daysAgo += daysAgo < DailyTrainingDays ? 1 : 2)
        {
            int origin = now - (daysAgo * HoursPerDay);
            bool hasHistory = origin >= HoursPerWeek
                && CountReadings(record, origin, WeeklyProfile.WindowDays) >= HoursPerWeek
                && CountReadings(record, origin, RecentDays) > 0;
            if (hasHistory)
            {
                double[] actualFlows = record.Values[origin..Math.Min(now, origin + HoursPerWeek)];
                double weight = Math.Exp((origin - now) / (TrainingTimeConstantDays * HoursPerDay));
                cases.Add(new TrainingCase(new ForecastInputs(record, weather, origin), actualFlows, weight));
            }
        }

        return cases;
    }

    private static int CountReadings(HourlyRecord record, int untilHour, int days)
    {
        int fromHour = Math.Max(0, untilHour - (days * HoursPerDay));
        return new ArraySegment<double>(record.Values, fromHour, untilHour - fromHour).Count(double.IsFinite);
    }

    private readonly record struct HourlyForecast(double Value, double WidthBelow, double WidthAbove);
}
