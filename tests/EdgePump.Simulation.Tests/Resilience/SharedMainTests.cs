namespace EdgePump.Simulation.Tests.Resilience;

/// <summary>A tank on the main decides the discharge pressure, and every sensor is sound.</summary>
public sealed class SharedMainTests
{
    private const string BesideTower = "control.mode = 'discharge'\ndischarge.setpoint_m = 34.5\n";
    private const string FillingTank = "control.mode = 'level'\nlevel.channel = 4\nflow.channel = 3\n"
        + "level.start_m = 1.5\nlevel.stop_m = 1.8\nlevel.max_m = 2\n";

    [Theory]
    [InlineData("check.shared_main = true")]
    [InlineData("fallback.action = 'stop'")]
    public void A_discharge_that_a_tower_holds_is_not_taken_for_stuck(string setting)
    {
        RecordedRun trial = Run("T 30 3 0 6 25 0", "D T 100 400", BesideTower + setting, 3600);

        Assert.Empty(trial.SensorsBlamed());
        trial.Stays(100, 3600, row => row.Pumps, 1, 2);
    }

    [Fact]
    public void Without_that_setting_the_station_makes_the_mistake_only_once()
    {
        RecordedRun trial = Run("T 30 3 0 6 25 0", "D T 100 400", BesideTower, 10800);

        Assert.Equal(["discharge_sensor"], trial.SensorsBlamed());
        Assert.Single(trial.Changes("discharge_sensor", toActive: false));
    }

    [Theory]
    [InlineData("")]
    [InlineData("check.shared_main = true")]
    public void Customers_on_the_way_to_a_large_tank_do_not_make_it_overfill(string setting)
    {
        RecordedRun trial = Run("T 38 1.4 0 5 60 0", "E T 1500 250", FillingTank + setting, 50000);

        Assert.InRange(trial.Rows.Max(row => row.LevelM), 1.7, 1.85);
        Assert.Equal(trial.SensorsBlamed().Count, trial.Changes("level_sensor", toActive: false).Count);
    }

    private static RecordedRun Run(string tank, string pipe, string settings, int durationS) =>
        RecordedRun.Run(
            ScenarioFile.Parse(
                $"""
                duration_s = {durationS}
                step_s = 0.5
                [demand]
                pattern = [0.3, 0.3, 1.1, 1.5, 1.1]
                pattern_step_s = 3600
                [network]
                inp = '''
                [JUNCTIONS]
                D 0 0
                E 3 140
                [RESERVOIRS]
                R 6
                [TANKS]
                {tank}
                [PIPES]
                Main D E 1800 270 120
                Riser {pipe} 120
                [PUMPS]
                U1 R D HEAD C
                U2 R D HEAD C
                [CURVES]
                C 0 68
                C 120 63.56
                C 240 50.22
                [OPTIONS]
                Units CMH
                '''
                [[station]]
                id = 'works'
                pumps = ['U1', 'U2']
                end_node = 'E'
                tank = 'T'
                [station.settings]
                sample.period_s = 0.5
                discharge.max_m = 72
                trip.overpressure_m = 85
                pump.count = 2
                pump.suction_m = 6
                pump.shutoff_head_m = 68
                pump.mid_head_m = 63.56
                pump.rated_head_m = 50.22
                pump.rated_flow_m3h = 240
                {settings}
                """));
}
