using System.Numerics.Tensors;
using EdgePump.Common;
using static EdgePump.Bursts.Flow.Forecasting.HourlyRecord;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>Nine readings in ten should fall between <paramref name="Low"/> and <paramref name="High"/>.</summary>
public readonly record struct ForecastPoint(long TimeS, double Value, double Low, double High);

/// <summary>
/// Forecasts a zone's inflow up to a week ahead. The usual week gives a first guess; the last days, holidays and
/// weather correct it, with weights and a band learnt by making the same forecast at many past days of the zone's own
/// record.
/// </summary>
public static class FlowForecast
{
    /// <summary>A week, with the extra hour of the autumn clock change.</summary>
    public const int LongestHours = Week + 1;

    private const int StalestDays = 60;
    private const int LearntDays = 400;
    private const int EveryDayWithinDays = 56;
    private const double MemoryDays = 200;

    /// <summary>
    /// One point for each of the history's steps from <paramref name="fromS"/> on, using only what came before.
    /// </summary>
    public static IReadOnlyList<ForecastPoint> Make(
        FlowSeries history, DemandCalendar calendar, double fromS, double hours, Weather? weather = null)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(hours, LongestHours);
        int first = history.IndexAt(fromS);
        int count = Math.Max(1, history.IndexAt(fromS + (hours * FlowSeries.HourS)) - first);
        long[] timesS = [.. Enumerable.Range(first, count).Select(history.TimeAt)];
        FlowSeries past = Usable(history, fromS);
        var record = new HourlyRecord(past, calendar);
        NeededHistory.Require(
            record.Values.TakeLast(WeekPattern.WindowDays * Day).Count(double.IsFinite) / (double)Day,
            "before the forecast");

        int origin = record.Values.Length;
        int reach = Math.Max(1, (int)record.HourOf((long)fromS) + (int)hours + 4 - origin);
        (double Value, double Below, double Above)[] hourly = ByHour(record, weather, reach);

        // The first steps lie on the line from the last measured hour.
        hourly = [(record.Values[^1], hourly[0].Below, hourly[0].Above), .. hourly];
        var withinHour = new WithinHour(past, record);
        double floor = past.Values.Any(value => value < 0) ? double.NegativeInfinity : 0;
        return [.. timesS.Select(timeS =>
        {
            double Along(Func<(double Value, double Below, double Above), double> part) =>
                withinHour.Between(timeS, hour => part(hourly[Math.Clamp(hour - origin + 1, 0, reach)]));

            double value = Math.Max(floor, Along(hour => hour.Value) + withinHour.Shape(timeS));
            double below = double.Hypot(Along(hour => hour.Below), withinHour.HalfBand(timeS));
            double above = double.Hypot(Along(hour => hour.Above), withinHour.HalfBand(timeS));
            return new ForecastPoint(timeS, value, Math.Max(floor, value - below), value + above);
        })];
    }

    private static FlowSeries Usable(FlowSeries history, double fromS)
    {
        FlowSeries past = history.Between(
            fromS - ((LearntDays + WeekPattern.WindowDays) * (double)FlowSeries.DayS),
            fromS);
        long lastS = history.TimeAt(Array.FindLastIndex(history.Before(fromS).Values, double.IsFinite));
        double staleDays = (fromS - lastS) / FlowSeries.DayS;
        if (lastS >= history.StartS && staleDays > StalestDays)
        {
            throw new InputException(
                $"the readings end {staleDays:0} days before the forecast starts, and the limit is {StalestDays}.");
        }

        NeededHistory.Require(past.DaysOfReadings, "before the forecast");
        return past.Before(lastS + 1);
    }

    private static (double Value, double Below, double Above)[] ByHour(HourlyRecord record, Weather? weather, int reach)
    {
        int origin = record.Values.Length;
        HourlyWeather? hourlyWeather = weather is null ? null : new HourlyWeather(weather, record, origin + reach);
        PastOutlook[] past = [.. PastOrigins(record).Select(then => new PastOutlook(
            new Outlook(record, hourlyWeather, then),
            record.Values[then..Math.Min(origin, then + Week)],
            Math.Exp((then - origin) / (MemoryDays * Day))))];
        Correction[] corrections =
            [.. Enumerable.Range(0, Correction.LeadOf(reach - 1) + 1).Select(lead => Correction.Fit(lead, past))];

        var outlook = new Outlook(record, hourlyWeather, origin);
        double[] signs = new double[Outlook.UsualWeights.Length];
        return
        [
            .. Enumerable
                .Range(0, reach)
                .Select(ahead =>
                {
                    (double[] weights, double low, double high) = corrections[Correction.LeadOf(ahead)];
                    outlook.FillSigns(ahead, signs);
                    double scale = outlook.Scale(ahead);
                    return (
                        outlook.Guess(ahead) + (scale * TensorPrimitives.Dot<double>(signs, weights)),
                        -scale * low,
                        scale * high);
                }),
        ];
    }

    // The same hour on earlier days that had a week of readings behind them, and some in their last three days.
    private static IEnumerable<int> PastOrigins(HourlyRecord record) =>
        Enumerable
            .Range(1, LearntDays)
            .Where(daysAgo => daysAgo <= EveryDayWithinDays || daysAgo % 2 == 0)
            .Select(daysAgo => record.Values.Length - (daysAgo * Day))
            .Where(then =>
                then >= Week && Readings(record, then, WeekPattern.WindowDays) >= Week && Readings(record, then, 3) > 0
            );

    private static int Readings(HourlyRecord record, int until, int days)
    {
        int from = Math.Max(0, until - (days * Day));
        return new ArraySegment<double>(record.Values, from, until - from).Count(double.IsFinite);
    }
}
