using EdgePump.Bursts.Events;
using EdgePump.Bursts.Pipes;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// The outcome of matching waveforms. <see cref="Explained"/> is the share of the traces that the best fit accounts
/// for.
/// </summary>
internal sealed record WaveformMatch(Posterior Posterior, int BestCell, double FlowM3s, double Explained);

/// <summary>
/// Refines the places that the arrivals favour. They are scored with generous errors; the errors are then sized at the
/// best of them; and the posterior is mapped outwards from the best few, over cells and wave speeds, until it is
/// negligible.
/// </summary>
internal sealed class WaveformSearch(WaveGraph graph, Func<string, TravelField> fieldOf, double speedSpread)
{
    // The errors of different sensors are taken as independent but partly share their causes, so each counts for half.
    private const double Temperature = 2;
    private const int MostSensors = 12;
    private const int StartsTried = 2000;
    private const int StartsKept = 150;
    private const int RivalsTried = 4;
    private const double RivalsApartM = 100;
    private const int MostEvaluations = 12_000;
    private const double NegligibleLog = 7;
    private const double LeastWindowS = 6;
    private const double LongestWindowS = 12;
    private const long MostCachedBytes = 400_000_000;

    private readonly Dictionary<string, StepResponse> _responses = [];

    /// <summary>
    /// Null when there is too little to match, or no place gives a falling pressure like the recorded one.
    /// </summary>
    public WaveformMatch? Match(Evidence evidence, ArrivalSearch arrivals, ArrivalLikelihood timing)
    {
        List<(Trace Trace, StepResponse Response)> traces = CutTraces(evidence);
        List<Arrival> anchors =
        [
            .. evidence.Arrivals.Where(arrival => traces.Exists(each => each.Trace.Sensor == arrival.Sensor)).Take(2),
        ];
        if (anchors.Count == 0)
        {
            return null;
        }

        // The first arrival may be the wrong one, so the second gets a short trial as the anchor.
        (WaveformLikelihood likelihood, List<(Hypothesis Hypothesis, double LogFit)> starts) = anchors
            .Select(anchor => new WaveformLikelihood(
                graph,
                fieldOf,
                traces,
                anchor with
                {
                    TimeS = anchor.TimeS - evidence.First.TimeS,
                }))
            .Select(
                (each, rank) =>
                    (
                        each,
                        Starts: Rank(each, arrivals.Likeliest(rank == 0 ? StartsTried : StartsTried / 6)),
                        Handicap: rank * 10))
            .OrderByDescending(each => each.Starts[0].LogFit - each.Handicap)
            .Select(each => (each.each, each.Starts))
            .First();
        double untraced = evidence.Arrivals.Average(arrival =>
            traces.Exists(each => each.Trace.Sensor == arrival.Sensor) ? 0 : 1);
        double Score(Hypothesis hypothesis)
        {
            timing.MoveTo(graph.PointOf(hypothesis.Cell), 0, 0);
            return (likelihood.LogFit(hypothesis) / Temperature) + hypothesis.LogSpeedPrior(speedSpread)
                + timing.LogSilence + (untraced > 0 ? untraced * timing.LogFit(hypothesis.SpeedFactor) : 0);
        }

        List<Hypothesis> seeds = [.. starts.Select(start => start.Hypothesis)];
        Hypothesis best = Best(Explore(seeds.Take(10), Score, depthLog: 1, MostEvaluations / 30));
        seeds.AddRange(arrivals.Likeliest(StartsKept / 3));
        if (!double.IsFinite(likelihood.LogFit(best)))
        {
            return null;
        }

        best = likelihood.Reweigh([
            best,
            .. Apart(arrivals.Likeliest(StartsTried / 4))
                .Take(RivalsTried)
                .Where(rival => Apart([best, rival]).Count() > 1),
        ]);
        best = Best(Explore(seeds.Take(StartsKept / 3).Append(best), Score, depthLog: 1, MostEvaluations / 20));
        likelihood.Reweigh([best]);
        Dictionary<Hypothesis, double> scores = Explore(seeds.Append(best), Score, NegligibleLog, MostEvaluations);
        (double flowM3s, double explained) = likelihood.Describe(Best(scores));
        return new WaveformMatch(ToPosterior(scores), Best(scores).Cell, flowM3s, explained);
    }

    private static Hypothesis Best(Dictionary<Hypothesis, double> scores) => scores.MaxBy(each => each.Value).Key;

    private static List<(Hypothesis Hypothesis, double LogFit)> Rank(
        WaveformLikelihood likelihood, IEnumerable<Hypothesis> hypotheses) =>
        [.. hypotheses.Select(each => (each, LogFit: likelihood.LogFit(each))).OrderByDescending(each => each.LogFit)
            .DistinctBy(each => each.each.Cell).Take(StartsKept)];

    private IEnumerable<Hypothesis> Apart(IEnumerable<Hypothesis> ranked)
    {
        List<PipeDistances> taken = [];
        foreach (Hypothesis place in ranked.Where(
            place => taken.TrueForAll(other => other.ToM(graph.PointOf(place.Cell)) >= RivalsApartM)))
        {
            taken.Add(new PipeDistances(graph, graph.PointOf(place.Cell), RivalsApartM));
            yield return place;
        }
    }

    // Best first. A seed is only near a peak, so it may climb even while it is far below the best.
    private Dictionary<Hypothesis, double> Explore(
        IEnumerable<Hypothesis> seeds, Func<Hypothesis, double> score, double depthLog, int mostEvaluations)
    {
        const double ClimbLog = 25;
        Dictionary<Hypothesis, double> scores = [];
        var open = new PriorityQueue<(Hypothesis Hypothesis, bool IsClimbing), double>();
        double best = double.NegativeInfinity;
        void Visit(Hypothesis hypothesis, double climbsAbove)
        {
            if (!scores.ContainsKey(hypothesis))
            {
                double value = scores[hypothesis] = score(hypothesis);
                best = Math.Max(best, value);
                open.Enqueue((hypothesis, value > climbsAbove), -value);
            }
        }

        seeds.ToList().ForEach(seed => Visit(seed, double.NegativeInfinity));
        while (open.TryDequeue(out (Hypothesis Hypothesis, bool IsClimbing) next, out double negated)
            && scores.Count < mostEvaluations)
        {
            if (-negated > best - (next.IsClimbing ? ClimbLog : depthLog))
            {
                foreach (Hypothesis neighbour in NeighboursOf(next.Hypothesis))
                {
                    Visit(neighbour, next.IsClimbing ? -negated : double.PositiveInfinity);
                }
            }
        }

        return scores;
    }

    private IEnumerable<Hypothesis> NeighboursOf(Hypothesis centre) =>
        graph
            .NeighboursOf(centre.Cell)
            .Select(cell => centre with { Cell = cell })
            .Append(centre with { SpeedStep = centre.SpeedStep - 1 })
            .Append(centre with { SpeedStep = centre.SpeedStep + 1 });

    private Posterior ToPosterior(Dictionary<Hypothesis, double> scores)
    {
        var posterior = new Posterior(graph);
        foreach (IGrouping<int, KeyValuePair<Hypothesis,
            double>> cell in scores.Where(each => double.IsFinite(each.Value)).GroupBy(each => each.Key.Cell))
        {
            posterior.Add(cell.Key, [.. cell.Select(each => each.Key.SpeedStep)], [.. cell.Select(each => each.Value)]);
        }

        return posterior;
    }

    private List<(Trace, StepResponse)> CutTraces(Evidence evidence)
    {
        double firstS = evidence.First.TimeS;
        double windowS = Math.Clamp(
            evidence.Arrivals[Math.Min(evidence.Arrivals.Count, MostSensors) - 1].TimeS - firstS + 2,
            LeastWindowS,
            LongestWindowS);
        double? ArrivalS(string sensor) => evidence.Arrivals.FirstOrDefault(arrival => arrival.Sensor == sensor)?.TimeS;
        if (_responses.Values.Sum(response => response.SizeBytes) > MostCachedBytes / 2)
        {
            _responses.Clear();
        }

        int firstNode = fieldOf(evidence.First.Sensor).Source;
        return
        [
            .. evidence
                .Waveforms.OrderBy(waveform => ArrivalS(waveform.Sensor) ?? double.MaxValue)
                .ThenBy(waveform => fieldOf(waveform.Sensor).At(firstNode).TimeS)
                .Select(waveform =>
                    Trace.Cut(waveform, firstS, Math.Min(windowS, evidence.UntilS - firstS), ArrivalS(waveform.Sensor)))
                .OfType<Trace>()
                .Take(MostSensors)
                .Select(trace => (trace, ResponseOf(trace.Sensor))),
        ];
    }

    private StepResponse ResponseOf(string sensor) =>
        _responses.GetValueOrDefault(sensor) ?? (_responses[sensor] = new StepResponse(graph, fieldOf(sensor)));
}
