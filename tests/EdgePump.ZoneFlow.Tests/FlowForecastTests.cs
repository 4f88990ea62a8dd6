using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Common;
using static EdgePump.ZoneFlow.Tests.Town;

namespace EdgePump.ZoneFlow.Tests;

public sealed class FlowForecastTests
{
    [Theory]
    [InlineData(3600)]
    [InlineData(900)]
    public void It_beats_last_weeks_values_and_its_band_holds_nine_in_ten(int stepS)
    {
        var zone = new ZoneRecord([Inflow(70, stepS).AsMeter()], null);
        Backtest test = Backtest.Run(zone, zone.FitGrid(), Calendar, At(63), 168, 4, null);
        Assert.Equal(4, test.Runs.Count);
        Assert.InRange(test.Error / test.LastWeekError, 0.6, 0.82);
        Assert.InRange(test.Coverage, 0.85, 0.97);
    }

    [Fact]
    public void Readings_from_the_start_on_are_not_used()
    {
        FlowSeries flow = Inflow(35);
        Assert.Equal(
            FlowForecast.Make(flow.Before(At(30, 10.5)), Calendar, At(30, 10.5), 24),
            FlowForecast.Make(flow.Leak(At(30, 10.5), At(35), 500), Calendar, At(30, 10.5), 24));
    }

    [Fact]
    public void The_morning_peak_follows_the_clock_when_it_changes()
    {
        IReadOnlyList<ForecastPoint> forecast = FlowForecast.Make(Inflow(39), Calendar, At(39), 120);
        Assert.Equal(
            Enumerable.Range(0, 480).Select(step => At(39, step / 4.0)),
            forecast.Select(point => point.TimeS));
        Assert.All(forecast, point => Assert.InRange(point.Value / Demand(point.TimeS), 0.88, 1.12));
    }

    [Fact]
    public void A_listed_holiday_is_forecast_like_a_sunday()
    {
        var calendar = new DemandCalendar(Calendar.Zone, [new DateOnly(2024, 3, 20)]);
        ForecastPoint morning = FlowForecast
            .Make(Inflow(28, 3600), calendar, At(28), 72)
            .Single(point => point.TimeS == At(30, 7));
        Assert.InRange(morning.Value, Demand(At(27, 7)) - 5, Demand(At(27, 7)) + 15);
    }

    [Fact]
    public void Where_heat_drives_demand_the_weather_cuts_the_error()
    {
        var random = new Random(3);
        double[] dailyC = [.. Enumerable.Range(0, 127).Select(_ => 16 + (14 * random.NextDouble()))];
        FlowSeries flow = Inflow(126, 3600);
        flow = flow with
        {
            Values = [.. flow.Values.Select((value, hour) => value + (2 * Math.Max(0, dailyC[hour / 24] - 18)))],
        };
        var weather = new Weather([.. dailyC.Select((_, day) => (double)At(day))], dailyC, new double[127]);
        double Error(Weather given) =>
            Backtest.Score(FlowForecast.Make(flow, Calendar, At(119), 168, given), flow, Calendar).Error;
        Assert.InRange(Error(weather) / Error(null), 0, 0.75);
    }

    [Fact]
    public void A_record_that_stopped_days_ago_still_gives_the_right_hours()
    {
        IReadOnlyList<ForecastPoint> forecast = FlowForecast.Make(Inflow(28, 3600), Calendar, At(37, 5), 24);
        Assert.Equal(At(37, 5), forecast[0].TimeS);
        Assert.All(forecast, point => Assert.InRange(Demand(point.TimeS), point.Low, point.High));
    }

    [Theory]
    [InlineData(5, 5, "At least 10 days")]
    [InlineData(20, -3, "At least 10 days")]
    [InlineData(20, 400, "end 380 days before")]
    public void Too_little_or_too_old_a_record_is_refused(int days, int fromDay, string expected)
    {
        FlowSeries flow = Inflow(days, 3600);
        var refusal = Assert.Throws<InputException>(() => FlowForecast.Make(flow, Calendar, At(fromDay), 24));
        Assert.Contains(expected, refusal.Message);
    }
}
