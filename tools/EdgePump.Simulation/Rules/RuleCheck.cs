using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Rules;

/// <summary>Judges every station of one run by the rules. Make it before the run, and ask it afterwards.</summary>
internal sealed class RuleCheck
{
    private readonly Scenario _scenario;
    private readonly StationRules[] _stations;

    public RuleCheck(Simulator simulator)
    {
        _scenario = simulator.Scenario;
        _stations = [.. simulator.Stations.Select(station => new StationRules(new StationView(simulator, station)))];
        simulator.Stepped += Watch;
    }

    public static List<BrokenRule> Run(Scenario scenario, CancellationToken cancellation = default) =>
        Watched(scenario, cancellation).Broken(cancellation);

    /// <summary>If customers were short, this runs the scenario again without its faults, to compare.</summary>
    public List<BrokenRule> Broken(CancellationToken cancellation = default)
    {
        List<BrokenRule> broken = [.. _stations.SelectMany(station => station.Broken(null))];
        if (!broken.Exists(each => each.Rule == Rule.LowSupply) || !_scenario.Events.Exists(each => each.IsFault))
        {
            return broken;
        }

        Scenario faultFree = _scenario with { Events = _scenario.Events.RemoveAll(each => each.IsFault) };
        StationRules[] withoutFaults = Watched(faultFree, cancellation)._stations;
        return [.. _stations.SelectMany((station, index) => station.Broken(withoutFaults[index]))];
    }

    private static RuleCheck Watched(Scenario scenario, CancellationToken cancellation)
    {
        var simulator = new Simulator(scenario);
        var check = new RuleCheck(simulator);
        simulator.Run(cancellation);
        return check;
    }

    private void Watch(double timeS)
    {
        foreach (StationRules station in _stations)
        {
            station.Watch(timeS);
        }
    }
}
