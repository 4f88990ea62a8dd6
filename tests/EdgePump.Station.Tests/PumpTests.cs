using EdgePump.Control;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

public class PumpTests
{
    private static double WorstErrorThroughStagingM(string settings)
    {
        var bench = new Bench($"{Bench.PumpCurve} {settings}").Run(300);
        bench.AfterScan = () => bench.Plant.FlowM3h += bench.NowUs < 1_105_000_000 ? 0.01 : -0.01;

        (double low, double high) = bench.Range(1600, () => bench.Plant.DischargeM);

        Assert.Equal((2, 1), (bench.Events("pump_start").Count, bench.Events("pump_stop").Count));
        return Math.Max(35 - low, high - 35);
    }

    [Fact]
    public void The_trim_takes_most_of_the_kick_out_of_a_pump_joining_and_leaving()
    {
        Assert.InRange(WorstErrorThroughStagingM("staging.trim=off"), 3, 20);
        Assert.InRange(WorstErrorThroughStagingM("staging.trim=individual"), 0, 1);
    }

    [Fact]
    public void Without_a_flow_meter_pumps_are_staged_on_speed()
    {
        var bench = new Bench($"flow.channel=0 staging.stop_speed_pct=71 {Bench.PumpCurve}").Run(200);

        bench.Plant.FlowM3h = 620;
        Assert.Equal(2, bench.Run(200).PumpsOn);
        bench.Plant.FlowM3h = 100;
        Assert.Equal(1, bench.Run(200).PumpsOn);
        Assert.Equal(35, bench.Plant.DischargeM, 0.1);
    }

    [Fact]
    public void Thresholds_that_are_wrong_for_the_pumps_do_not_make_them_hunt()
    {
        var bench = new Bench(
            "staging.start2_m3h=900 staging.stop2_m3h=800 staging.start3_m3h=1200 staging.stop3_m3h=1100 "
                + "sample.period_s=0.25");
        bench.Run(200).Plant.FlowM3h = 600;

        Assert.Equal(2, bench.Run(3000).Events("pump_start").Count);
    }

    [Theory]
    [InlineData(DriveStatus.Faulted, 1, "reports a fault")]
    [InlineData(DriveStatus.Stopped, 11, "no run feedback")]
    [InlineData(DriveStatus.Unreachable, 11, "does not answer")]
    public void A_failed_pump_is_replaced_by_the_standby(DriveStatus status, double withinS, string cause)
    {
        var bench = new Bench().Run(200);

        bench.Hardware.ForcedStatus[0] = status;

        Assert.Equal([false, true, false, false], bench.Run(withinS).Hardware.Run);
        Assert.Contains(cause, Assert.Single(bench.Events("alarm")).Text("cause"));
        Assert.InRange(bench.Range(120, () => bench.Plant.DischargeM).High, 35, 37);
        Assert.Equal(35, bench.Plant.DischargeM, 0.1);
    }

    [Fact]
    public void A_chattering_run_contact_does_not_freeze_the_loop()
    {
        var bench = new Bench().Run(200);
        bench.AfterScan = () =>
            bench.Hardware.ForcedStatus[0] = bench.NowUs % 5_000_000 < 500_000 ? DriveStatus.Stopped : null;

        bench.Plant.FlowM3h = 280;

        Assert.Equal(35, bench.Run(100).Plant.DischargeM, 0.1);
    }

    [Fact]
    public void A_duty_and_a_standby_swap_at_once_and_without_a_surge()
    {
        var bench = new Bench("pump.count=2 pump.max_running=1 pump.rotate_h=0.1").Run(300);
        bench.AfterScan = () => Assert.Equal(1, bench.PumpsOn);

        Assert.InRange(bench.Range(200, () => bench.Plant.DischargeM).High, 35, 37);
        Assert.True(bench.Hardware.Run[1]);
    }

    [Theory]
    [InlineData(15)]
    [InlineData(40)]
    public void The_pump_curve_can_be_taken_away_while_a_pump_joins(double afterS)
    {
        var bench = new Bench(Bench.PumpCurve).Run(300);
        bench.Plant.FlowM3h = 320;
        double speedPct = bench.Run(afterS).SpeedPct;

        bench.Set("pump.shutoff_head_m", "0").Accepted();

        Assert.Equal(speedPct, bench.SpeedPct, 4.0);
        Assert.Equal(35, bench.Run(100).Plant.DischargeM, 0.1);
    }

    [Fact]
    public void A_pressure_that_rises_out_of_the_sensors_range_still_trips()
    {
        var bench = new Bench().Run(100);

        bench.Plant.Overrides[0] = 19;
        bench.Run(0.8).Plant.Overrides[0] = 21.5;

        Assert.Equal(StationState.Tripped, bench.Run(1).Status.State);
    }

    [Fact]
    public void Rotation_shares_the_hours_without_ever_leaving_the_main_unpumped_and_hours_outlive_a_restart()
    {
        var bench = new Bench($"pump.rotate_h=0.2 sample.period_s=0.25 {Bench.PumpCurve}").Run(200);

        Assert.InRange(bench.Range(6400, () => bench.Plant.DischargeM).Low, 34, 35);

        bench.Restart();
        Assert.All(Enumerable.Range(0, 3), pump => Assert.InRange(bench.Status.RunHoursOf(pump), 0.4, 0.7));
    }

    [Fact]
    public void A_stopped_pump_rests_and_keeps_to_its_starts_per_hour()
    {
        var bench = new Bench("pump.count=1 pump.starts_per_hour=6 sample.period_s=0.25");

        for (int minute = 0; minute < 59; minute++)
        {
            bench.Run(58).Hardware.Selector = Selector.Off;
            bench.Run(2).Hardware.Selector = Selector.Auto;
        }

        Assert.Equal(6, bench.Events("pump_start").Count);
    }

    [Fact]
    public void An_empty_main_is_filled_at_the_set_rate_by_one_pump()
    {
        var bench = new Bench();
        bench.Plant.Overrides[0] = 4.05;

        Assert.Equal(0, bench.Run(4.5).PumpsOn);
        Assert.Equal(60, bench.Run(1).SpeedPct, 0.6);
        Assert.InRange(bench.Run(40).SpeedPct, 62, 80.5);
        Assert.Equal((StationState.Filling, 1), (bench.Status.State, bench.PumpsOn));
    }

    [Fact]
    public void At_night_the_station_boosts_sleeps_and_wakes_at_the_band()
    {
        var bench = new Bench("sleep.enabled=true sensor.frozen_s=0").Run(200);
        bench.Plant.FlowM3h = 5;
        bench.AfterScan = () => bench.Plant = bench.Status.State == StationState.Sleeping ? null : bench.Plant;

        Assert.Equal(0, bench.Run(300).PumpsOn);
        Assert.Equal(37, bench.Status.Reading(Protocol.Signal.Discharge), 0.4);

        bench.Hardware.Milliamps[0] = 4 + (0.16 * 32.5);
        Assert.Equal(0, bench.Run(60).PumpsOn);
        bench.Hardware.Milliamps[0] = 4 + (0.16 * 31.5);
        Assert.Equal(1, bench.Run(1).PumpsOn);
        Assert.Equal(68, bench.SpeedPct, 1.0);
    }

    [Fact]
    public void A_dry_run_latches_across_a_restart_until_its_cause_is_gone_and_it_is_reset()
    {
        var bench = new Bench().Run(100);

        bench.Hardware.Dry = true;
        Assert.Equal((0, true), (bench.Run(3.5).PumpsOn, bench.Hardware.AlarmLamp));
        bench.Command("reset").Refused("no water");
        bench.Hardware.Dry = false;
        bench.Hardware.ResetButton = true;
        bench.Restart();
        Assert.Equal(0, bench.Run(100).PumpsOn);

        bench.Hardware.ResetButton = false;
        bench.Run(1).Hardware.ResetButton = true;
        Assert.Equal(1, bench.Run(2).PumpsOn);
    }

    [Fact]
    public void Overpressure_trips_after_its_delay_and_a_short_spike_does_not()
    {
        var bench = new Bench().Run(100);

        bench.Plant.Overrides[0] = 15;
        bench.Run(0.7).Plant.Overrides.Clear();
        Assert.Equal(1, bench.Run(10).PumpsOn);

        bench.Plant.Overrides[0] = 15;
        bench.Run(2).Plant.Overrides.Clear();
        Assert.Equal((0, StationState.Tripped), (bench.Run(100).PumpsOn, bench.Status.State));
    }
}
