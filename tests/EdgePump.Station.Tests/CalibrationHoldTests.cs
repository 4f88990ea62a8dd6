using EdgePump.Control;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

/// <summary>What a station must still do while one of its sensors is off its tapping.</summary>
public class CalibrationHoldTests
{
    private const int LevelInput = 4;

    [Fact]
    public void Level_pumps_stop_at_their_level_while_another_sensor_is_calibrated()
    {
        Bench bench = Reservoir();
        Hold(bench, "flow");

        Assert.Equal(4, HighestLevelM(bench), 0.05);
        Assert.Equal((StationState.Holding, 0), (bench.Status.State, bench.PumpsOn));
    }

    [Fact]
    public void A_plan_stops_at_the_highest_level_while_another_sensor_is_calibrated()
    {
        Bench bench = Reservoir();
        bench.Command("plan", $"\"start_t_ms\":{bench.UtcMs},\"step_s\":3600,\"pumps\":[1]").Accepted();
        Hold(bench, "flow");

        Assert.Equal(4.5, HighestLevelM(bench), 0.05);
        Assert.True(bench.Status.IsActive(Alarm.LevelLimit));
    }

    [Fact]
    public void Level_pumps_do_not_run_blind_while_the_level_sensor_is_calibrated_and_go_on_afterwards()
    {
        Bench bench = Reservoir();
        Hold(bench, "level");

        Assert.Equal(1.9, HighestLevelM(bench), 0.05);

        bench.Command("calibrate", "\"point\":\"done\"").Accepted();
        Assert.Equal(1, bench.Run(5).PumpsOn);
    }

    [Theory]
    [InlineData("flow")]
    [InlineData("end")]
    public void A_sleeping_station_wakes_when_the_pressure_falls_during_a_calibration(string sensor)
    {
        Bench bench = Stations.Asleep();
        Hold(bench, sensor);
        Assert.Equal((0, 0), bench.Range(100, () => bench.PumpsOn));

        bench.AtPressure(31.5);

        Assert.Equal(1, bench.Run(2).PumpsOn);
        Assert.Equal(68, bench.SpeedPct, 1.0);
    }

    [Fact]
    public void A_sleeping_station_that_cannot_see_its_discharge_runs_a_pump_at_the_speed_it_had()
    {
        Bench bench = Stations.Asleep();

        Hold(bench, "discharge");

        Assert.Equal(1, bench.Run(2).PumpsOn);
        Assert.Equal(68, bench.SpeedPct, 1.0);
    }

    private static void Hold(Bench bench, string sensor) =>
        bench.Command("calibrate", $"\"sensor\":\"{sensor}\",\"point\":\"hold\"").Accepted();

    private static Bench Reservoir()
    {
        var bench = new Bench("control.mode=level level.channel=5 discharge.channel=0 end.channel=0 sensor.frozen_s=0")
        {
            Plant = null,
            Hardware = { Key = true },
        };
        bench.Hardware.Milliamps[LevelInput] = 4 + (1.6 * 1.9);
        Assert.Equal(1, bench.Run(100).PumpsOn);
        return bench;
    }

    // A pump raises the level by 5 mm a second: 4 m in 800 s, which is less than a hold may last.
    private static double HighestLevelM(Bench bench)
    {
        double levelM = 1.9;
        bench.AfterScan = () =>
        {
            levelM += bench.PumpsOn * 0.005 * 0.05;
            bench.Hardware.Milliamps[LevelInput] = 4 + (1.6 * levelM);
        };
        return bench.Range(800, () => levelM).High;
    }
}
