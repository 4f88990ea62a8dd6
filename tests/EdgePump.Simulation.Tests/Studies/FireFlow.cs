namespace EdgePump.Simulation.Tests.Studies;

internal static class FireFlow
{
    /// <summary>The sample, cut short and scanned no faster than its loops run.</summary>
    public static Scenario Read(string name = "fire-flow", double durationS = 150) =>
        (Samples.Read(name) with { DurationS = durationS })
        .WithSetting("sample.period_s", 0.125).WithSetting("edge.enabled", false);

    public static Scenario Alone(this Scenario scenario) => scenario.WithSetting("consensus.enabled", false);

    public static Scenario Paper(this Scenario scenario) => scenario.WithSetting("consensus.law", "paper");

    public static Scenario Elastic(this Scenario scenario) => scenario with { Plant = PlantKind.Elastic, StepS = 0.05 };
}
