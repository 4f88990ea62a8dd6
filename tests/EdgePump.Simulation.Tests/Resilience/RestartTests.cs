namespace EdgePump.Simulation.Tests.Resilience;

public sealed class RestartTests
{
    [Fact]
    public void Rest_and_start_limits_hold_across_power_dips_and_the_wait_is_announced()
    {
        ScenarioBuilder plant = new ScenarioBuilder(140, 1800).Set(
            "pump.count = 2; pump.min_rest_s = 45; pump.starts_per_hour = 15");
        for (int timeS = 130; timeS < 700; timeS += 33)
        {
            plant = plant.At(timeS, "kind = 'power_cut'; for_s = 3");
        }

        RecordedRun trial = plant.Run();

        // Two pumps that may each start every 240 s get three starts each into the dips, and one after them.
        Assert.InRange(trial.Main.Score.Starts, 1, 7);
        foreach (IGrouping<int, HeardEvent> starts in
            trial.Events("pump_start").GroupBy(heard => heard.Json.GetProperty("pump").GetInt32()))
        {
            Assert.All(starts.Zip(starts.Skip(1)), pair => Assert.True(pair.Second.TimeS - pair.First.TimeS >= 239));
        }

        Assert.Contains("no pump may start for another", trial.Raises("not_pumping", 130, 300));
        trial.HoldsEnd(1500, 1800, ScenarioBuilder.EndM, 1);
    }

    [Theory]
    [InlineData(120, 7)]
    [InlineData(180, 16)]
    public void After_a_short_power_cut_the_former_discharge_is_back_within_half_a_minute(int flowM3h, int cutS)
    {
        RecordedRun trial = new ScenarioBuilder(flowM3h, 900).Set("end.setpoint_m = 36").Station("hand_speed_pct = 80")
            .At(240, $"kind = 'power_cut'; for_s = {cutS}").Run();

        double formerM = trial.At(239).DischargeM;
        double restartS = Assert.Single(trial.StartTimes());
        Assert.InRange(restartS, 240 + cutS, 240 + cutS + 10);
        trial.Stays(restartS + 30, 900, row => row.DischargeM, formerM - 1.5, formerM + 5);
        trial.HoldsEnd(600, 900, 36, 1);
    }

    [Fact]
    public void A_valve_does_not_open_while_its_only_pump_waits_to_start()
    {
        RecordedRun trial = new ScenarioBuilder(230)
            .Station("hand_pumps = 1; hand_speed_pct = 100; hand_valve_pct = 30")
            .Set("control.mode = 'valve'; valve.installed = true; pump.count = 1; pump.min_rest_s = 300")
            .Set("trip.overpressure_m = 80")
            .At(600, "kind = 'pump_fault'; pump = 1; fault = 'trip'; for_s = 10")
            .Run();

        double heldPct = trial.At(599).ValvePct;
        trial.RunsPumps(610, 880, 0);
        trial.Stays(600, 880, row => row.ValvePct, heldPct - 1, heldPct + 2);
        trial.Stays(600, 1800, row => row.DischargeM, 0, ScenarioBuilder.MaxDischargeM + 3);
        trial.Stays(1600, 1800, row => row.DischargeM, 30, 36);
    }

    [Fact]
    public void Static_head_at_a_low_far_end_does_not_make_a_long_cut_look_short()
    {
        RecordedRun trial = new ScenarioBuilder(520, 4400)
            .Plant("fall_m = 30")
            .Station("hand_speed_pct = 83")
            .Set("end.setpoint_m = 55")
            .At(300, "kind = 'power_cut'; for_s = 3600")
            .At(2000, "kind = 'demand'; factor = 0.07")
            .Run();

        trial.Stays(3900, 4400, row => row.Pumps, 0, 1);
        trial.Stays(3900, 4400, row => row.DischargeM, 0, 40);
    }
}
