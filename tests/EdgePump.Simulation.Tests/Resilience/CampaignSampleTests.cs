using EdgePump.Benchmarks.Simulation.Campaign;

namespace EdgePump.Simulation.Tests.Resilience;

/// <summary>The first seeds of the fault campaign, with none left out.</summary>
public sealed class CampaignSampleTests
{
    public static TheoryData<int> Seeds(int count) => [.. Enumerable.Range(1, count)];

    [Theory]
    [MemberData(nameof(Seeds), 60)]
    public void One_random_fault_breaks_no_rule(int seed) => KeepsTheRules(CampaignRun.Faulty(seed));

    [Theory]
    [MemberData(nameof(Seeds), 25)]
    public void A_random_event_without_a_fault_breaks_no_rule(int seed) => KeepsTheRules(CampaignRun.Healthy(seed));

    private static void KeepsTheRules(CampaignRun run)
    {
        List<string> broken = run.FindBrokenRules()
            .ConvertAll(rule => $"{rule.Name} at {rule.TimeS:F0} s: {rule.Text}");

        Assert.True(broken.Count == 0, $"{run}\n{string.Join('\n', broken)}");
    }
}
