using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Rules;

/// <summary>
/// Checks every station of one simulation against each <see cref="Rule"/>. Make it before the run, so that it sees
/// every step, and call <see cref="FindBroken"/> afterwards.
/// </summary>
public sealed class RuleCheck
{
    private readonly Scenario _scenario;
    private readonly StationRules[] _stations;

    public RuleCheck(Simulator simulator)
    {
        _scenario = simulator.Scenario;
        _stations =
        [
            .. simulator.Stations.Select(station => new StationRules(new ObservedStation(simulator, station))),
        ];
        simulator.Stepped += Observe;
    }

    /// <summary>
    /// The rules that have been broken so far. If the supply was low, this runs the scenario again without its faults,
    /// because a shortage that would have come anyway does not count.
    /// </summary>
    public IReadOnlyList<BrokenRule> FindBroken(CancellationToken cancellation = default)
    {
        List<BrokenRule> broken = [.. _stations.SelectMany(station => station.FindBroken(faultFree: null))];
        bool wasSupplyLow = broken.Exists(each => each.Rule == Rule.LowSupply);
        if (!wasSupplyLow || !_scenario.Events.Exists(each => each.IsFault))
        {
            return broken;
        }

        Scenario faultFree = _scenario with { Events = _scenario.Events.RemoveAll(each => each.IsFault) };
        StationRules[] withoutFaults = Simulate(faultFree, cancellation)._stations;
        return [.. _stations.SelectMany((station, index) => station.FindBroken(withoutFaults[index]))];
    }

    /// <summary>Runs a scenario to its end, and returns the rules that it broke.</summary>
    internal static List<BrokenRule> Run(Scenario scenario, CancellationToken cancellation = default) =>
        [.. Simulate(scenario, cancellation).FindBroken(cancellation)];

    private static RuleCheck Simulate(Scenario scenario, CancellationToken cancellation)
    {
        var simulator = new Simulator(scenario);
        var check = new RuleCheck(simulator);
        simulator.Run(cancellation);
        return check;
    }

    private void Observe(double timeS)
    {
        foreach (StationRules station in _stations)
        {
            station.Observe(timeS);
        }
    }
}
