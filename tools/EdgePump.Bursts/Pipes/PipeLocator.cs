using EdgePump.Bursts.Events;
using EdgePump.Bursts.Waves;
using NetTopologySuite.Geometries;

namespace EdgePump.Bursts.Pipes;

/// <summary>A place along the pipes, how it was found, and the known draw that it fits, if any.</summary>
internal sealed record PipeAnswer(PipeFix Fix, string Explanation, KnownDraw? Draw);

/// <summary>
/// Locates along the pipes: from the arrivals, and then from the waveforms where the model can reproduce them.
/// </summary>
internal sealed class PipeLocator(SensorNetwork network)
{
    private const double LeastExplained = 0.6;
    private const double LeastExplainedAlone = 0.7;
    private const double GoodExplained = 0.9;
    private const double OddSensorGain = 3;
    private const int LeastToSpareOne = 4;
    private const int MostToBePulled = 6;
    private const double LeastLoneDropM = 2;
    private const double NearValveM = 75;
    private const double NearMouthM = 50;
    private const double PlaceErrorPerLength = 0.02;
    private const double SecondsPerHour = 3600;

    // A draw happens every day and a burst at that spot almost never, so a modest chance is enough to blame the draw.
    private const double LeastDrawProbability = 0.05;

    private readonly WaveformSearch _waveforms = new(network.Graph, network.FieldOf, network.Speeds.Spread);
    private readonly Lazy<List<List<int>>> _blindPipes = new(() => PipesOfZonesWithoutSensors(network));

    /// <summary>Null, with the reason, when the evidence points nowhere.</summary>
    public PipeAnswer? Locate(Evidence evidence, out string whyNot)
    {
        Attempt all = Try(evidence);
        (Evidence used, ArrivalLikelihood timing, ArrivalSearch arrivals, WaveformMatch? tried) = WithoutOddSensor(all)
            ?? all;
        WaveformMatch? match = tried?.Explained >= (evidence.Arrivals.Count > 1 ? LeastExplained : LeastExplainedAlone)
            ? WithBlindZones(tried, timing)
            : null;

        Posterior posterior = match?.Posterior ?? arrivals.Posterior;
        List<PipeShare> set = (match is null ? posterior : WithDoubts(match, timing)).NinetyPercentSet();
        Hypothesis best = posterior.Best([.. set.Select(share => share.Pipe)]);
        timing.MoveTo(network.Graph.PointOf(best.Cell), 0, 0.01);
        List<string> ignored =
        [
            .. used
                .Arrivals.Zip(timing.AreWrong(best.SpeedFactor))
                .Where(each => each.Second)
                .Select(each => each.First)
                .Concat(evidence.Arrivals.Except(used.Arrivals))
                .Select(arrival => arrival.Sensor),
        ];
        if (match is null && evidence.Arrivals.Count - ignored.Count < Math.Max(2, (evidence.Arrivals.Count + 1) / 2))
        {
            whyNot =
                evidence.Arrivals.Count < 2
                    ? $"Only sensor {evidence.First.Sensor} felt it; locating along the pipes needs two."
                    : "The arrival times fit no place on the network. Check the clocks, "
                        + "the sensors' nodes and the wave speed.";
            return null;
        }

        whyNot = "";
        PipeFix fix = Describe(set, best) with
        {
            UsedWaveforms = match is not null,
            Explained = match?.Explained ?? double.NaN,
            FlowM3h = match?.FlowM3s * SecondsPerHour ?? double.NaN,
            IgnoredSensors = ignored,
        };
        string explanation = match is not null
            ? $"Located along the pipes from the waveforms, of which the model explains {100 * match.Explained:0} %."
            : $"Located along the pipes from the arrival times at {evidence.Arrivals.Count - ignored.Count} sensors"
                + (tried is null ? "." : "; the model does not reproduce the waveforms.");
        return new PipeAnswer(fix, explanation, network.KnownDraws.FirstOrDefault(draw => Fits(draw, posterior, fix)));
    }

    private Attempt Try(Evidence evidence)
    {
        var timing = new ArrivalLikelihood(evidence, network.FieldOf);
        var arrivals = new ArrivalSearch(network.Graph, timing, network.Speeds.Spread);
        return new Attempt(
            evidence,
            timing,
            arrivals,
            IsWorthMatching(evidence) ? _waveforms.Match(evidence, arrivals, timing) : null);
    }

    // Among few sensors, one with a wrong clock can pull the fit to a place that suits all of them a little.
    private Attempt? WithoutOddSensor(Attempt all)
    {
        if (
            all.Match is not { Explained: < GoodExplained } match
            || all.Evidence
                is not { Arrivals.Count: >= LeastToSpareOne, Waveforms.Count: >= LeastToSpareOne and <= MostToBePulled }
        )
        {
            return null;
        }

        double neededExplained = Math.Max(GoodExplained, 1 - ((1 - match.Explained) / OddSensorGain));
        return all.Evidence.Arrivals.Select(odd => Try(all.Evidence.Without(odd.Sensor)))
            .Where(attempt => attempt.Match?.Explained >= neededExplained).MaxBy(attempt => attempt.Match!.Explained);
    }

    // A drop at one sensor is usually that sensor's own trouble, unless it is large and no other could have felt it.
    private bool IsWorthMatching(Evidence evidence) => evidence.Waveforms.Count > 1
        || (evidence is { Waveforms.Count: 1, First.DropM: >= LeastLoneDropM }
        && SensorsInZoneOf(network.FieldOf(evidence.First.Sensor).Source) == 1);

    private int SensorsInZoneOf(int node)
    {
        HashSet<int> zone = network.Graph.PressureZoneOf(node);
        return network.Sensors.Count(sensor => zone.Contains(network.FieldOf(sensor.Id).Source));
    }

    // Every sensor hears a branch through its mouth, so a burst deep inside can pass for an odd one at the mouth.
    private Posterior WithDoubts(WaveformMatch match, ArrivalLikelihood timing)
    {
        WaveGraph graph = network.Graph;
        var nearby = new PipeDistances(graph, graph.PointOf(match.BestCell), NearMouthM);
        Posterior posterior = match.Posterior.Blurred(PlaceErrorPerLength);
        posterior.GiveEqualChanceTo([
            .. Enumerable.Range(0, graph.Pipes.Length).Where(pipe => IsInBranch(pipe, 0.01) && IsInBranch(pipe, 0.99)),
        ]);
        return posterior;

        bool IsInBranch(int pipe, double along) =>
            timing.BranchRoot(new GraphPoint(pipe, along)) is >= 0 and var root && nearby.ToM(root) < NearMouthM;
    }

    // From outside, a burst behind a throttled valve looks like a small draw near the valve, wherever it is.
    private WaveformMatch WithBlindZones(WaveformMatch match, ArrivalLikelihood timing)
    {
        WaveGraph graph = network.Graph;
        GraphPoint best = graph.PointOf(match.BestCell);
        int root = timing.BranchRoot(best);
        var nearby = new PipeDistances(graph, best, NearValveM);
        List<int> blind =
        [
            .. _blindPipes
                .Value.Where(zone =>
                    zone.Exists(pipe =>
                        nearby.ToM(graph.Pipes[pipe].From) < NearValveM
                        || (root >= 0 && timing.BranchRoot(new GraphPoint(pipe, 0.5)) == root)))
                .SelectMany(zone => zone),
        ];
        blind.ForEach(pipe => match.Posterior.RaisePipeTo(pipe, match.BestCell));
        return blind.Count == 0 ? match : match with { FlowM3s = double.NaN };
    }

    private static List<List<int>> PipesOfZonesWithoutSensors(SensorNetwork network)
    {
        WaveGraph graph = network.Graph;
        HashSet<int> seen = [];
        List<List<int>> zones = [];
        foreach (
            int node in network
                .Sensors.Select(sensor => network.FieldOf(sensor.Id).Source)
                .Where(node => !seen.Contains(node)))
        {
            seen.UnionWith(graph.PressureZoneOf(node));
        }

        foreach (int node in graph.Pipes.Select(pipe => pipe.From).Where(node => !seen.Contains(node)))
        {
            HashSet<int> zone = graph.PressureZoneOf(node);
            zones.Add([.. zone.Where(seen.Add).SelectMany(each => graph.PipesAt[each]).Distinct()]);
        }

        return zones;
    }

    private bool Fits(KnownDraw draw, Posterior posterior, PipeFix fix)
    {
        var distances = new PipeDistances(network.Graph, network.IndexOf(draw.Node!), draw.RadiusM);
        double probability = posterior
            .Cells()
            .Where(cell => distances.ToM(network.Graph.PointOf(cell.Cell)) < draw.RadiusM)
            .Sum(cell => cell.Probability);
        return probability >= LeastDrawProbability && !(fix.FlowM3h > draw.MaxFlowM3h);
    }

    private PipeFix Describe(List<PipeShare> set, Hypothesis best)
    {
        List<CandidatePipe> candidates = [.. from share in set
            let pipe = network.ModelPipe(share.Pipe)
            select new CandidatePipe(pipe.Id, share.Probability, pipe.LengthM, share.FromAlong * pipe.LengthM,
                share.ToAlong * pipe.LengthM, NetworkMap.PathOf(pipe))];
        GraphPoint point = network.Graph.PointOf(best.Cell);
        Hydraulics.Pipe bestPipe = network.ModelPipe(point.Pipe);
        double offsetM = point.Along * bestPipe.LengthM;
        (Geometry area, double areaKm2) = network.Map.Strip(candidates.Select(pipe => pipe.Path));
        return new PipeFix(new PipePlace(bestPipe.Id, offsetM, NetworkMap.PositionOn(bestPipe, offsetM)), candidates)
        {
            Area = area,
            AreaKm2 = areaKm2,
            WaveSpeedFactor = best.SpeedFactor,
        };
    }

    private sealed record Attempt(
        Evidence Evidence,
        ArrivalLikelihood Timing,
        ArrivalSearch Arrivals,
        WaveformMatch? Match);
}
