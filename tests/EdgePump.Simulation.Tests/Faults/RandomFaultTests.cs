using EdgePump.Benchmarks.Simulation.Campaign;
using EdgePump.Simulation.Faults;

namespace EdgePump.Simulation.Tests.Faults;

public sealed class RandomFaultTests
{
    [Fact]
    public void Only_faults_that_a_station_can_have_are_drawn()
    {
        HashSet<string> valve = [.. Draw(Samples.Read("valve-night"), 500).Select(fault => fault.Kind)];
        List<SingleFault> hillside = Draw(Samples.Read("hillside"), 500);

        Assert.Superset(new HashSet<string> { "valve_stuck", "end_stuck", "flow_gain", "power_dips" }, valve);
        Assert.DoesNotContain(valve, kind => kind.Split('_')[0] is "pump" or "dry" or "level" or "suction");
        Assert.Contains(hillside, fault => fault.Kind == "pump_welded");
        Assert.DoesNotContain(hillside, fault => fault.Kind == "valve_stuck");
        Assert.All(hillside.Where(fault => fault.Station == "top"), fault =>
            Assert.Matches("^(end|power|board|link)_", fault.Kind));
    }

    [Fact]
    public void The_seed_picks_the_faults()
    {
        Scenario scenario = Samples.Read("hillside");
        IEnumerable<string> Texts(int seed) => Draw(scenario with { Seed = seed }, 20).Select(fault => $"{fault}");

        Assert.Equal(Texts(5), Texts(5));
        Assert.NotEqual(Texts(5), Texts(6));
    }

    [Theory]
    [InlineData("tools/samples/scenarios/hillside.toml")]
    [InlineData("tests/EdgePump.Simulation.Tests/Scenarios/every-key-v1.toml")]
    public void A_copy_in_another_folder_runs_as_the_scenario_with_its_options(string file)
    {
        using var folder = new TempFolder();
        Scenario read = ScenarioFile.Read(Repository.PathOf(file));
        Scenario varied = (read with { Seed = 77 })
            .WithSetting("end.kp", 0.123456789)
            .WithSetting("end.ti_s", "25.50", read.Stations[0].Id)
            .WithSetting("headloss.learn", false);
        var nothing = new SingleFault("none", "", "nothing \"happens\"\\\t", []);

        string copy = folder.Write("copy.toml", ScenarioCopy.WithFault(varied, nothing, folder.Root));

        Assert.Equal(new RecordedRun(varied).Until(60).Rows, new RecordedRun(ScenarioFile.Read(copy)).Until(60).Rows);
    }

    [Fact]
    public void Every_campaign_run_is_a_scenario_that_starts_and_together_they_cover_every_mode_and_plant()
    {
        List<CampaignRun> runs =
        [
            .. Enumerable.Range(1, 200).Select(CampaignRun.Faulty),
            .. Enumerable.Range(201, 100).Select(CampaignRun.Healthy),
        ];

        Assert.All(runs, run => Assert.True(new Simulator(ScenarioFile.Parse(run.Toml)).RunFor(1)["main"].HasPermit));
        Assert.Equal(4, runs.DistinctBy(run => run.Plant).Count());
        Assert.Equal(7, runs.DistinctBy(run => run.Design.Mode).Count());
        Assert.Equal(runs[0].Toml, CampaignRun.Faulty(1).Toml);
    }

    [Fact]
    public void A_campaign_station_has_pump_heads_up_to_15_percent_off()
    {
        List<double> errors = [];
        foreach (CampaignRun run in Enumerable.Range(1, 100).Select(CampaignRun.Quiet))
        {
            Scenario scenario = ScenarioFile.Parse(run.Toml);
            Settings settings = scenario.SettingsOf(scenario.Stations[0]);
            if (settings.Number(ParameterId.PumpShutoffHeadM) > 0)
            {
                errors.Add((settings.Number(ParameterId.PumpShutoffHeadM) / run.Design.Pump.ShutOffM) - 1);
                errors.Add((settings.Number(ParameterId.PumpRatedHeadM) / run.Design.Pump.RatedM) - 1);
            }
        }

        Assert.Equal(-0.15, errors.Min(), 0.001);
        Assert.Equal(0.15, errors.Max(), 0.001);
    }

    private static List<SingleFault> Draw(Scenario scenario, int count)
    {
        var faults = new RandomFaults(scenario);
        return [.. Enumerable.Range(0, count).Select(_ => faults.Next())];
    }
}
