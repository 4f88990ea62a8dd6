using System.Text.Json;
using EdgePump.Control;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

/// <summary>The dry run that the suction sensor shows, and the fault inside the scan.</summary>
public class TripTests
{
    private const int SuctionInput = 5;

    [Fact]
    public void A_suction_under_its_limit_stops_the_pumps_after_the_delay_and_latches()
    {
        Bench bench = WithSuction();

        LoseWater(bench);

        Assert.Equal(3.6, bench.RunUntil(() => bench.PumpsOn == 0, 10), 0.5);
        bench.Hardware.Milliamps[SuctionInput] = BenchPlant.Milliamps(5);
        Assert.Equal((0, 0), bench.Range(200, () => bench.PumpsOn));
        Assert.Equal((StationState.Tripped, true), (bench.Status.State, bench.Status.IsActive(Alarm.DryRun)));
    }

    [Fact]
    public void The_dry_run_alarm_gives_the_suction_and_its_limit()
    {
        JsonElement alarm = Assert.Single(TrippedDry().Raised("dry_run"));

        Assert.Equal((0.2, 0.5), (alarm.Number("reading"), alarm.Number("limit")));
        Assert.Equal("the suction fell to 0.2 m, below trip.suction_m, 0.5 m", alarm.Text("cause"));
    }

    [Fact]
    public void A_dip_of_the_suction_that_is_shorter_than_the_delay_is_no_dry_run()
    {
        Bench bench = WithSuction();

        LoseWater(bench).Run(2.5).Hardware.Milliamps[SuctionInput] = BenchPlant.Milliamps(5);
        bench.Plant.Stuck.Clear();

        Assert.Equal((1, 1), bench.Range(60, () => bench.PumpsOn));
    }

    [Fact]
    public void A_dry_run_is_reset_only_once_the_suction_is_back()
    {
        Bench bench = TrippedDry();
        bench.Command("reset").Refused("no water");

        bench.Hardware.Milliamps[SuctionInput] = BenchPlant.Milliamps(5);
        bench.Plant.Stuck.Clear();
        bench.Run(5).Command("reset").Accepted();

        Assert.Equal(35, bench.Run(200).Plant.DischargeM, 0.2);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(23, false)]
    [InlineData(0, true)]
    public void A_lost_suction_reading_does_not_let_a_dry_run_be_reset(double milliamps, bool restarts)
    {
        Bench bench = TrippedDry();
        bench.Hardware.Milliamps[SuctionInput] = milliamps;
        if (restarts)
        {
            bench.Restart();
        }

        bench.Run(10).Command("reset").Refused("the suction is not known");

        Assert.Equal((0, 0), bench.Range(120, () => bench.PumpsOn));
    }

    [Fact]
    public void A_suction_sensor_that_is_being_calibrated_does_not_let_a_dry_run_be_reset()
    {
        Bench bench = TrippedDry();

        bench.Command("calibrate", "\"sensor\":\"suction\",\"point\":\"hold\"").Accepted();

        bench.Run(1).Command("reset").Refused("the suction is not known");
    }

    [Fact]
    public void A_lost_suction_reading_does_not_let_the_button_reset_a_dry_run()
    {
        Bench bench = TrippedDry();
        bench.Hardware.Milliamps[SuctionInput] = 0;

        bench.Run(10).Hardware.ResetButton = true;

        Assert.Equal((0, 0), bench.Range(120, () => bench.PumpsOn));
    }

    [Fact]
    public void Taking_the_broken_suction_sensor_out_of_the_settings_allows_the_reset()
    {
        Bench bench = TrippedDry();
        bench.Hardware.Milliamps[SuctionInput] = 0;
        bench.Plant.Stuck.Clear();

        bench.Run(10).Set("suction.channel", "0").Accepted();
        bench.Run(1).Command("reset").Accepted();

        Assert.Equal(35, bench.Run(200).Plant.DischargeM, 0.2);
    }

    [Fact]
    public void A_suction_that_falls_on_out_of_the_range_of_its_sensor_still_trips()
    {
        Bench bench = WithSuction();

        LoseWater(bench).Run(1.5).Hardware.Milliamps[SuctionInput] = 3.2;

        Assert.Equal((0, true), (bench.Run(3).PumpsOn, bench.Status.IsActive(Alarm.DryRun)));
    }

    [Theory]
    [InlineData(Bench.PumpCurve)]
    [InlineData("flow.channel=0")]
    [InlineData("")]
    public void A_broken_suction_wire_stops_the_pumps_only_when_they_deliver_nothing(string settings)
    {
        Bench bench = WithSuction(settings);
        bench.Hardware.Milliamps[SuctionInput] = 0;
        Assert.Equal((1, 1), bench.Range(120, () => bench.PumpsOn));

        bench.Plant.Wear = 1;
        bench.Plant.FlowM3h = 0;

        Assert.InRange(bench.RunUntil(() => bench.PumpsOn == 0, 60), 13, 16);
        Assert.Contains("deliver nothing", Assert.Single(bench.Run(1).Raised("dry_run")).Text("cause"));
    }

    [Fact]
    public void No_second_pump_is_started_dry_while_the_suction_is_lost_and_nothing_flows()
    {
        Bench bench = WithSuction("");
        bench.Hardware.Milliamps[SuctionInput] = 0;
        bench.Run(120);

        bench.Plant.Wear = 1;
        bench.Plant.FlowM3h = 0;

        Assert.Single(bench.Run(60).Events("pump_start"));
    }

    [Fact]
    public void A_fault_inside_the_scan_stops_the_pumps_in_that_scan_and_latches_across_a_restart()
    {
        var bench = new Bench { Hardware = { Fault = new UnreadableFault() } }.Run(120);

        bench.Hardware.Throwing = "inputs";
        bench.Step(50_000);
        bench.Hardware.Throwing = null;

        Assert.Equal((0, true), (bench.PumpsOn, bench.Hardware.AlarmLamp));
        Assert.Equal("scan: a bug", Assert.Single(bench.Run(1).Raised("internal_fault")).Text("cause"));
        bench.Restart();
        Assert.Equal((0, 0), bench.Range(120, () => bench.PumpsOn));
        Assert.Equal(StationState.Tripped, bench.Status.State);
        bench.Command("reset").Accepted();
        Assert.Equal(35, bench.Run(200).Plant.DischargeM, 0.2);
    }

    [Fact]
    public void A_fault_in_every_scan_is_reported_once_and_trips_again_after_a_reset()
    {
        var bench = new Bench { Hardware = { Fault = new UnreadableFault() } }.Run(120);

        bench.Hardware.Throwing = "inputs";
        Assert.Single(bench.Run(100).Raised("internal_fault"));
        bench.Command("reset");

        Assert.Equal((0, 0), bench.Range(100, () => bench.PumpsOn));
        Assert.Equal(2, bench.Raised("internal_fault").Count);
    }

    private static Bench WithSuction(string settings = "")
    {
        var bench = new Bench($"suction.channel=6 sensor.frozen_s=0 {settings}") { Hardware = { Key = true } };
        bench.Hardware.Milliamps[SuctionInput] = BenchPlant.Milliamps(5);
        return bench.Run(200);
    }

    // The discharge falls too. If it did not, the station would rightly blame the suction sensor.
    private static Bench LoseWater(Bench bench)
    {
        bench.Hardware.Milliamps[SuctionInput] = BenchPlant.Milliamps(0.2);
        bench.Plant.Stuck[0] = BenchPlant.Milliamps(20);
        return bench;
    }

    private static Bench TrippedDry()
    {
        Bench bench = LoseWater(WithSuction()).Run(10);
        Assert.True(bench.Status.IsActive(Alarm.DryRun));
        bench.Plant.Stuck.Clear();
        return bench;
    }

    /// <summary>Throws again while it is reported, and so gets past the guard around its adapter.</summary>
    [Fact]
    public void A_fault_in_every_scan_shows_as_tripped_and_drops_the_permit_of_a_pump_that_runs_on()
    {
        var bench = new Bench { Hardware = { Fault = new UnreadableFault() } };
        var wiring = new StopCircuit(bench);
        bench.Run(120);
        wiring.WeldedRelays[0] = true;

        bench.Hardware.Throwing = "inputs";

        Assert.Equal((StationState.Tripped, false), (bench.Run(120).Status.State, wiring.Turns(0)));
    }

    private sealed class UnreadableFault : Exception
    {
        public override string Message => throw new InvalidOperationException("a bug");
    }
}
