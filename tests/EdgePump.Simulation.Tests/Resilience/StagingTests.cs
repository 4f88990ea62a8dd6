namespace EdgePump.Simulation.Tests.Resilience;

public sealed class StagingTests
{
    [Fact]
    public void The_standby_replaces_a_duty_pump_that_turns_and_delivers_nothing()
    {
        RecordedRun trial = new ScenarioBuilder().Set("pump.count = 2; pump.max_running = 1")
            .At(300, "kind = 'pump_fault'; pump = 1; fault = 'no_delivery'").Run();

        Assert.InRange(Assert.Single(trial.Events("pump_start"), start => start.TimeS > 0).TimeS, 300, 600);
        trial.Stays(0, 1800, row => row.DischargeM, 0, ScenarioBuilder.TripM);
        trial.HoldsEnd(1400, 1800, ScenarioBuilder.EndM, 1);
    }

    // At this flow one sound pump reaches 61 m, and a worn one 51.5 m. The flow alone asks for one pump.
    private static readonly ScenarioBuilder HighLift = new ScenarioBuilder(205, 5400).Station("hand_speed_pct = 90")
        .Set("control.mode = 'discharge'; end.channel = 0; discharge.setpoint_m = 54")
        .Set("discharge.max_m = 64; trip.overpressure_m = 78; staging.start2_m3h = 260; staging.stop2_m3h = 225");

    [Fact]
    public void Worn_pumps_are_reported_and_do_not_cycle()
    {
        RecordedRun trial = HighLift.Plant("pump_c = 58.5").Run();

        Assert.InRange(trial.Main.Score.Starts, 0, 1);
        trial.RunsPumps(600, 5400, 2);
        trial.Stays(600, 5400, row => row.DischargeM, 53.5, 54.5);
        Assert.True(trial.Main.Status.IsActive(Alarm.PumpWear));
        Assert.Equal(100 * (68 - 58.5) / 68, trial.Main.Status.PumpWearPct, 2.0);
        Assert.Empty(trial.SensorsBlamed());
    }

    [Fact]
    public void Pumps_that_meet_their_curve_report_no_wear()
    {
        RecordedRun trial = HighLift.Run();

        trial.RunsPumps(0, 5400, 1);
        Assert.Equal(0, trial.Main.Status.PumpWearPct, 1.0);
        Assert.Equal(0, trial.Main.Status.AlarmMask);
        Assert.Empty(trial.AlarmsRaised());
    }

    [Fact]
    public void Without_a_flow_meter_the_extra_pumps_stop_again_after_a_peak()
    {
        // At this setpoint no pump ever slows to staging.stop_speed_pct.
        RecordedRun trial = new ScenarioBuilder(20, 7200)
            .Set("control.mode = 'discharge'; end.channel = 0; flow.channel = 0; discharge.setpoint_m = 41")
            .Draw(200, "flow_m3h = 680; over_s = 1800; for_s = 2700").Run();

        trial.RunsPumps(2200, 2900, 3);
        trial.RunsPumps(5400, 7200, 1);
        Assert.InRange(trial.Main.Score.Starts, 2, 4);
        trial.Stays(5400, 7200, row => row.DischargeM, 40.5, 41.5);
    }

    [Fact]
    public void Short_gaps_in_a_remote_level_do_not_abandon_a_fill()
    {
        ScenarioBuilder plant = ScenarioBuilder
            .Tank(9000)
            .Set("level.source = 'tower'")
            .SensorStation("tower", "level");
        for (int timeS = 350; timeS < 9000; timeS += 1100)
        {
            plant = plant.At(timeS, "kind = 'link_outage'; station = 'tower'; for_s = 12");
        }

        RecordedRun trial = plant.Run();

        TraceRow fullest = trial.Rows.MaxBy(row => row.LevelM);
        Assert.Equal(3.5, fullest.LevelM, 0.05);
        trial.RunsPumps(0, fullest.TimeS - 30, 1);
        Assert.InRange(trial.Main.Score.Starts, 0, 1);
    }
}
