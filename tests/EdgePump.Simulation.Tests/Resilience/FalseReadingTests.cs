using static EdgePump.Simulation.Tests.Resilience.ScenarioBuilder;

namespace EdgePump.Simulation.Tests.Resilience;

public sealed class FalseReadingTests
{
    [Fact]
    public void A_sleeping_station_wakes_on_its_discharge_and_names_an_end_sensor_that_is_stuck()
    {
        RecordedRun trial = new ScenarioBuilder(2, 4200).Plant("vessel_m3_per_m = 0.25").Station("hand_speed_pct = 60")
            .Set("sleep.enabled = true").Reads(250, "end", 27.4).Draw(1100, "flow_m3h = 170; over_s = 420").Run();

        trial.RunsPumps(200, 300, 0);
        trial.Blames("end", 250, 1800);
        trial.Stays(0, 4200, row => row.EndM, 21, 33);
        trial.Stays(1300, 4200, row => row.Pumps, 1, 2);
        trial.HoldsEnd(3000, 4200, EndM, 3);
    }

    [Fact]
    public void A_meter_that_reads_no_flow_is_named_and_the_pumps_are_staged_by_speed()
    {
        RecordedRun trial = new ScenarioBuilder(520, 4200).Station("hand_speed_pct = 83").Reads(330, "flow", 1)
            .At(2400, "kind = 'demand'; factor = 0.7").At(2500, "kind = 'demand'; factor = 0.45")
            .At(2600, "kind = 'demand'; factor = 0.3").At(2700, "kind = 'demand'; factor = 0.15").Run();

        trial.Blames("flow", 330, 400);
        trial.HoldsEnd(0, 2400, EndM, 2);
        trial.RunsPumps(3800, 4200, 1);
        trial.HoldsEnd(3800, 4200, EndM, 1);
        Assert.InRange(trial.Main.Score.Starts, 0, 2);
    }

    [Fact]
    public void A_meter_that_reads_far_too_much_does_not_lift_the_ceiling()
    {
        RecordedRun trial = new ScenarioBuilder(60).Plant("vessel_m3_per_m = 0.003")
            .Set("control.mode = 'estimated'; headloss.static_m = 3; headloss.loss_m = 8; headloss.flow_m3h = 400")
            .Reads(600, "flow", 850).Run();

        trial.Blames("flow", 600, 700);
        trial.Stays(0, 1800, row => row.DischargeM, 20, TripM - 3);
    }

    [Fact]
    public void A_meter_that_shows_a_large_flow_while_the_pumps_sleep_is_named()
    {
        RecordedRun trial = new ScenarioBuilder(2, 900).Plant("vessel_m3_per_m = 0.25").Station("hand_speed_pct = 60")
            .Set("sleep.enabled = true").Reads(250, "flow", 700).Run();

        trial.RunsPumps(200, 300, 0);
        trial.Blames("flow", 290, 300);
    }

    [Fact]
    public void The_head_loss_curve_learns_nothing_from_a_false_end_reading()
    {
        RecordedRun trial = new ScenarioBuilder(290, 6000).Reads(180, "end", 4, "for_s = 2700")
            .At(2880, "kind = 'sensor_fault'; sensor = 'end'; fault = 'short_circuit'").Run();

        double soundM = trial.At(170).DischargeM;
        trial.Blames("end", 180, 900);
        trial.Stays(3300, 6000, row => row.DischargeM, soundM - 1, soundM + 1);
        trial.HoldsEnd(3300, 6000, EndM, 1);
    }

    [Fact]
    public void A_level_that_sticks_during_a_fill_is_named_and_the_tank_neither_spills_nor_empties()
    {
        RecordedRun trial = Tank(14400).Set("level.channel = 4")
            .At(1300, "kind = 'sensor_fault'; sensor = 'level'; fault = 'stuck'").Run();

        trial.Blames("level", 1300, 2700);
        trial.Stays(0, 14400, row => row.LevelM, 1.2, 3.8);
    }

    [Theory]
    [InlineData("[[draw]]", "flow_m3h = 230; over_s = 15")]
    [InlineData("[[burst]]", "coefficient = 0.012")]
    [InlineData("[[closure]]", "resistance_factor = 9; over_s = 40")]
    public void A_fire_a_burst_or_a_closing_valve_blames_no_sensor(string table, string keys)
    {
        RecordedRun trial = new ScenarioBuilder(170, 2700).Set("suction.channel = 4")
            .Add(table, $"at_s = 260; for_s = 1200; {keys}").Run();

        Assert.Empty(trial.SensorsBlamed());
        Assert.True(trial.At(1400).DischargeM > trial.At(250).DischargeM + 4);
        trial.HoldsEnd(1000, 1450, EndM, 1);
        trial.HoldsEnd(2300, 2700, EndM, 1);
    }
}
