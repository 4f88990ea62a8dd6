namespace EdgePump.Cli.Tests.Consensus;

public class ConsensusStudyCommandTests
{
    private static readonly string FireFlow = Repository.PathOf("tools/samples/scenarios/fire-flow.toml");

    [Fact]
    public async Task The_study_gives_limits_savings_and_a_map()
    {
        using var folder = new TempFolder();

        CliRun run = await CliRun.RunAsync(
            "consensus", "study", FireFlow, "--nodes", "b4n1", "--set", "sample.period_s=0.25", "--map",
            folder.PathOf("map.svg"), "--json");

        var limit = run.Succeeded().Json.GetProperty("limits")[0];
        Assert.True(limit.GetProperty("with_m3h").GetDouble() > limit.GetProperty("without_m3h").GetDouble());
        Assert.InRange(run.Json.GetProperty("saving").GetProperty("lowering_m").GetDouble(), 1, 2.5);
        Assert.Contains("b4n1", File.ReadAllText(folder.PathOf("map.svg")));
    }

    [Fact]
    public async Task A_scenario_without_a_network_is_refused()
    {
        CliRun run = await CliRun.RunAsync(
            "consensus", "study", Repository.PathOf("tools/samples/scenarios/evening-peak.toml"));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("needs a [network]", run.Error);
    }
}
