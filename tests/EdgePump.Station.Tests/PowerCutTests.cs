using System.Globalization;
using System.Text.Json;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Sensing;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

/// <summary>What the controller has learned, rejected and timed is still there after a boot.</summary>
public class PowerCutTests
{
    private const string SlowPump = "pump.count=1 pump.min_rest_s=200 pump.starts_per_hour=6";

    [Fact]
    public void The_learned_pump_curve_holds_the_pressure_after_a_boot_without_the_discharge_sensor()
    {
        // At the data sheet's speed these pumps would give 4 m too little.
        var bench = new Bench($"{Bench.PumpCurve} end.channel=0") { Plant = { Wear = 0.08 } }.Run(1000);

        bench.Plant.Overrides[0] = 0;
        bench.CutPower(10).Run(300);

        Assert.Equal(35, bench.Plant.DischargeM, 0.5);
    }

    // No pump curve is commissioned, so a station that started anew would take the false reading for its first point.
    [Theory]
    [InlineData(0, 7, "the discharge reads")]
    [InlineData(1, -7, "the far end reads")]
    public void The_learned_curves_report_an_offset_that_came_during_the_cut(int input, double offsetM, string cause)
    {
        // The curves are stored every quarter of an hour.
        Bench bench = new Bench().Run(2000);
        BenchPlant plant = bench.Plant;

        bench.AfterScan = () =>
            plant.Stuck[input] = BenchPlant.Milliamps((input == 0 ? plant.DischargeM : plant.EndM) + offsetM);
        bench.CutPower(10).Run(400);

        JsonElement alarm = Assert.Single(bench.Raised("readings_disagree"));
        Assert.StartsWith(cause, alarm.Text("cause"), StringComparison.Ordinal);
        Assert.Equal(offsetM, alarm.Number("reading") - alarm.Number("limit"), 1.0);
    }

    [Fact]
    public void A_discharge_sensor_that_took_an_offset_during_the_cut_is_rejected()
    {
        var bench = new Bench(Bench.PumpCurve).Run(2000);

        bench.AfterScan = () => bench.Plant.Stuck[0] = BenchPlant.Milliamps(bench.Plant.DischargeM + 7);
        bench.CutPower(10).Run(500);

        Assert.Equal(Quality.Implausible, bench.Status.QualityOf(Signal.Discharge));
        Assert.Equal(35, bench.Plant.DischargeM, 0.5);
    }

    [Fact]
    public void A_rejected_sensor_stays_out_of_use_and_its_alarm_is_raised_again()
    {
        Bench bench = new Bench(Bench.PumpCurve).Run(400).RejectDischarge().Run(1);

        bench.CutPower(10).Run(1);

        Assert.Equal(Quality.Implausible, bench.Status.QualityOf(Signal.Discharge));
        Assert.Equal("it was found false at 35 before the restart", bench.Raised("discharge_sensor")[^1].Text("cause"));
        Assert.InRange(bench.Range(400, () => bench.Plant.DischargeM).High, 34, 38);
        Assert.Equal(35, bench.Plant.DischargeM, 0.5);
    }

    [Fact]
    public void A_sensor_that_a_reset_has_taken_back_is_not_rejected_by_the_next_boot()
    {
        Bench bench = new Bench(Bench.PumpCurve).Run(400).RejectDischarge();
        bench.Plant.Stuck.Clear();
        bench.Run(5).Command("reset").Accepted();

        bench.CutPower(10).Run(1);

        Assert.Equal((Quality.Good, 0), (bench.Status.QualityOf(Signal.Discharge), bench.Status.AlarmMask));
    }

    [Fact]
    public void A_rejected_sensor_stays_out_of_use_when_a_gain_was_changed_before_the_cut()
    {
        Bench bench = new Bench(Bench.PumpCurve).Run(400).RejectDischarge().Run(400);
        bench.Set("end.kp", "0.6").Accepted();

        bench.Run(5).CutPower(10).Run(1);

        Assert.Equal(Quality.Implausible, bench.Status.QualityOf(Signal.Discharge));
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 30)]
    public void A_pump_rests_its_full_time_across_a_cut(bool hasClock, double uncountedS)
    {
        var bench = new Bench(SlowPump) { GivesTime = hasClock }.Run(700);
        bench.Hardware.Selector = Selector.Off;
        bench.Run(2);

        // Without a clock the station cannot know how long it was off, and takes the cut for no time at all.
        bench.CutPower(30).Hardware.Selector = Selector.Auto;

        Assert.Equal(168 + uncountedS, bench.RunUntil(() => bench.PumpsOn == 1, 600), 2.0);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_series_of_dips_starts_a_pump_no_more_often_than_its_limit(bool hasClock)
    {
        var bench = new Bench(SlowPump) { GivesTime = hasClock };
        List<long> startsUs = [];
        bool wasOn = false;
        bench.AfterScan = () =>
        {
            startsUs.AddRange(bench.PumpsOn == 1 && !wasOn ? [bench.NowUs] : []);
            wasOn = bench.PumpsOn == 1;
        };

        for (int dip = 0; dip < 45; dip++)
        {
            bench.Run(45).CutPower(2);
        }

        Assert.InRange(startsUs.Count, 3, 4);
        Assert.All(startsUs.Zip(startsUs.Skip(1)), pair => Assert.InRange((pair.Second - pair.First) / 1e6, 600, 720));
    }

    [Fact]
    public void A_pump_that_must_wait_after_a_dip_says_for_how_long()
    {
        var bench = new Bench(SlowPump).Run(105).CutPower(2).Run(10);

        JsonElement alarm = Assert.Single(bench.Raised("not_pumping"));
        Assert.Equal(493, alarm.Number("reading"), 3.0);
        Assert.EndsWith("s: pump.starts_per_hour is 6", alarm.Text("cause"), StringComparison.Ordinal);
    }

    [Fact]
    public void One_cut_in_a_steady_run_does_not_keep_the_only_pump_off_for_its_rest()
    {
        var bench = new Bench(SlowPump).Run(700).CutPower(2);

        Assert.Equal(5, bench.RunUntil(() => bench.PumpsOn == 1, 600), 1.0);
    }

    [Fact]
    public void A_main_that_is_still_full_at_the_boot_goes_straight_back_to_its_speed()
    {
        Bench bench = AtPeak();
        double speedPct = bench.SpeedPct;
        bench.Plant = null;

        bench.CutPower(5).RunUntil(() => bench.PumpsOn > 0, 10);

        Assert.Equal(speedPct, bench.Run(1).SpeedPct, 2.0);
    }

    [Fact]
    public void A_short_cut_that_the_companion_vouches_for_needs_no_fill()
    {
        Bench bench = AtPeak();
        double dischargeM = bench.Plant.DischargeM;
        bench.PreviousBootUs = UtcUs(bench);

        bench.CutPower(60).Run(45);

        Assert.Equal(dischargeM, bench.Plant.DischargeM, 1.5);
        Assert.InRange(bench.Range(200, () => bench.Plant.DischargeM).High, dischargeM - 0.5, dischargeM + 2.5);
    }

    // start.short_stop_s is 90 s, and the start delay of 5 s counts towards it.
    [Theory]
    [InlineData(80, true)]
    [InlineData(88, false)]
    [InlineData(600, false)]
    public void Only_a_cut_inside_the_short_stop_skips_the_fill(double cutS, bool skipsFill)
    {
        Bench bench = AtPeak();
        bench.PreviousBootUs = UtcUs(bench);

        Assert.Equal(skipsFill, SkipsFill(bench.CutPower(cutS)));
    }

    [Theory]
    [InlineData("")]
    [InlineData("null")]
    [InlineData("0")]
    [InlineData("-5")]
    [InlineData("\"just now\"")]
    [InlineData("4000000000000000")]
    public void A_reply_without_a_usable_previous_boot_gives_the_time_and_leaves_the_fill(string previousBootUs)
    {
        Bench bench = AtPeak();
        bench.PreviousBootUs = previousBootUs;

        Assert.False(SkipsFill(bench.CutPower(60)));
        Assert.Equal(bench.UtcMs, bench.Messages("telemetry")[^1].Number("t_ms"), 1000.0);
    }

    [Fact]
    public void A_reply_that_lacks_the_previous_boot_does_not_keep_a_later_one_from_giving_it()
    {
        Bench bench = AtPeak();
        string heardUs = UtcUs(bench);

        bench.CutPower(60).Run(1).PreviousBootUs = heardUs;

        Assert.True(SkipsFill(bench));
    }

    [Fact]
    public void A_companion_whose_clock_is_set_wrong_still_times_the_cut()
    {
        Bench bench = AtPeak();
        bench.Epoch += TimeSpan.FromDays(3);
        bench.PreviousBootUs = UtcUs(bench);

        Assert.True(SkipsFill(bench.CutPower(60)));
    }

    [Fact]
    public void A_station_that_had_long_been_off_before_a_short_cut_fills_its_main()
    {
        Bench bench = AtPeak();
        bench.Hardware.Selector = Selector.Off;
        bench.PreviousBootUs = UtcUs(bench.Run(400));

        bench.CutPower(10).Hardware.Selector = Selector.Auto;

        Assert.False(SkipsFill(bench));
    }

    private static Bench AtPeak() =>
        new Bench($"control.mode=cascade end.setpoint_m=38 {Bench.PumpCurve}") { Plant = { FlowM3h = 450 } }.Run(900);

    private static string UtcUs(Bench bench) => (bench.UtcMs * 1000).ToString(CultureInfo.InvariantCulture);

    // A fill begins at the lowest speed, 60 %. The peak was held at more than 80 %.
    private static bool SkipsFill(Bench bench)
    {
        bench.RunUntil(() => bench.PumpsOn > 0, 10);
        return bench.Run(1).SpeedPct > 75;
    }
}
