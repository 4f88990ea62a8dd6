namespace EdgePump.Simulation.Tests.Resilience;

/// <summary>A surge trips a stem that may shut fully, and that holds 33 m for a gravity-fed zone.</summary>
public sealed class ValveTripTests
{
    private static readonly ScenarioBuilder Tripped = new ScenarioBuilder(200, 1200)
        .Plant("source_m = 60")
        .Station("hand_pumps = 0; hand_valve_pct = 22")
        .Set("control.mode = 'valve'; valve.installed = true; valve.min_pct = 0; pump.count = 0; end.channel = 0")
        .Set("discharge.min_m = 4")
        .At(100, "kind = 'source_rise'; rise_m = 45; for_s = 8");

    [Theory]
    [InlineData("kind = 'key'")]
    [InlineData("kind = 'command'; name = 'stop'")]
    [InlineData("kind = 'power_cut'; for_s = 30")]
    public void A_trip_takes_at_most_ten_metres_off_and_announces_it(string next)
    {
        RecordedRun trial = Tripped.At(104, next).Run();

        trial.Raises("overpressure", 100, 104);
        trial.Stays(500, 1200, row => row.DischargeM, 22.5, 23.5);
        Assert.True(trial.Main.Status.IsActive(Alarm.Overpressure));
        Assert.True(trial.Main.Status.IsActive(Alarm.LowPressure));
    }

    [Theory]
    [InlineData("flow.channel = 0")]
    [InlineData("flow.channel = 3")]
    public void A_sensor_that_is_lost_after_the_trip_does_not_leave_the_zone_shut_off(string sensors)
    {
        RecordedRun trial = Tripped.Set(sensors)
            .At(300, "kind = 'sensor_fault'; sensor = 'discharge'; fault = 'broken_wire'").Run();

        trial.Blames("discharge", 300, 305);
        trial.Stays(600, 1200, row => row.DischargeM, 20, 35);
        Assert.True(trial.Main.Status.IsActive(Alarm.Overpressure));
    }

    [Fact]
    public void A_pilot_that_has_tripped_goes_on_supplying_until_the_reset()
    {
        RecordedRun trial = Tripped.Station("hand_valve_pct = 43").Set("valve.actuator = 'pilot'")
            .Reads(100, "discharge", 70, "for_s = 5")
            .At(700, "kind = 'reset_button'")
            .Run();

        trial.Raises("overpressure", 100, 104);
        trial.Raises("low_pressure", 220, 300);
        trial.Stays(0, 1200, row => row.DischargeM, 21, 34);
        trial.Stays(1000, 1200, row => row.DischargeM, 32.9, 33.1);
    }
}
