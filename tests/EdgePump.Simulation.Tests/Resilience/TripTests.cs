using static EdgePump.Simulation.Tests.Resilience.ScenarioBuilder;

namespace EdgePump.Simulation.Tests.Resilience;

public sealed class TripTests
{
    private const string Welds = "kind = 'pump_fault'; pump = 1; fault = 'welded'";

    private static readonly ScenarioBuilder Boosted = new ScenarioBuilder(DurationS: 1200)
        .Plant("source_m = 14").Station("hand_speed_pct = 60").Set("suction.channel = 4; trip.suction_m = 3");

    [Fact]
    public void A_suction_that_only_reads_low_is_named_and_does_not_trip()
    {
        RecordedRun trial = Boosted.Reads(190, "suction", 1).Run();

        trial.Blames("suction", 190, 200);
        Assert.DoesNotContain("dry_run", trial.AlarmsRaised());
        trial.RunsPumps(0, 1200, 1);
        trial.HoldsEnd(0, 1200, EndM, 1);
    }

    [Fact]
    public void A_real_loss_of_suction_trips_and_stays_latched()
    {
        // The float switch stays shut, so only the suction sensor can tell.
        RecordedRun trial = Boosted.At(190, "kind = 'source_rise'; rise_m = -13; for_s = 200").Run();

        Assert.Contains("below trip.suction_m, 3 m", trial.Raises("dry_run", 193, 197));
        Assert.Empty(trial.SensorsBlamed());
        trial.RunsPumps(198, 1200, 0);
    }

    [Fact]
    public void A_trip_on_a_pressure_that_the_pumps_cannot_make_is_withdrawn()
    {
        RecordedRun trial = new ScenarioBuilder().Reads(310, "discharge", 88).Run();

        trial.Raises("overpressure", 310, 313);
        trial.Clears("overpressure", 313, 360);
        trial.Blames("discharge", 310, 360);
        trial.RunsPumps(450, 1800, 1);
        trial.HoldsEnd(1100, 1800, EndM, 1);
    }

    [Fact]
    public void A_reservoir_that_holds_the_main_above_the_trip_keeps_the_pumps_off_and_no_sensor_is_blamed()
    {
        // The reservoir stands 51 m above the pumps, and is low enough to call for them.
        Scenario scenario = Samples.Read("reservoir")
            .WithSetting("discharge.max_m", 40).WithSetting("trip.overpressure_m", 45)
            .WithSetting("level.start_m", 3.5);

        RecordedRun trial = RecordedRun.Run(scenario with { DurationS = 600 });

        trial.Raises("overpressure", 0, 5);
        trial.RunsPumps(0, 600, 0);
        Assert.Empty(trial.SensorsBlamed());
    }

    [Fact]
    public void A_real_overpressure_stays_latched_until_it_is_reset()
    {
        RecordedRun trial = new ScenarioBuilder(DurationS: 2400)
            .At(310, "kind = 'source_rise'; rise_m = 45; for_s = 20")
            .At(1300, "kind = 'reset_button'")
            .Run();

        trial.Raises("overpressure", 310, 313);
        trial.RunsPumps(314, 1299, 0);
        trial.Clears("overpressure", 1300, 1302);
        Assert.Empty(trial.SensorsBlamed());
        trial.HoldsEnd(2100, 2400, EndM, 1);
    }

    [Theory]
    [InlineData("kind = 'sensor_fault'; sensor = 'discharge'; fault = 'broken_wire'")]
    [InlineData("kind = 'command'; name = 'calibrate'; arguments = { sensor = 'discharge', point = 'hold' }")]
    public void Losing_the_reading_later_does_not_withdraw_a_real_trip(string loss)
    {
        RecordedRun trial = new ScenarioBuilder(DurationS: 700).At(100, "kind = 'source_rise'; rise_m = 60; for_s = 60")
            .At(170, "kind = 'key'").At(200, loss).Run();

        trial.Raises("overpressure", 100, 103);
        Assert.Empty(trial.Changes("overpressure", toActive: false));
        trial.RunsPumps(104, 700, 0);
    }

    [Fact]
    public void A_wide_open_valve_that_is_slow_to_move_the_pressure_stays_tripped()
    {
        RecordedRun trial = new ScenarioBuilder(DurationS: 900)
            .Plant("source_m = 32")
            .Station("hand_pumps = 0; hand_valve_pct = 100")
            .Set("control.mode = 'valve'; valve.installed = true; pump.count = 0; end.channel = 0")
            .At(100, "kind = 'source_rise'; rise_m = 35")
            .Run();

        trial.Raises("overpressure", 100, 103);
        Assert.Empty(trial.Changes("overpressure", toActive: false));
        Assert.Empty(trial.SensorsBlamed());
        trial.Stays(400, 900, row => row.DischargeM, 0, TripM);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void A_vessel_that_holds_the_discharge_up_does_not_hide_a_dry_run(int flowChannel)
    {
        RecordedRun trial = new ScenarioBuilder(30, 400).Plant("source_m = 5; vessel_m3_per_m = 2")
            .Set($"suction.channel = 4; trip.suction_m = 3; flow.channel = {flowChannel}")
            .At(200, "kind = 'source_rise'; rise_m = -4").Run();

        trial.Raises("dry_run", 203, 207);
        Assert.Empty(trial.SensorsBlamed());
    }

    [Fact]
    public void A_pump_that_runs_on_after_a_stop_is_announced()
    {
        RecordedRun trial = new ScenarioBuilder(DurationS: 400).Set("pump.stop_s = 20")
            .At(50, Welds).At(170, "kind = 'command'; name = 'stop'").Run();

        trial.Raises("pump_not_stopping", 189, 195);
        Assert.True(trial.Main.HasPermit);
        trial.RunsPumps(0, 400, 1);
    }

    [Fact]
    public void The_permit_drops_when_a_pump_runs_on_after_a_trip()
    {
        RecordedRun trial = new ScenarioBuilder(DurationS: 900).Set("pump.stop_s = 20")
            .At(50, Welds).At(170, "kind = 'dry_run'").Run();

        trial.Raises("dry_run", 172, 175);
        trial.Raises("pump_not_stopping", 175, 198);
        trial.RunsPumps(0, 183, 1);
        trial.RunsPumps(210, 900, 0);
        Assert.False(trial.Main.HasPermit);
    }

    [Fact]
    public void The_permit_stays_when_the_pumps_obey_a_trip()
    {
        RecordedRun trial = new ScenarioBuilder(DurationS: 400)
            .Set("pump.stop_s = 20")
            .At(170, "kind = 'dry_run'")
            .Run();

        trial.RunsPumps(176, 400, 0);
        Assert.DoesNotContain("pump_not_stopping", trial.AlarmsRaised());
        Assert.True(trial.Main.HasPermit);
    }
}
