namespace EdgePump.Simulation.Tests.Resilience;

public sealed class SupplyAlarmTests
{
    [Fact]
    public void A_lone_pump_that_may_not_restart_yet_says_why_it_waits()
    {
        RecordedRun trial = new ScenarioBuilder(DurationS: 1500).Set("pump.count = 1; pump.starts_per_hour = 6")
            .At(40, "kind = 'pump_fault'; pump = 1; fault = 'trip'; for_s = 4")
            .At(230, "kind = 'pump_fault'; pump = 1; fault = 'trip'; for_s = 4").Run();

        List<HeardEvent> waits = trial.Changes("not_pumping", toActive: true);
        List<double> starts = trial.StartTimes();
        Assert.Contains("pump.min_rest_s is 60 s", trial.Raises("not_pumping", 40, 50));
        Assert.Equal(2, waits.Count);
        Assert.InRange(waits[1].TimeS, 230, 240);
        Assert.Contains("pump.starts_per_hour is 6", waits[1].Json.GetProperty("cause").GetString());
        Assert.Equal(600, starts[1] - starts[0], 2.0);
        Assert.False(trial.Main.Status.IsActive(Alarm.NotPumping));
    }

    [Fact]
    public void A_valve_that_trips_at_low_demand_goes_on_supplying_and_announces_the_low_pressure()
    {
        // At its smallest opening the valve cannot hold back 72 m when little is drawn.
        RecordedRun trial = new ScenarioBuilder(220, 5400)
        {
            Pattern = "1, 0.5, 0.08, 0.08, 0.7, 1.3, 1.3, 1.3, 1.3, 1.3",
        }
            .Plant("source_m = 72; valve_diameter_mm = 150")
            .Station("hand_valve_pct = 32")
            .Set("control.mode = 'valve'; valve.installed = true; pump.count = 0; end.channel = 0")
            .Set("discharge.kp = 0.08; discharge.ti_s = 3; control.average_samples = 4")
            .Run();

        trial.Raises("overpressure", 300, 1300);
        trial.Stays(3400, 5400, row => row.DischargeM, 20, 28);
        trial.Stays(3400, 5400, row => row.FlowM3h, 285, 287);
        Assert.Contains("under its limit of 28 m", trial.Raises("low_pressure", 200, 3400));
        Assert.True(trial.Main.Status.IsActive(Alarm.LowPressure));
        Assert.True(trial.Main.Status.IsActive(Alarm.Overpressure));
    }

    [Fact]
    public void A_link_that_loses_many_messages_raises_few_alarms()
    {
        RecordedRun trial = new ScenarioBuilder(260, 5400)
            .Set("end.channel = 0; end.source = 'ridge'")
            .SensorStation("ridge", "end")
            .Add("[link]", "delay_ms = 450; jitter_ms = 1100; loss_pct = 36")
            .Run();

        // The run-in counts too: an alarm that comes and goes there is then held on.
        Assert.InRange(trial.Simulator.Scada.Events.Count(heard => heard.Kind == "alarm"), 1, 12);
        Assert.Empty(trial.SensorsBlamed());
        trial.HoldsEnd(0, 5400, ScenarioBuilder.EndM, 1);
    }

    [Fact]
    public void The_far_end_is_kept_at_its_upper_limit_when_the_demand_falls()
    {
        ScenarioBuilder plant = new ScenarioBuilder(380, 2400).Station("hand_speed_pct = 88")
            .Set("control.mode = 'discharge'; discharge.setpoint_m = 44")
            .At(300, "kind = 'demand'; factor = 0.7").At(500, "kind = 'demand'; factor = 0.3");

        RecordedRun free = plant.Run();
        RecordedRun limited = plant.Set("end.max_m = 36").Run();

        free.HoldsEnd(1200, 2400, 40.3, 0.5);
        limited.Stays(0, 290, row => row.DischargeM, 43.5, 44.5);
        limited.HoldsEnd(1200, 2400, 36, 0.5);
    }
}
