using EdgePump.Control;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

public class PressureModeTests
{
    private const string HeadLoss = "headloss.static_m=2 headloss.loss_m=12 headloss.exponent=2";

    public static TheoryData<string, string> ModePairs()
    {
        string[] modes = ["discharge", "program", "parallel", "cascade", "estimated"];
        var pairs = new TheoryData<string, string>();
        foreach (string from in modes)
        {
            Array.ForEach([.. modes.Where(to => to != from)], to => pairs.Add(from, to));
        }

        return pairs;
    }

    private static double LargestMovePct(Bench bench, double seconds)
    {
        double largest = 0;
        double last = bench.SpeedPct;
        for (int second = 0; second < seconds; second++)
        {
            largest = Math.Max(largest, Math.Abs(bench.Run(1).SpeedPct - last));
            last = bench.SpeedPct;
        }

        return largest;
    }

    [Theory]
    [MemberData(nameof(ModePairs))]
    public void A_change_of_mode_is_bumpless_and_reaches_the_new_setpoint(string from, string to)
    {
        var bench = new Bench(
            $"control.mode={from} {HeadLoss} discharge.setpoint_m=36 program.schedule=00:00=28 sample.period_s=0.25"
        ).Run(700);

        bench.Deliver("config/set/control.mode", to);

        Assert.InRange(LargestMovePct(bench, 700), 0, 0.45);
        Assert.Equal(
            to == "discharge" ? 36
                : to == "program" ? 28
                : 30 + BenchPlant.LossM(200),
            bench.Plant.DischargeM,
            0.15);
    }

    [Fact]
    public void The_slowest_sampling_leaves_the_discharge_loop_calm()
    {
        var bench = new Bench("sample.period_s=0.85 control.average_samples=40").Run(300);

        (double low, double high) = bench.Range(200, () => bench.Plant.DischargeM);

        Assert.InRange(high - low, 0, 0.1);
    }

    [Fact]
    public void A_gain_changed_in_the_middle_of_a_disturbance_causes_no_jump()
    {
        var bench = new Bench("control.mode=parallel end.period_s=1 end.max_step_pct=20 end.kp=0.2").Run(1500);
        bench.Plant.ExtraLossM = 8;
        bench.Run(60).Deliver("config/set/end.kp", "2");

        Assert.InRange(LargestMovePct(bench, 3), 0.1, 0.4);
    }

    [Theory]
    [InlineData("parallel")]
    [InlineData("cascade")]
    public void A_burst_is_not_fed_past_the_cap_and_control_recovers_without_wind_up(string mode)
    {
        var bench = new Bench($"control.mode={mode}").Run(600);
        bench.Plant.ExtraLossM = 25;

        Assert.InRange(bench.Range(1200, () => bench.Plant.DischargeM).High, 44.9, 46);
        Assert.Equal(45, bench.Plant.DischargeM, 0.1);
        Assert.True(bench.Status.IsActive(Alarm.DischargeCap) && bench.Status.IsActive(Alarm.LowPressure));

        bench.Plant.ExtraLossM = 0;
        Assert.InRange(bench.Run(60).Plant.DischargeM, 30, 43);
        Assert.Equal(30, bench.Run(600).Plant.EndM, 0.1);
        Assert.Equal(0, bench.Status.AlarmMask);
    }

    [Fact]
    public void Gains_that_do_nothing_cannot_hold_the_discharge_above_its_cap()
    {
        var bench = new Bench("discharge.setpoint_m=44 staging.start2_m3h=900") { Plant = { FlowM3h = 280 } }.Run(500);
        bench.Set("discharge.kp", "0").Accepted();

        bench.Plant.FlowM3h = 50;

        Assert.InRange(bench.Run(60).Plant.DischargeM, 42, 46.5);
        Assert.Contains(bench.Events("alarm"), alarm =>
            alarm.Text("cause").Contains("held back", StringComparison.Ordinal));
    }

    [Fact]
    public void The_learned_curve_holds_the_end_when_its_sensor_is_lost_also_after_a_restart()
    {
        var bench = new Bench($"control.mode=cascade sample.period_s=0.25 {Bench.PumpCurve}");
        foreach (int flowM3h in new[] { 100, 200, 350, 450, 600, 750 })
        {
            bench.Plant.FlowM3h = flowM3h;
            bench.Run(1000);
        }

        bench.Plant.Overrides[1] = 0;
        bench.Plant.FlowM3h = 500;
        bench.Restart();

        Assert.Equal(30, bench.Run(600).Plant.EndM, 0.15);
        Assert.Equal(ControlLoop.Estimated, bench.Status.Loop);
        Assert.Equal(2, bench.Messages("telemetry")[^1].GetProperty("headloss").Number("exponent"), 0.21);
    }

    [Fact]
    public void A_lost_discharge_sensor_falls_back_to_the_second_and_then_to_the_set_speed()
    {
        var bench = new Bench("backup.channel=4 fallback.output_pct=68").Run(300);

        bench.Plant.Overrides[0] = 22;
        Assert.Equal(35, bench.Run(60).Plant.DischargeM, 0.1);
        Assert.Equal(StationState.Running, bench.Status.State);

        bench.Plant.Overrides[3] = 9.6;
        Assert.InRange(LargestMovePct(bench, 160), 0.3, 0.51);
        Assert.Equal((StationState.Fallback, 68), (bench.Status.State, bench.SpeedPct));

        bench.Plant.Overrides.Clear();
        Assert.InRange(LargestMovePct(bench, 200), 0, 0.3);
        Assert.Equal(35, bench.Plant.DischargeM, 0.1);
    }

    [Fact]
    public void A_repeated_remote_end_pressure_goes_stale_and_a_fresh_one_is_used_again()
    {
        var bench = new Bench($"control.mode=cascade end.channel=0 end.source=far {HeadLoss}");
        int seq = 0;
        bool repeats = false;
        bench.AfterScan = () =>
        {
            seq += repeats ? 0 : 1;
            bench.Deliver(
                "edgepump/v1/demo/far/peer",
                $$"""{"boot":1,"seq":{{seq}},"uptime_ms":{{bench.NowUs / 1000}},"end_m":{{bench.Plant.EndM}}}""");
        };
        Assert.Equal((ControlLoop.Cascade, "remote"), (bench.Run(300).Status.Loop, bench.Status.EndSource));

        repeats = true;
        Assert.Equal(ControlLoop.Estimated, bench.Run(6).Status.Loop);
        Assert.True(bench.Status.IsActive(Alarm.RemoteStale));

        repeats = false;
        Assert.Equal((ControlLoop.Cascade, 0), (bench.Run(1).Status.Loop, bench.Status.AlarmMask));
    }

    [Fact]
    public void The_program_follows_local_time_into_daylight_saving_and_has_a_default_without_it()
    {
        var bench = new Bench(
            "control.mode=program program.schedule=03:00=40,22:00=28 clock.zone=CET-1CEST,M3.5.0,M10.5.0/3")
        {
            GivesTime = false,
            Epoch = new DateTimeOffset(2026, 3, 29, 0, 50, 0, TimeSpan.Zero),
        };
        Assert.Equal(35, bench.Run(200).Plant.DischargeM, 0.1);

        bench.GivesTime = true;
        Assert.Equal(28, bench.Run(380).Plant.DischargeM, 0.1);
        Assert.Equal(40, bench.Run(220).Plant.DischargeM, 0.1);
    }

    [Fact]
    public void Auto_takes_over_the_pumps_and_speed_that_hand_left()
    {
        var bench = new Bench { Plant = null, Hardware = { Selector = Selector.Hand, ReportedSpeedPct = 81 } };
        bench.Hardware.ForcedStatus[1] = DriveStatus.Running;
        bench.Hardware.ForcedStatus[2] = DriveStatus.Running;
        bench.Hardware.Milliamps[0] = 10.4;
        Assert.Equal([false, true, true, false], bench.Run(60).Hardware.Run);

        bench.Hardware.Selector = Selector.Off;
        bench.Run(0.5).Hardware.Selector = Selector.Auto;

        Assert.Equal([false, true, true, false], bench.Run(0.3).Hardware.Run);
        Assert.Equal(81, bench.Run(1).SpeedPct, 0.1);
    }
}
