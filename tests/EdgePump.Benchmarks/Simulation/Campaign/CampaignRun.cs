using EdgePump.Protocol;
using EdgePump.Simulation.Faults;
using EdgePump.Simulation.Rules;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Simulation.Campaign;

/// <summary>One run of the fault campaign. A seed has the same plant whether it is quiet, healthy or faulty.</summary>
/// <param name="Kind">What happens, as a short name for tallies.</param>
/// <param name="Toml">The whole scenario, which <c>edgepump simulate</c> replays.</param>
internal sealed record CampaignRun(int Seed, PlantDesign Design, string Kind, string Description, string Toml)
{
    public string Plant => Design.Plant.Name();

    public string Mode => Design switch
    {
        { Loop: ControlMode.Valve } => "valve/schedule",
        { IsValve: true } => $"valve/{Commissioning.NameOf(Design.Loop)}",
        _ => Commissioning.NameOf(Design.Mode),
    };

    /// <summary>Nothing happens but the ordinary demand.</summary>
    public static CampaignRun Quiet(int seed) => Of(seed, new RandomScenario(seed), "nothing", "nothing happens");

    /// <summary>A fire, a burst, a closing valve, a step in demand or a change at the source, and no fault.</summary>
    public static CampaignRun Healthy(int seed)
    {
        var scenario = new RandomScenario(seed);
        List<string> events = [.. new HealthyEvents(scenario.Design, scenario.Network, seed).AddTo(scenario.Toml)];
        return Of(seed, scenario, events[0], string.Join(" and ", events));
    }

    /// <summary>Exactly one fault, at a random time.</summary>
    public static CampaignRun Faulty(int seed)
    {
        var scenario = new RandomScenario(seed);
        var faults = new RandomFaults(ScenarioFile.Parse(scenario.Toml.ToString()));
        SingleFault fault = faults.Next();
        while (!CanBeSurvived(scenario.Design, fault))
        {
            fault = faults.Next();
        }

        scenario.Toml.Append("event", fault.Events);
        return Of(seed, scenario, fault.Kind, fault.ToString());
    }

    public List<BrokenRule> FindBrokenRules() => RuleCheck.Run(ScenarioFile.Parse(Toml, $"seed-{Seed}.toml"));

    public override string ToString() => $"seed {Seed} | {Plant} | {Mode} | {Design.Sensors} | {Description}";

    private static CampaignRun Of(int seed, RandomScenario scenario, string kind, string what)
    {
        scenario.Toml["description"] = $"Campaign seed {seed}: {what}.";
        return new CampaignRun(seed, scenario.Design, kind, what, scenario.Toml.ToString());
    }

    // A valve that cannot move passes on all that is ahead of it when the demand falls, whatever the station does.
    private static bool CanBeSurvived(PlantDesign design, SingleFault fault)
    {
        bool stopsValve = fault.Kind is "valve_stuck" or "power_cut" or "board_dead";
        bool isGravityFed = design is { IsValve: true, Pumps: 0 } && fault.Station != Commissioning.RemoteId;
        return !(stopsValve && isGravityFed && design.UpstreamM > design.TripM);
    }
}
