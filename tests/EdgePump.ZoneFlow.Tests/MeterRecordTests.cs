using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Common;
using static EdgePump.ZoneFlow.Tests.Town;

namespace EdgePump.ZoneFlow.Tests;

public sealed class MeterRecordTests
{
    [Fact]
    public void A_loggers_jitter_and_its_odd_phase_keep_its_step()
    {
        Assert.Equal(new FlowGrid(300, 0, true), FlowGrid.Fit([2, 299, 603, 900, 1498, 1801]));
        Assert.Equal(new FlowGrid(900, 450, true), FlowGrid.Fit([450, 1350, 2250]));
    }

    [Fact]
    public void Uneven_readings_are_averaged_into_the_step_that_follows_them()
    {
        double[] timesS = [10, 25, 70, 290, 310, 330, 340, 950];
        FlowSeries series = FlowGrid.Fit(timesS.AsSpan(..7)).Place(timesS, [1, 2, 3, 6, 4, 5, 6, 7]);
        Assert.Equal((300, 300), (series.StartS, series.StepS));
        Assert.Equal([3, 5, double.NaN, 7], series.Values);
    }

    [Fact]
    public void Daily_totals_and_a_mistyped_year_are_refused()
    {
        Assert.Contains("24 h apart", Assert.Throws<InputException>(() => FlowGrid.Fit([0, 86400, 172800])).Message);
        Assert.Contains("year", Assert.Throws<InputException>(() => new FlowGrid(60).Place([0, 3e9], [1, 1])).Message);
    }

    [Fact]
    public void Each_fault_is_found_with_its_span()
    {
        FlowSeries flow = Inflow(14).Change(At(2), At(2, 3), _ => double.NaN).Change(At(4, 8), At(4, 12), _ => 120)
            .Change(At(6), At(6, 0.25), _ => 5000).Leak(At(8), At(8, 2), 400);
        MeterFault[] expected =
        [
            new(MeterFaultKind.Gap, At(2), At(2, 3)),
            new(MeterFaultKind.Stuck, At(4, 8), At(4, 12)),
            new(MeterFaultKind.Spike, At(6), At(6, 0.25)),
        ];
        Assert.Equal(expected, MeterScreen.Learn(flow).Faults(flow));
    }

    [Theory]
    [InlineData(-1, true)]
    [InlineData(5, false)]
    [InlineData(11, true)]
    public void A_reading_outside_the_limits_is_an_outlier_also_by_the_released_name(double value, bool expected)
    {
        var screen = new MeterScreen(StuckSteps: 4, Lowest: 0, Highest: 10);
        Assert.Equal(expected, screen.IsOutlier(value));
#pragma warning disable CS0618
        Assert.Equal(expected, screen.IsWild(value));
#pragma warning restore CS0618
    }

    [Fact]
    public void A_pump_that_rests_every_night_is_not_a_stuck_meter()
    {
        FlowSeries flow = Inflow(14).Change(StartS, At(14), value => value < 60 ? 0 : value);
        Assert.Empty(MeterScreen.Learn(flow).Faults(flow));
    }

    [Theory]
    [InlineData(0, NightTrend.Steady)]
    [InlineData(2, NightTrend.Rising)]
    [InlineData(-2, NightTrend.Falling)]
    public void A_creeping_leak_shows_in_the_night_flows_trend(double perWeek, NightTrend trend)
    {
        FlowSeries flow = Inflow(35);
        double[] withLeak = [.. flow.Values.Select((value, step) => value + (perWeek * step / 672))];
        NightFlow night = NightFlow.Of(flow with { Values = withLeak }, Calendar);
        Assert.Equal((35, trend), (night.Nights.Count, night.Trend));
        Assert.InRange(night.ChangePerWeek, perWeek - 0.5, perWeek + 0.5);
        Assert.InRange(night.Recent - (4.5 * perWeek), 38, 43);
    }

    [Fact]
    public void Monthly_exports_in_different_units_join_into_one_record()
    {
        using var folder = new TempFolder();
        string[] paths =
        [
            folder.Write("march.csv", "time,in (M³/HR),out (L/s)\n2024-03-31 23:00,100,10\n2024-04-01 00:00,1,10"),
            folder.Write("april.csv", "time;out (m3/h);in (L/s)\n2024-04-01 00:00;20;25\n2024-04-01 01:00;;25"),
        ];
        var zone = ZoneRecord.Read(paths, ["in"], ["out"], new());
        Assert.Equal("m3/h", zone.Unit);
        Assert.Equal([64, 70, double.NaN], zone.InflowWithHindsight(zone.FitGrid()).Values);
    }

    [Fact]
    public void A_running_total_given_as_a_flow_is_pointed_out()
    {
        using var folder = new TempFolder();
        string path = folder.Write(
            "total.csv",
            string.Join('\n', Enumerable.Range(0, 200).Select(hour => $"{At(0, hour)},{hour * 9}")));
        List<string> warnings = [];
        ZoneRecord.Read([path], [], [], new() { Warn = warnings.Add });
        Assert.Contains("running total", Assert.Single(warnings));
    }

    [Fact]
    public void A_meter_fitted_backwards_is_pointed_out_and_can_be_subtracted()
    {
        using var folder = new TempFolder();
        string path = folder.Write("back.csv", "time,q\n2024-04-01 00:00,-5\n2024-04-01 01:00,-7\n2024-04-01 02:00,-6");
        List<string> warnings = [];
        ZoneRecord.Read([path], [], [], new() { Warn = warnings.Add });
        var zone = ZoneRecord.Read([path], [], ["q"], new() { Warn = warnings.Add });
        Assert.Contains("must be subtracted", Assert.Single(warnings));
        Assert.Equal([5, 7, 6], zone.InflowWithHindsight(zone.FitGrid()).Values);
    }

    [Theory]
    [InlineData("2024-04-01T00:00+02:00", "Europe/Amsterdam")]
    [InlineData("2024-03-31T22:00Z", "Europe/Amsterdam")]
    [InlineData("2024-04-01T00:00Z", "America/Chicago")]
    [InlineData("2024-04-01 23:30", "Europe/Amsterdam")]
    public void A_holiday_written_as_a_time_keeps_its_day(string written, string zone)
    {
        using var folder = new TempFolder();
        string path = folder.Write("holidays.csv", $"date,name\n{written},Easter Monday");
        Assert.Equal([new DateOnly(2024, 4, 1)], Holidays.Read(path, new() { Zone = Tables.TimeZones.Find(zone) }));
    }

    [Fact]
    public void Weather_in_american_units_is_converted()
    {
        using var folder = new TempFolder();
        var weather = Weather.Read(
            folder.Write("w.csv", "date,Temp (°F),Wind,Precipitation (in)\n2024-07-01,86,3,0.5"),
            new());
        Assert.Equal((30, 12.7), (weather.TemperatureC[0], weather.RainMm[0]));
    }
}
