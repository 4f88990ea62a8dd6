using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Studies;

/// <summary>
/// Finds what consensus, in which stations raise their pressure to help a neighbour, is worth on a network scenario.
/// Each figure is a root of the lowest pressure at any customer, found by <see cref="SecantSearch"/> to within 0.05 m,
/// and each evaluation is a whole simulation with consensus on or off.
/// </summary>
public sealed class ConsensusStudy
{
    /// <summary>The most nodes that one study takes.</summary>
    public const int MaxNodes = 200;

    private const double ObservationS = 120;
    private const double LowestDrawM3h = 1;
    private const double DefaultGuessM3h = 60;
    private const double SearchLimitInGuesses = 1000;
    private const double ToleranceM = 0.05;

    // For a scenario without a draw, or whose draw is logistic and so has no instant at which it starts.
    private static readonly Onset DefaultOnset = new(0, 5, OnsetShape.Exponential);

    private readonly Scenario _withConsensus;
    private readonly Scenario _withoutConsensus;
    private readonly Onset _onset;
    private readonly double _firstGuessM3h;
    private readonly CancellationToken _cancellation;

    /// <summary>Throws an <see cref="InputException"/> if the scenario does not suit the study.</summary>
    public ConsensusStudy(Scenario scenario, CancellationToken cancellation = default)
    {
        CheckSuitable(scenario);
        _withConsensus = scenario.WithSetting("consensus.enabled", true);
        _withoutConsensus = scenario.WithSetting("consensus.enabled", false);
        Onset? own = scenario.Draws.FirstOrDefault()?.Onset;
        _onset = own is { Shape: not OnsetShape.Logistic } ? new Onset(0, own.OverS, own.Shape) : DefaultOnset;
        double largestDrawM3h = scenario.Draws.Select(draw => draw.FlowM3h).DefaultIfEmpty(DefaultGuessM3h).Max();
        _firstGuessM3h = Math.Max(largestDrawM3h, LowestDrawM3h);
        _cancellation = cancellation;
    }

    /// <summary>The nodes named, or else every one with customers that no pump feeds directly.</summary>
    public IReadOnlyList<string> NodesToStudy(IReadOnlyCollection<string> named)
    {
        PipeNetwork network = _withConsensus.Network!.Model;
        if (named.FirstOrDefault(id => network.FindNode(id) is not Junction) is { } unknown)
        {
            string hint = Spelling.Hint(unknown, network.Junctions.Select(junction => junction.Id));
            throw InputException.InFile(_withConsensus.Name, $"the network has no junction '{unknown}'.{hint}");
        }

        List<string> nodes = named.Count > 0 ? [.. named.Distinct()] : CustomersNotFedDirectly(network);
        return nodes.Count <= MaxNodes
            ? nodes
            : throw InputException.InFile(
                _withConsensus.Name,
                $"{nodes.Count} nodes are too many to study at once. Name up to {MaxNodes} with --nodes.");
    }

    /// <summary>
    /// Finds the largest draw at a node. It opens as the scenario's first draw does, and is then observed for two
    /// minutes. Several nodes may be studied at once.
    /// </summary>
    public DrawLimit LimitAt(string node)
    {
        double withoutM3h = LimitM3h(_withoutConsensus, node, _firstGuessM3h);
        double guessM3h = withoutM3h > LowestDrawM3h ? withoutM3h : _firstGuessM3h;
        return new DrawLimit(node, withoutM3h, LimitM3h(_withConsensus, node, guessM3h));
    }

    /// <summary>
    /// Finds how far every end setpoint can be lowered, with consensus, before the lowest pressure under the scenario's
    /// own draws is what it is without consensus.
    /// </summary>
    public SetpointSaving FindSaving()
    {
        double withoutM = Run(_withoutConsensus).LowestM;
        double withM = Run(_withConsensus).LowestM;
        double loweringM = FindLoweringM(withoutM, withM);

        DrawResponse before = Run(WithoutDraws(_withoutConsensus));
        DrawResponse after = loweringM > 0 ? Run(WithoutDraws(WithSetpointsLowered(loweringM))) : before;
        double energySavedPct = 100 * (1 - (after.EnergyKwh / before.EnergyKwh));
        double leakageSavedPct = 100 * (1 - (after.LeakIndex / before.LeakIndex));
        return new SetpointSaving(withoutM, withM, loweringM, energySavedPct, leakageSavedPct);
    }

    private static void CheckSuitable(Scenario scenario)
    {
        if (scenario.Plant == PlantKind.Lumped || scenario.Network is null)
        {
            throw InputException.InFile(
                scenario.Name,
                "the study needs a [network], on the steady, rigid or elastic plant.");
        }

        if (!scenario.Stations.Any(station => scenario.SettingsOf(station).Text(ParameterId.ConsensusNeighbours) != ""))
        {
            throw InputException.InFile(
                scenario.Name,
                "no station has consensus.neighbours, so there is nothing to compare.");
        }

        if (scenario.Network.Model.Options.PressureDriven)
        {
            throw InputException.InFile(
                scenario.Name,
                "its demands fall with the pressure, which then never goes negative. "
                    + "For this study set required_pressure_m = 0 under [network].");
        }
    }

    private static List<string> CustomersNotFedDirectly(PipeNetwork network)
    {
        IEnumerable<Link> feeds = network.Links.Where(link => link is Pump || link.From is Reservoir);
        HashSet<Node> fed = [.. feeds.Select(link => link.To)];
        return [.. DrawResponse.Customers(network).Where(node => !fed.Contains(node)).Select(node => node.Id)];
    }

    private static Scenario WithoutDraws(Scenario scenario) => scenario with { Draws = [], Bursts = [] };

    private double FindLoweringM(double lowestWithoutM, double lowestWithM)
    {
        double MarginM(double loweringM) => Run(WithSetpointsLowered(loweringM)).LowestM - lowestWithoutM;

        double gainM = lowestWithM - lowestWithoutM;
        if (gainM <= ToleranceM)
        {
            return 0;
        }

        // No setpoint can go below zero, and a search that reaches that limit gives NaN.
        double limitM = _withConsensus.Stations.Min(EndSetpointM);
        double rootM = SecantSearch.FindRoot(MarginM, valueAtZero: gainM, guess: gainM, limitM, ToleranceM);
        return double.MinNumber(rootM, limitM);
    }

    private double LimitM3h(Scenario scenario, string node, double guessM3h)
    {
        Scenario quiet = WithoutDraws(scenario) with { Events = [], DurationS = _onset.OverS + ObservationS };
        double LowestM(double drawM3h) => Run(quiet with { Draws = [new Draw(drawM3h, _onset, node)] }).LowestM;

        double withoutDrawM = Run(quiet with { DurationS = 1 }).LowestM;
        double limitM3h = SearchLimitInGuesses * _firstGuessM3h;
        return withoutDrawM <= 0 ? 0 : SecantSearch.FindRoot(LowestM, withoutDrawM, guessM3h, limitM3h, ToleranceM);
    }

    private Scenario WithSetpointsLowered(double byM)
    {
        Scenario lowered = _withConsensus;
        foreach (StationSpec station in _withConsensus.Stations)
        {
            lowered = lowered.WithSetting("end.setpoint_m", EndSetpointM(station) - byM, station.Id);
        }

        return lowered;
    }

    private double EndSetpointM(StationSpec station) =>
        _withConsensus.SettingsOf(station).Number(ParameterId.EndSetpointM);

    private DrawResponse Run(Scenario scenario) => DrawResponse.Of(scenario, _cancellation);
}
