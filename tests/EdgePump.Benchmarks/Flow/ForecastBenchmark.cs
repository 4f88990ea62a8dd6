using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Benchmarks.Flow;

/// <summary>
/// The Battle of Water Demand Forecasting's four weeks, and other weeks that no setting was chosen on.
/// </summary>
internal sealed class ForecastBenchmark : IBenchmark
{
    private const int WeekH = 168;

    private static readonly string[] BattleWeeks = ["2022-07-25", "2022-10-31", "2023-01-16", "2023-03-06"];

    // Italy's public holidays, and Ferrara's patron saint on 23 April.
    private static readonly DateOnly[] FerraraHolidays =
    [
        new(2021, 4, 5),
        new(2022, 4, 18),
        .. from year in Enumerable.Range(2021, 3)
        from day in new[]
        {
            (1, 1), (1, 6), (4, 23), (4, 25), (5, 1), (6, 2), (8, 15), (11, 1), (12, 8), (12, 25), (12, 26),
        }
        select new DateOnly(year, day.Item1, day.Item2),
    ];

    public string Name => "flow-forecast";

    public string Description =>
        "Forecast error on the Ferrara and Vitens records (outside data). Give 'battle' or 'other' for one part.";

    public Task RunAsync(string[] args)
    {
        FlowSeries[] zones = FlowRecords.Ferrara();
        var plain = new DemandCalendar(FlowRecords.Rome);
        if (args is not ["other"])
        {
            var weather = Weather.Read(
                ReferenceData.PathOf("flows/bwdf/WeatherData.xlsx"),
                new() { Zone = FlowRecords.Rome });
            var italian = new DemandCalendar(FlowRecords.Rome, FerraraHolidays);
            Battle("with weather and holidays", zones, (zone, monday) => Forecast(zone, italian, monday, weather));
            Battle("with neither", zones, (zone, monday) => Forecast(zone, plain, monday, null));
            Battle("by last week's values, to check the scoring", zones, LastWeek);
        }

        if (args is not ["battle"])
        {
            var dutch = new DemandCalendar(FlowRecords.Amsterdam);
            OtherWeeks("Ferrara", zones, plain, Mondays("2022-08-01", 34, 1).Except(BattleWeeks));
            OtherWeeks("Burgum", [FlowRecords.Vitens("Burgum")], dutch, Mondays("2014-12-01", 24, 3));
            OtherWeeks("Grou", [FlowRecords.Vitens("Grou")], dutch, Mondays("2014-12-01", 24, 3));
        }

        return Task.CompletedTask;
    }

    private static IEnumerable<string> Mondays(string first, int count, int weeksApart) =>
        Enumerable.Range(0, count).Select(week => $"{DateOnly.Parse(first, null).AddDays(7 * weeksApart * week):O}");

    private static IReadOnlyList<ForecastPoint> Forecast(
        FlowSeries zone,
        DemandCalendar calendar,
        string monday,
        Weather? weather)
    {
        double fromS = TimeZones.ParseIso(monday, calendar.Zone, "origin");
        FlowSeries known = zone.Before(fromS);
        return FlowForecast.Make(MeterScreen.Learn(known).WithoutFaults(known), calendar, fromS, WeekH, weather);
    }

    // Repeats the value at the same local time of last week.
    private static IReadOnlyList<ForecastPoint> LastWeek(FlowSeries zone, string monday)
    {
        long OffsetS(int step) => FlowRecords.Rome.GetUtcOffset(Instant.FromUnixTimeSeconds(zone.TimeAt(step))).Seconds;
        ForecastPoint Repeat(int step)
        {
            long clockChangeH = (OffsetS(step) - OffsetS(step - WeekH)) / 3600;
            double value = zone.Values[step - WeekH + clockChangeH];
            return new ForecastPoint(zone.TimeAt(step), value, double.NaN, double.NaN);
        }

        int first = zone.IndexAt(TimeZones.ParseIso(monday, FlowRecords.Rome, "origin"));
        return [.. Enumerable.Range(first, WeekH).Select(Repeat)];
    }

    private static void Battle(
        string label,
        FlowSeries[] zones,
        Func<FlowSeries, string, IReadOnlyList<ForecastPoint>> make)
    {
        var runs = (
            from zone in zones
            from monday in BattleWeeks
            let forecast = make(zone, monday)
            let steps = forecast
                .Select(point => (Point: point, Actual: zone.Values[zone.IndexAt(point.TimeS)]))
                .ToArray()
            select (Steps: steps, Errors: steps.Select(step => Math.Abs(step.Actual - step.Point.Value)).ToArray())
        ).ToArray();
        double covered = runs.SelectMany(run => run.Steps).Where(step => !double.IsNaN(step.Actual))
            .Average(step => step.Actual >= step.Point.Low && step.Actual <= step.Point.High ? 1.0 : 0);
        double Error(Range hours) =>
            GapStatistics.Mean([.. runs.Select(run => GapStatistics.Mean(run.Errors.AsSpan(hours)))]);
        Console.WriteLine(
            $"Battle weeks {label}: day 1 {Error(..24):0.000} L/s, days 2 to 7 {Error(24..):0.000} L/s, "
                + $"band covers {covered:P1}");
    }

    private static void OtherWeeks(
        string name,
        FlowSeries[] zones,
        DemandCalendar calendar,
        IEnumerable<string> mondays)
    {
        IEnumerable<BacktestRun?> runs =
            from zone in zones
            from monday in mondays
            select Backtest.Score(Forecast(zone, calendar, monday, null), zone, calendar);
        var test = new Backtest([.. runs.OfType<BacktestRun>()]);
        Console.WriteLine(
            $"{name}, {test.Runs.Count} other zone-weeks without weather or holidays: error {test.Error:0.000}, "
                + $"{test.Error / test.LastWeekError:0.000} of last week's values', band covers {test.Coverage:P1}");
    }
}
