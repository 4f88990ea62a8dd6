namespace EdgePump.Simulation.Tests;

/// <summary>The sample scenarios that ship in tools/samples/scenarios.</summary>
internal static class Samples
{
    /// <summary>One pump in cascade on a steady 200 m3/h, settled by 0 s.</summary>
    public static Scenario Quiet => Read("field/audit") with { Events = [] };

    public static Scenario Read(string name) =>
        ScenarioFile.Read(Repository.PathOf($"tools/samples/scenarios/{name}.toml"));
}
