using EdgePump.Common;

namespace EdgePump.Simulation.Tests.Scenarios;

public class ScenarioFileTests
{
    private const string Least = "duration_s = 10\n[[station]]\nid = \"a\"\n";

    private static Scenario Frozen =>
        ScenarioFile.Read(Repository.PathOf("tests/EdgePump.Simulation.Tests/Scenarios/every-key-v1.toml"));

    [Fact]
    public void A_version_1_file_with_every_key_runs_and_each_event_is_done_and_undone()
    {
        var simulator = new Simulator(Frozen);
        SimulatedStation a = simulator["a"];
        SimulatedSensor end = a.Sensors[Signal.End];
        bool[] Disturbances() =>
            [
                a.Panel.Selector == Selector.Off,
                a.Panel.IsKeyOn,
                end.Fault == SensorFault.ShortCircuit,
                end.Offset > 0,
                end.Applied == 5,
                a.Drives[0].Fault == DriveFault.Unreachable,
                a.Pipework.IsDry,
                !a.HasMains,
                a.IsBoardDead,
                a.IsStalled,
                a.Link.Quality.DownDelayMs != 7,
                !a.Link.IsUp,
                !simulator.Broker.IsUp,
                !simulator.Scada.ActsAsCompanion,
                simulator.Loads.DemandFactor == 2,
                simulator.Loads.SourceRiseM == 3,
            ];

        simulator.RunUntil(20.5);
        Assert.DoesNotContain(false, Disturbances());
        simulator.Run();
        Assert.DoesNotContain(true, Disturbances());
        Assert.Equal((0.2, 0.1), (a.Settings.Number(ParameterId.EndKp), a.Settings.Number(ParameterId.EndGapPct)));
        Assert.Equal(new DateTimeOffset(2027, 3, 1, 11, 1, 0, TimeSpan.Zero), simulator.Time.GetUtcNow());
    }

    [Fact]
    public void Settings_go_from_the_files_to_the_plants_to_the_stations_to_the_command_lines()
    {
        IEnumerable<double> Values(Scenario scenario) =>
            new[] { ParameterId.EndKp, ParameterId.EndTiS, ParameterId.EndPeriodS, ParameterId.EndSetpointM }
            .Select(scenario.SettingsOf(scenario.Stations[0]).Number);

        Assert.Equal([0.1, 12, 3, 24], Values(Frozen));
        Assert.Equal([9, 11, 3, 23], Values(Frozen with { Plant = PlantKind.Elastic }));
        Assert.Equal(
            [0.5, 12, 3, 25],
            Values(Frozen.WithSetting("end.kp", 0.4, "a").WithSetting("end.kp", 0.5).WithSetting("end.setpoint_m", 25))
        );
    }

    [Fact]
    public void The_example_in_the_docs_loses_its_end_sensor_and_gets_it_back()
    {
        string page = File.ReadAllText(Repository.PathOf("docs/network-engineer/scenarios.md"));
        var trial = RecordedRun.Run(ScenarioFile.Parse(page.Split("```")[1]["toml".Length..]));

        Assert.Contains("end_sensor", trial.AlarmsRaised());
        trial.HoldsEnd(800, 900, 30, 0.1);
    }

    [Fact]
    public void Every_sample_scenario_starts()
    {
        string[] files = Directory.GetFiles(
            Repository.PathOf("tools/samples/scenarios"), "*.toml", SearchOption.AllDirectories);

        Assert.InRange(files.Length, 20, 1000);
        Assert.All(files.Select(ScenarioFile.Read), scenario =>
            Assert.NotNull(new Simulator(scenario).RunFor(1).Stations[0].Station));
    }

    [Theory]
    [InlineData("version = 2\n" + Least, "line 1: 'version' is 2")]
    [InlineData("duration_s = 10\n", "'station' must be given")]
    [InlineData("duration_s = 1e12\n", "line 1: 'duration_s' must be at most")]
    [InlineData("duration_s = 3e7\nstep_s = 0.001\n[[station]]\nid = \"a\"", "more than 1,000,000,000 steps")]
    [InlineData("start = \"tomorrow\"\n" + Least, "line 1: 'start' must be a time")]
    [InlineData(Least + "[[station]]\nid = \"a\"", "line 5: 'station.id' is 'a' for two stations")]
    [InlineData(Least + "noise = 1", "line 4: 'station.noise' is not a known key")]
    [InlineData(Least + "end_node = \"J1\"", "line 4: 'station.end_node' names a place, which needs a [network]")]
    [InlineData(
        Least + "[station.settings]\nend.kpp = 1",
        "line 5: 'station.settings.end.kpp' is not a parameter. Did you mean 'end.kp'?")]
    [InlineData(Least + "[settings]\nend.kp = 21", "line 5: 'settings.end.kp' must be from 0 to 20")]
    [InlineData(
        Least + "[settings]\ncontrol.mode = \"cascade\"",
        "station 'a': control.mode: needs end.channel or end.source")]
    [InlineData(Least + "[network]\nfile = \"none.inp\"", "line 5: 'network.file' names")]
    [InlineData("plant = \"rigid\"\n" + Least, "the rigid plant needs a [network]")]
    [InlineData(Least + "[[station]]\nid = \"b\"", "exactly one station with pumps or a valve, not 2")]
    [InlineData(Least + "[[event]]\nat_s = 1\nkind = \"key\"\nstation = \"b\"",
        "line 7: 'event.station' names 'b', which is not a station")]
    [InlineData(Least + "[[event]]\nat_s = 1\nkind = \"pump_fault\"\npump = 2\nfault = \"trip\"",
        "line 7: 'event.pump' is 2, and a has fewer")]
    [InlineData(Least + "[[event]]\nat_s = 1\nkind = \"calibrator\"\nsensor = \"end\"\nvalue = 0",
        "line 7: 'event.sensor' is not wired at a")]
    public void A_fault_in_the_file_is_named_with_its_place(string text, string expected)
    {
        InputException failure = Assert.Throws<InputException>(() =>
            new Simulator(ScenarioFile.Parse(text, "my.toml")).Run());

        Assert.StartsWith("my.toml", failure.Message);
        Assert.Contains(expected, failure.Message);
    }
}
