using EdgePump.Control;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

public class ValveAndLevelTests
{
    private static Bench GravityMain(string settings)
    {
        var bench = new Bench($"control.mode=valve valve.installed=true pump.count=0 sensor.frozen_s=0 {settings}")
        {
            Plant = null,
        };
        bench.Hardware.Milliamps[0] = 9;
        bench.AfterScan = () =>
            bench.Hardware.Milliamps[0] = double.IsNaN(bench.Hardware.ValvePct)
                ? 9
                : 4 + (0.16 * (55 - (800 / bench.Hardware.ValvePct)));
        return bench;
    }

    private static Bench Reservoir(double levelM)
    {
        var bench = new Bench(
            "control.mode=level level.channel=5 discharge.channel=0 end.channel=0 pump.count=2 sensor.frozen_s=0")
        {
            Plant = null,
        };
        return At(bench, levelM);
    }

    private static Bench At(Bench bench, double levelM, double forS = 100)
    {
        bench.Hardware.Milliamps[4] = 4 + (1.6 * levelM);
        return bench.Run(forS);
    }

    [Fact]
    public void A_valve_holds_the_pressure_and_never_closes_past_its_minimum()
    {
        Bench bench = GravityMain("discharge.min_m=5").Run(400);
        Assert.Equal(40, bench.Hardware.ValvePct, 0.2);

        bench.Set("discharge.setpoint_m", "6").Accepted();

        Assert.Equal(21, bench.Range(600, () => bench.Hardware.ValvePct).Low);
    }

    [Fact]
    public void The_night_schedule_closes_the_valve_at_its_rate_and_opens_it_again()
    {
        Bench bench = GravityMain("valve.loop=schedule valve.schedule=12:05=30,12:10=80 discharge.max_m=50").Run(290);
        Assert.Equal(80, bench.Hardware.ValvePct);

        Assert.Equal(55, bench.Run(55).Hardware.ValvePct, 1.0);
        Assert.Equal(30, bench.Run(100).Hardware.ValvePct);
        Assert.Equal(80, bench.Run(300).Hardware.ValvePct);
        Assert.Equal(0, bench.Status.AlarmMask);
    }

    [Fact]
    public void A_schedule_cannot_open_the_valve_past_the_cap() =>
        Assert.InRange(
            GravityMain("valve.loop=schedule discharge.max_m=40").Run(300).Status.Reading(Protocol.Signal.Discharge),
            38,
            41.6);

    [Fact]
    public void A_valve_opens_no_further_when_its_sensor_is_lost()
    {
        Bench bench = GravityMain("").Run(400);

        bench.AfterScan = () => bench.Hardware.Milliamps[0] = 0;

        Assert.Equal(40, bench.Run(200).Hardware.ValvePct, 0.2);
    }

    [Fact]
    public void A_stopped_gravity_main_still_trips_on_overpressure()
    {
        Bench bench = GravityMain("").Run(400);
        bench.Command("stop").Accepted();

        bench.AfterScan = () => bench.Hardware.Milliamps[0] = 15;

        Assert.Equal(21, bench.Run(60).Hardware.ValvePct);
    }

    [Fact]
    public void A_frozen_level_stops_the_pumps()
    {
        Bench bench = Reservoir(1.9);
        bench.Hardware.Key = true;

        bench.Run(1).Set("sensor.frozen_s", "120").Accepted();

        Assert.Equal((0, true), (bench.Run(30).PumpsOn, bench.Status.IsActive(Alarm.LevelSensor)));
    }

    [Fact]
    public void Transfer_pumps_start_and_stop_on_level_one_after_the_other()
    {
        Bench bench = Reservoir(3);

        int[] pumps = [.. new[] { 2.1, 1.9, 1.4, 3.4, 3.6, 4.1, 3.0 }.Select(levelM => At(bench, levelM).PumpsOn)];

        Assert.Equal([0, 1, 2, 2, 1, 0, 0], pumps);
    }

    [Fact]
    public void A_lost_level_stops_the_pumps()
    {
        Bench bench = Reservoir(1.9);
        Assert.Equal(100, bench.SpeedPct);

        Assert.Equal(0, At(bench, -2, 1).PumpsOn);
    }

    [Fact]
    public void A_plan_is_followed_inside_the_level_limits_and_then_expires()
    {
        Bench bench = Reservoir(3);
        bench.Command("plan", $"\"start_t_ms\":{bench.UtcMs},\"step_s\":600,\"pumps\":[3]").Refused("more pumps");
        bench.Command("plan", $"\"start_t_ms\":{bench.UtcMs},\"step_s\":600,\"pumps\":[2,0]").Accepted();

        Assert.Equal((2, ControlLoop.Plan), (At(bench, 4.2).PumpsOn, bench.Status.Loop));
        Assert.Equal(0, At(bench, 4.55, 1).PumpsOn);
        Assert.Equal(0, At(bench, 1.8, 700).PumpsOn);
        Assert.Equal(2, At(bench, 0.9).PumpsOn);
        Assert.Equal(0, At(bench, 2.2).PumpsOn);
        Assert.Equal((2, ControlLoop.Level), (At(bench, 1.9, 400).PumpsOn, bench.Status.Loop));
    }
}
