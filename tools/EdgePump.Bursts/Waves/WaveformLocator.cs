using EdgePump.Bursts.Events;
using EdgePump.Bursts.Pipes;

namespace EdgePump.Bursts.Waves;

/// <summary>What the waveforms say about a burst.</summary>
/// <param name="FlowM3s">The burst's mean flow from one to three seconds after it began.</param>
/// <param name="ExplainedShare">The share of the traces' sum of squares that the best fit explains.</param>
internal sealed record WaveformMatch(LocationPosterior Posterior, int BestCell, double FlowM3s, double ExplainedShare);

/// <summary>
/// Locates a burst by comparing the sensors' measured pressure traces with simulated ones (matched-field processing).
/// Reflections make a whole trace far more telling than its arrival time, which serves only to start the search.
/// </summary>
/// <remarks>
/// <para>
/// Model. The network is linearised about its steady state, so a sensor's trace is the burst's flow convolved with the
/// response between their two places, plus correlated Gaussian errors. Source and receiver may change places in a
/// linear network, so one water hammer simulation for each sensor serves for every possible burst.
/// </para>
/// <para>
/// Unknowns and priors. The place x is a cell of about 10 m of pipe, and every metre is equally likely. The factor c on
/// all wave speeds is log-normal. The shape of the burst's flow over time has a Gaussian prior, and
/// <see cref="WaveformLikelihood"/> integrates it out in closed form and fits its size. The burst's start is tied to
/// the arrival at one sensor, called the reference. That leaves
/// </para>
/// <code>
/// ln p(x, c | data) = ln p(traces | x, c) / 2       halved, as the sensors' errors are not really independent
///                   - (ln c / speedSpread)^2 / 2    the prior of c
///                   + ln p(silent sensors | x)      sensors that were working and detected nothing
///                   + w ln p(arrival times | x, c)  w is the share of the arrivals that have no trace
///                   + constant
/// p(x | data)       = sum over c of p(x, c | data)
/// </code>
/// <para>
/// Search. The hypotheses (x, c) that the arrival times favour are ranked by their waveforms, with wide error
/// covariances. Twice, a short search climbs to the best hypothesis and the covariances are estimated from its
/// residuals. A last search then scores everything around the peaks, down to e^-7 of the highest. The
/// numbers of seeds and evaluations below are budgets that bound the search's time; they are no part of the model.
/// </para>
/// </remarks>
/// <param name="travelTimesOf">Gives the travel times from a sensor, by its id.</param>
/// <param name="speedSpread">The prior's standard deviation of ln c.</param>
internal sealed class WaveformLocator(WaveGraph graph, Func<string, TravelTimeField> travelTimesOf, double speedSpread)
{
    // This is the halving in the equation above.
    private const double TraceLogLikelihoodWeight = 0.5;

    private const int MaxSensors = 12;
    private const double WindowAfterLastArrivalS = 2;
    private const double MinWindowS = 6;
    private const double MaxWindowS = 12;

    // The first arrival may be a false one, so the second also gets a short trial as the reference. It is used if
    // its best log likelihood is higher by this margin. The comparison is rough, since each reference has a flow prior
    // of its own, whose normalising constant the likelihood leaves out.
    private const double SecondReferenceLogMargin = 10;
    private const int RankedForFirstReference = 2000;
    private const int RankedForSecondReference = 333;

    private const int SeedsFromWaveforms = 150;
    private const int SeedsFromArrivals = 50;

    // The covariances are also tried at other places, in case one bad sensor has pulled the best fit away.
    private const int MaxAlternatives = 4;
    private const int RankedForAlternatives = 500;
    private const double AlternativesApartM = 100;

    // A search goes on from each hypothesis whose log posterior is no more than a "log drop" below the best so far.
    private const int FirstClimbSeeds = 10;
    private const int FirstClimbEvaluations = 400;
    private const int SecondClimbSeeds = 50;
    private const int SecondClimbEvaluations = 600;
    private const double ClimbLogDrop = 1;
    private const int FinalEvaluations = 12_000;
    private const double FinalLogDrop = 7;

    // The cache is emptied before an event if it is larger than this.
    private const long MaxCachedBytes = 200_000_000;

    private readonly Dictionary<string, StepResponse> _responsesBySensor = [];

    /// <summary>
    /// Returns null when no sensor has both an arrival and a trace, or when no outflow anywhere fits the traces.
    /// </summary>
    public WaveformMatch? Locate(
        EventObservations observed, ArrivalSearch arrivalSearch, ArrivalLikelihood arrivalLikelihood)
    {
        List<(PressureTrace Trace, StepResponse Response)> traces = CutTraces(observed);
        bool HasTrace(Arrival arrival) => traces.Exists(each => each.Trace.Sensor == arrival.Sensor);
        List<Arrival> tracedArrivals = [.. observed.Arrivals.Where(HasTrace)];
        if (tracedArrivals.Count == 0)
        {
            return null;
        }

        Ranking RankWithReference(Arrival reference, int count)
        {
            Arrival relative = reference with { TimeS = reference.TimeS - observed.First.TimeS };
            return Rank(new WaveformLikelihood(graph, travelTimesOf, traces, relative), arrivalSearch.Likeliest(count));
        }

        Ranking ranking = RankWithReference(tracedArrivals[0], RankedForFirstReference);
        if (tracedArrivals.Count > 1)
        {
            Ranking second = RankWithReference(tracedArrivals[1], RankedForSecondReference);
            if (second.BestLogLikelihood - SecondReferenceLogMargin > ranking.BestLogLikelihood)
            {
                ranking = second;
            }
        }

        double untracedShare = observed.Arrivals.Average(arrival => HasTrace(arrival) ? 0 : 1);
        double LogPosterior(Hypothesis hypothesis)
        {
            // The blurs widen the arrivals' errors for a coarse grid of places and speeds. This grid is the finest.
            arrivalLikelihood.SetPlace(graph.PointOf(hypothesis.Cell), timeBlurS: 0, speedBlur: 0);
            double ofTraces = ranking.Likelihood.LogLikelihood(hypothesis) * TraceLogLikelihoodWeight;
            double ofArrivals =
                untracedShare > 0 ? untracedShare * arrivalLikelihood.LogLikelihood(hypothesis.SpeedFactor) : 0;
            return ofTraces + hypothesis.LogSpeedPrior(speedSpread) + arrivalLikelihood.LogSilence + ofArrivals;
        }

        return Search(new BestFirstSearch(graph, LogPosterior), ranking, arrivalSearch);
    }

    private static Hypothesis BestOf(Dictionary<Hypothesis, double> scores) => scores.MaxBy(each => each.Value).Key;

    // Keeps the best wave speed of each of the best cells.
    private static Ranking Rank(WaveformLikelihood likelihood, IEnumerable<Hypothesis> hypotheses)
    {
        List<(Hypothesis Hypothesis, double LogLikelihood)> ranked =
        [
            .. hypotheses
                .Select(hypothesis => (hypothesis, LogLikelihood: likelihood.LogLikelihood(hypothesis)))
                .OrderByDescending(each => each.LogLikelihood),
        ];
        IEnumerable<Hypothesis> onePerCell = ranked.Select(each => each.Hypothesis).DistinctBy(each => each.Cell);
        return new Ranking(likelihood, [.. onePerCell.Take(SeedsFromWaveforms)], ranked[0].LogLikelihood);
    }

    private WaveformMatch? Search(BestFirstSearch search, Ranking ranking, ArrivalSearch arrivalSearch)
    {
        WaveformLikelihood likelihood = ranking.Likelihood;
        Hypothesis best = BestOf(search.Run(ranking.Best.Take(FirstClimbSeeds), ClimbLogDrop, FirstClimbEvaluations));
        if (!double.IsFinite(likelihood.LogLikelihood(best)))
        {
            return null;
        }

        // This changes every score. Each run of the search starts afresh, and keeps none from the run before.
        best = likelihood.EstimateCovariances([best, .. AlternativesTo(best, arrivalSearch)]);

        // The second climb takes only the first of these seeds, and the last search takes them all.
        List<Hypothesis> seeds = [.. ranking.Best, .. arrivalSearch.Likeliest(SeedsFromArrivals)];
        best = BestOf(search.Run([.. seeds.Take(SecondClimbSeeds), best], ClimbLogDrop, SecondClimbEvaluations));
        likelihood.EstimateCovariances([best]);

        Dictionary<Hypothesis, double> scores = search.Run([.. seeds, best], FinalLogDrop, FinalEvaluations);
        best = BestOf(scores);
        (double flowM3s, double explainedShare) = likelihood.Summarise(best);
        return new WaveformMatch(SumOverWaveSpeeds(scores), best.Cell, flowM3s, explainedShare);
    }

    // The places that the arrival times favour most, each well away from the others and from the best fit.
    private List<Hypothesis> AlternativesTo(Hypothesis best, ArrivalSearch arrivalSearch)
    {
        List<Hypothesis> alternatives = [];
        foreach (Hypothesis candidate in arrivalSearch.Likeliest(RankedForAlternatives))
        {
            if (alternatives.Count < MaxAlternatives && alternatives.TrueForAll(other => AreApart(other, candidate)))
            {
                alternatives.Add(candidate);
            }
        }

        return alternatives.FindAll(alternative => AreApart(best, alternative));
    }

    private bool AreApart(Hypothesis one, Hypothesis other)
    {
        var distances = new PipeDistances(graph, graph.PointOf(one.Cell), AlternativesApartM);
        return distances.ToM(graph.PointOf(other.Cell)) >= AlternativesApartM;
    }

    private LocationPosterior SumOverWaveSpeeds(Dictionary<Hypothesis, double> scores)
    {
        var posterior = new LocationPosterior(graph);
        IEnumerable<Hypothesis> possible = scores.Keys.Where(hypothesis => double.IsFinite(scores[hypothesis]));
        foreach (IGrouping<int, Hypothesis> cell in possible.GroupBy(hypothesis => hypothesis.Cell))
        {
            posterior.Add(cell.Key, [.. cell.Select(each => each.SpeedStep)], [.. cell.Select(each => scores[each])]);
        }

        return posterior;
    }

    // Takes the sensors in the order of their arrivals, and then those without one by their distance from the first.
    private List<(PressureTrace, StepResponse)> CutTraces(EventObservations observed)
    {
        if (_responsesBySensor.Values.Sum(response => response.SizeBytes) > MaxCachedBytes)
        {
            _responsesBySensor.Clear();
        }

        double firstS = observed.First.TimeS;
        double lastS = observed.Arrivals.Take(MaxSensors).Last().TimeS;
        double wantedWindowS = Math.Clamp(lastS - firstS + WindowAfterLastArrivalS, MinWindowS, MaxWindowS);

        // The window ends early, even below its minimum, where the next event's wave would enter it.
        double windowS = Math.Min(wantedWindowS, observed.NextEventS - firstS);
        int firstNode = travelTimesOf(observed.First.Sensor).Source;
        double? ArrivalS(Waveform waveform) =>
            observed.Arrivals.FirstOrDefault(arrival => arrival.Sensor == waveform.Sensor)?.TimeS;

        IEnumerable<Waveform> nearestFirst = observed.Waveforms
            .OrderBy(waveform => ArrivalS(waveform) ?? double.MaxValue)
            .ThenBy(waveform => travelTimesOf(waveform.Sensor).At(firstNode).TimeS);
        IEnumerable<PressureTrace> traces = nearestFirst
            .Select(waveform => PressureTrace.Cut(waveform, firstS, windowS, ArrivalS(waveform)))
            .OfType<PressureTrace>();
        return [.. traces.Take(MaxSensors).Select(trace => (trace, ResponseOf(trace.Sensor)))];
    }

    private StepResponse ResponseOf(string sensor)
    {
        if (!_responsesBySensor.TryGetValue(sensor, out StepResponse? response))
        {
            response = new StepResponse(graph, travelTimesOf(sensor));
            _responsesBySensor[sensor] = response;
        }

        return response;
    }

    /// <summary>The likelihood for one choice of reference sensor, and its best hypotheses in falling order.</summary>
    private sealed record Ranking(WaveformLikelihood Likelihood, List<Hypothesis> Best, double BestLogLikelihood);
}
