namespace EdgePump.Simulation.Tests.Resilience;

/// <summary>
/// A reducing valve takes 75 m down to 36 m. Its pilot runs from 20 to 52 m, holds 2 m more than it should, and droops.
/// </summary>
public sealed class PilotTests
{
    private const double SetpointM = 36;
    private const string LosesDischarge = "kind = 'sensor_fault'; sensor = 'discharge'; fault = 'broken_wire'";
    private const string LowersSetpoint = "kind = 'set'; values = { discharge.setpoint_m = 30 }";

    private static readonly ScenarioBuilder Reduced = new ScenarioBuilder(150, 1200)
        .Plant("source_m = 75")
        .Station("hand_pumps = 0; pilot_error_m = 2; pilot_droop_m = 0.5")
        .Set("control.mode = 'valve'; valve.installed = true; pump.count = 0; end.channel = 0")
        .Set("valve.actuator = 'pilot'; valve.pilot_min_m = 20; valve.pilot_max_m = 52; discharge.setpoint_m = 36");

    [Theory]
    [InlineData("flow.channel = 3")]
    [InlineData("flow.channel = 0")]
    [InlineData("end.channel = 2")]
    public void The_loop_corrects_calibration_and_droop_from_night_to_peak(string sensors)
    {
        RecordedRun trial = (Reduced with { Pattern = "1, 0.04, 0.04, 2.5, 2.5", DurationS = 2400 }).Set(sensors).Run();

        HoldsDischarge(trial, 0, 2400, SetpointM, 0.15);
        Assert.InRange(trial.At(2400).ValvePct - trial.At(1200).ValvePct, 4.5, 5.7);
        Assert.Empty(trial.AlarmsRaised());
    }

    [Theory]
    [InlineData("cascade")]
    [InlineData("parallel")]
    public void The_end_loops_hold_the_far_end(string loop)
    {
        RecordedRun trial = (Reduced with { Pattern = "1, 0.2, 0.2, 1.6, 1.6", DurationS = 2400 })
            .Set($"valve.loop = '{loop}'; end.channel = 2")
            .Run();

        trial.HoldsEnd(0, 2400, ScenarioBuilder.EndM, 1.5);
        trial.HoldsEnd(2300, 2400, ScenarioBuilder.EndM, 0.3);
        Assert.Empty(trial.AlarmsRaised());
    }

    [Fact]
    public void The_smallest_opening_of_a_stem_does_not_apply()
    {
        RecordedRun trial = Reduced.At(10, "kind = 'set'; values = { discharge.setpoint_m = 24 }").Run();

        HoldsDischarge(trial, 400, 1200, 24, 0.1);
        Assert.InRange(trial.At(1200).ValvePct, 5, 12);
    }

    [Fact]
    public void A_valve_that_is_wide_open_does_not_wind_up()
    {
        RecordedRun trial = Reduced.At(100, "kind = 'source_rise'; rise_m = -50; for_s = 600").Run();

        trial.Raises("low_pressure", 220, 230);
        HoldsDischarge(trial, 701, 1200, SetpointM, 0.4);
        Assert.Empty(trial.SensorsBlamed());
    }

    [Theory]
    [InlineData("flow.channel = 3")]
    [InlineData("flow.channel = 0")]
    public void Without_its_discharge_sensor_it_runs_on_the_pilots_scale(string sensors)
    {
        RecordedRun trial = Reduced.Set(sensors).At(100, LosesDischarge).At(400, LowersSetpoint).Run();

        trial.Blames("discharge", 100, 105);
        trial.Raises("degraded", 100, 105);
        HoldsDischarge(trial, 0, 400, SetpointM, 0.3);
        HoldsDischarge(trial, 700, 1200, 30, 0.3);
    }

    [Theory]
    [InlineData(0, 35.5, 36.5)]
    [InlineData(35.5, 35.5, 42.5)]
    [InlineData(43, 35.5, 36.5)]
    [InlineData(56, 25.5, 36.5)]
    [InlineData(80, 25.5, 36.5)]
    public void A_blocked_tapping_is_announced_and_leaves_a_safe_pressure(double readingM, double lowM, double highM)
    {
        RecordedRun trial = Reduced.Reads(100, "discharge", readingM).Run();

        trial.Stays(0, 1200, row => row.DischargeM, lowM, highM);
        Assert.Contains(readingM > ScenarioBuilder.TripM ? "overpressure" : "readings_disagree", trial.AlarmsRaised());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(35.5)]
    [InlineData(80)]
    public void With_an_end_sensor_a_blocked_tapping_is_named_and_the_pressure_restored(double readingM)
    {
        RecordedRun trial = Reduced.Set("end.channel = 2").Reads(100, "discharge", readingM).Run();

        trial.Blames("discharge", 100, 700);
        HoldsDischarge(trial, 1000, 1200, SetpointM, 0.6);
    }

    [Fact]
    public void A_stuck_actuator_is_announced_and_the_valve_goes_on_regulating()
    {
        RecordedRun trial = Reduced.At(50, "kind = 'valve_stuck'").At(100, LowersSetpoint).Run();

        Assert.Contains("valve reports", trial.Raises("readings_disagree", 100, 300));
        HoldsDischarge(trial, 0, 1200, SetpointM, 0.1);
        Assert.Empty(trial.SensorsBlamed());
    }

    [Fact]
    public void A_valve_that_passes_the_inlet_pressure_stays_tripped()
    {
        RecordedRun trial = Reduced.Plant("source_m = 30").Station("pilot_error_m = 50")
            .At(100, "kind = 'source_rise'; rise_m = 38").Run();

        trial.Raises("overpressure", 100, 104);
        Assert.Empty(trial.Changes("overpressure", toActive: false));
        Assert.Empty(trial.SensorsBlamed());
    }

    [Theory]
    [InlineData("hand", 30.9)]
    [InlineData("off", SetpointM)]
    public void Auto_takes_over_without_a_bump(string position, double heldM)
    {
        RecordedRun trial = Reduced.Station("hand_valve_pct = 30")
            .At(100, $"kind = 'selector'; position = '{position}'; for_s = 300").Run();

        HoldsDischarge(trial, 200, 400, heldM, 0.1);
        Assert.InRange(trial.LargestMove(390, 1200, row => row.DischargeM), 0, 0.15);
        HoldsDischarge(trial, 700, 1200, SetpointM, 0.1);
    }

    [Theory]
    [InlineData("power_cut", "hold", SetpointM)]
    [InlineData("power_cut", "high", 53.3)]
    [InlineData("power_cut", "low", 21.3)]
    [InlineData("board_dead", "high", 53.3)]
    [InlineData("stall", "high", SetpointM)]
    public void A_failure_leaves_the_pilot_where_it_was_built_to_go(string kind, string failure, double heldM)
    {
        RecordedRun trial =
            Reduced.Station($"pilot_failure = '{failure}'").At(100, $"kind = '{kind}'; for_s = 300").Run();

        HoldsDischarge(trial, 200, 400, heldM, 0.1);
        trial.Stays(400, 1200, row => row.DischargeM, Math.Min(heldM, SetpointM) - 1, Math.Max(heldM, SetpointM) + 2);
        HoldsDischarge(trial, 900, 1200, SetpointM, 0.1);
    }

    private static void HoldsDischarge(RecordedRun trial, double fromS, double toS, double pressureM, double withinM) =>
        trial.Stays(fromS, toS, row => row.DischargeM, pressureM - withinM, pressureM + withinM);
}
