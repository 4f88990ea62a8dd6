using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Studies;

/// <summary>
/// The largest extra draw at a node that leaves every customer some pressure. NaN when none was found to break it.
/// </summary>
public sealed record DrawLimit(string Node, double WithoutM3h, double WithM3h);

/// <summary>
/// What consensus is worth at the scenario's own draws. Savings are simulated on the scenario without its draws.
/// </summary>
public sealed record SetpointSaving(
    double LowestWithoutM,
    double LowestWithM,
    double LoweringM,
    double EnergySavedPct,
    double LeakageSavedPct);

/// <summary>Runs a network scenario with consensus on and off, to find what the neighbours' help is worth.</summary>
public sealed class ConsensusStudy
{
    public const int MaxNodes = 200;

    private const double WatchS = 120;
    private const double LowestDrawM3h = 1;
    private const double ToleranceM = 0.05;

    private readonly Scenario _with;
    private readonly Scenario _without;
    private readonly Onset _onset;
    private readonly double _firstGuessM3h;
    private readonly CancellationToken _cancellation;

    public ConsensusStudy(Scenario scenario, CancellationToken cancellation = default)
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

        _with = scenario.WithSetting("consensus.enabled", true);
        _without = scenario.WithSetting("consensus.enabled", false);
        Onset? own = scenario.Draws.FirstOrDefault()?.Onset;
        _onset = own is { Shape: not OnsetShape.Logistic }
            ? new Onset(0, own.OverS, own.Shape)
            : new Onset(0, 5, OnsetShape.Exponential);
        _firstGuessM3h = Math.Max(scenario.Draws.Select(draw => draw.FlowM3h).DefaultIfEmpty(60).Max(), LowestDrawM3h);
        _cancellation = cancellation;
    }

    /// <summary>The nodes named, or else every one with customers that no pump feeds directly.</summary>
    public IReadOnlyList<string> NodesToStudy(IReadOnlyCollection<string> named)
    {
        PipeNetwork network = _with.Network!.Model;
        if (named.FirstOrDefault(id => network.FindNode(id) is not Junction) is { } unknown)
        {
            throw InputException.InFile(
                _with.Name,
                $"the network has no junction '{unknown}'.{Spelling.Hint(unknown, network.Junctions.Select(j => j.Id))}"
            );
        }

        HashSet<Node> fed =
        [
            .. network.Links.Where(link => link is Pump || link.From is Reservoir).Select(link => link.To),
        ];
        List<string> nodes =
            named.Count > 0
                ? [.. named.Distinct()]
                : [.. DrawResponse.Customers(network).Where(j => !fed.Contains(j)).Select(j => j.Id)];
        return nodes.Count <= MaxNodes
            ? nodes
            : throw InputException.InFile(
                _with.Name,
                $"{nodes.Count} nodes are too many to study at once. Name up to {MaxNodes} with --nodes.");
    }

    /// <summary>The draw opens as the scenario's first one does, and is watched for two minutes.</summary>
    public DrawLimit LimitAt(string node)
    {
        double withoutM3h = LimitM3h(_without, node, _firstGuessM3h);
        return new DrawLimit(
            node, withoutM3h, LimitM3h(_with, node, withoutM3h > LowestDrawM3h ? withoutM3h : _firstGuessM3h));
    }

    /// <summary>
    /// How far every end setpoint can be lowered, with consensus, before the worst pressure is what it is without.
    /// </summary>
    public SetpointSaving FindSaving()
    {
        double withoutM = Run(_without).LowestM;
        double withM = Run(_with).LowestM;
        double mostM = _with.Stations.Min(station => _with.SettingsOf(station).Number(ParameterId.EndSetpointM));
        double loweringM =
            withM - withoutM <= ToleranceM
                ? 0
                : double.MinNumber(
                    Crossing.Find(
                        m => Run(Lowered(m)).LowestM - withoutM, withM - withoutM, withM - withoutM, mostM,
                        ToleranceM),
                    mostM);

        DrawResponse before = Run(_without with { Draws = [], Bursts = [] });
        DrawResponse after = loweringM > 0 ? Run(Lowered(loweringM) with { Draws = [], Bursts = [] }) : before;
        return new SetpointSaving(
            withoutM,
            withM,
            loweringM,
            100 * (1 - (after.EnergyKwh / before.EnergyKwh)),
            100 * (1 - (after.LeakIndex / before.LeakIndex)));
    }

    private double LimitM3h(Scenario scenario, string node, double guessM3h)
    {
        Scenario quiet = scenario with { Draws = [], Bursts = [], Events = [], DurationS = _onset.OverS + WatchS };
        double LowestM(double drawM3h) => Run(quiet with { Draws = [new Draw(drawM3h, _onset, node)] }).LowestM;

        double restingM = Run(quiet with { DurationS = 1 }).LowestM;
        return restingM <= 0 ? 0 : Crossing.Find(LowestM, restingM, guessM3h, 1000 * _firstGuessM3h, ToleranceM);
    }

    private Scenario Lowered(double byM) =>
        _with.Stations.Aggregate(_with, (scenario, station) =>
            scenario.WithSetting(
                "end.setpoint_m", _with.SettingsOf(station).Number(ParameterId.EndSetpointM) - byM, station.Id));

    private DrawResponse Run(Scenario scenario) => DrawResponse.Of(scenario, _cancellation);
}
