using EdgePump.Bursts.Events;
using EdgePump.Bursts.Waves;
using EdgePump.Hydraulics;
using NetTopologySuite.Geometries;

namespace EdgePump.Bursts.Pipes;

/// <summary>A place along the pipes, a sentence on how it was found, and the known draw that it fits, if any.</summary>
internal sealed record PipeLocation(PipeFix Fix, string Explanation, KnownDraw? Draw);

/// <summary>Locates a pressure event along the pipes of a network model.</summary>
/// <remarks>
/// <list type="number">
/// <item>The arrival times give a posterior over the pipes (<see cref="ArrivalSearch"/>).</item>
/// <item>Waveforms, if there are any, are compared with simulated ones (<see cref="WaveformLocator"/>).</item>
/// <item>If that fit is poor, both steps are tried again with each sensor left out in turn.</item>
/// <item>If it is still poor and a station may have answered the drop, the first seconds are matched alone too.</item>
/// <item>The waveforms' posterior is used if the simulation explains enough of them; otherwise the arrivals' is.</item>
/// <item>The answer is the 90 % credible set of pipes, and the best place in it.</item>
/// </list>
/// </remarks>
internal sealed class PipeLocator(SensorNetwork network)
{
    // The share of the waveforms that a fit must explain to be used.
    private const double MinExplainedShare = 0.6;
    private const double MinExplainedShareWithOneSensor = 0.7;

    // Below this share, leaving a sensor out is tried. It must reach this share, and cut the rest to a third.
    private const double GoodExplainedShare = 0.9;
    private const double LeaveOneOutImprovement = 3;

    // With fewer sensors too little would remain, and with more a single one cannot pull the fit away.
    private const int MinSensorsToLeaveOneOut = 4;
    private const int MaxSensorsToLeaveOneOut = 6;

    // The simulation holds every pump's speed and valve's opening, which is true for about this long.
    private const double BeforeAnswerS = 3;
    private const int MinArrivalsForEarlyMatch = 4;

    // After a station's answer, a fit that explains less than this counts for no more than the arrival times.
    private const double DoubtfulExplainedShare = 0.8;

    private const double MinSingleSensorDropM = 2;
    private const double SecondsPerHour = 3600;

    // A known draw happens every day and a burst at that spot almost never, so a small probability is enough.
    private const double MinKnownDrawProbability = 0.05;

    private readonly WaveformLocator _waveformLocator =
        new(network.Graph, network.TravelTimesOf, network.Speeds.Spread);

    private readonly PosteriorWidening _widening = new(network);

    /// <summary>Returns null, with a sentence that says why, when the observations fit no place.</summary>
    public PipeLocation? Locate(EventObservations observed, out string whyNot)
    {
        Fit withAllSensors = FitTo(observed);
        Fit fit = FitWithOneSensorLeftOut(withAllSensors) ?? withAllSensors;

        bool mayBeSpoilt = MayBeSpoiltByStation(fit);
        WaveformMatch? early = mayBeSpoilt ? MatchBeforeStationsAnswer(fit) : null;
        double neededShare = observed.Arrivals.Count > 1 ? MinExplainedShare : MinExplainedShareWithOneSensor;
        List<WaveformMatch> matches =
        [
            .. new[] { fit.Match, early }
                .Where(each => each?.ExplainedShare >= neededShare)
                .Select(each => _widening.IncludeZonesWithoutSensors(each!, fit.ArrivalLikelihood.Branches)),
        ];
        WaveformMatch? match = matches.MaxBy(each => each.ExplainedShare);
        LocationPosterior posterior = match?.Posterior ?? fit.ArrivalPosterior;
        List<LocationPosterior> opinions =
            matches.ConvertAll(each => _widening.SmoothAndIncludeBranches(each, fit.ArrivalLikelihood.Branches));
        if (match is null || (mayBeSpoilt && match.ExplainedShare < DoubtfulExplainedShare))
        {
            opinions.Add(fit.ArrivalPosterior);
        }

        LocationPosterior widened =
            mayBeSpoilt ? LocationPosterior.BlurredMixtureOf(network.Graph, opinions) : opinions[0];
        List<PipeProbability> credibleSet = widened.CredibleSet();
        Hypothesis best = posterior.BestPlace([.. credibleSet.Select(pipe => pipe.Pipe)]);
        List<string> ignoredSensors = IgnoredSensors(observed, fit, best);

        // Arrival times alone locate an event only if at least two of them, and at least half, agree.
        int agreeing = observed.Arrivals.Count - ignoredSensors.Count;
        if (match is null && agreeing < Math.Max(2, (observed.Arrivals.Count + 1) / 2))
        {
            whyNot = observed.Arrivals.Count < 2
                ? $"Only sensor {observed.First.Sensor} felt it; locating along the pipes needs two."
                : "The arrival times fit no place on the network. Check the clocks, the sensors' nodes and the wave "
                    + "speed.";
            return null;
        }

        whyNot = "";
        PipeFix fix = ToFix(credibleSet, best) with
        {
            UsedWaveforms = match is not null,
            ExplainedShare = fit.Match?.ExplainedShare ?? double.NaN,
            FlowM3h = match is null ? double.NaN : match.FlowM3s * SecondsPerHour,
            IgnoredSensors = ignoredSensors,
        };
        KnownDraw? draw = network.KnownDraws.FirstOrDefault(each => CouldBeCause(each, posterior, fix));
        return new PipeLocation(fix, Explain(match, agreeing, triedWaveforms: fit.Match is not null), draw);
    }

    private static string Explain(WaveformMatch? match, int agreeingSensors, bool triedWaveforms)
    {
        if (match is not null)
        {
            double percent = 100 * match.ExplainedShare;
            return $"Located along the pipes from the waveforms, of which the model explains {percent:0} %.";
        }

        string ending = triedWaveforms ? "; the model does not reproduce the waveforms." : ".";
        return $"Located along the pipes from the arrival times at {agreeingSensors} sensors{ending}";
    }

    private Fit FitTo(EventObservations observed)
    {
        var likelihood = new ArrivalLikelihood(observed, network.TravelTimesOf);
        var search = new ArrivalSearch(network.Graph, likelihood, network.Speeds.Spread);
        WaveformMatch? match =
            HasEnoughWaveforms(observed) ? _waveformLocator.Locate(observed, search, likelihood) : null;
        return new Fit(observed, likelihood, search, match);
    }

    // Whether the fit is poor, and a station felt the drop at the outlet of its pumps or valve.
    private bool MayBeSpoiltByStation(Fit fit) =>
        fit.Match is { ExplainedShare: < GoodExplainedShare }
        && fit.Observed.Arrivals.Count >= MinArrivalsForEarlyMatch
        && fit.Observed.Arrivals.Any(arrival => network.InletsOfSensor.Contains(arrival.Sensor));

    private WaveformMatch? MatchBeforeStationsAnswer(Fit whole)
    {
        EventObservations observed = whole.Observed;
        double endS = Math.Min(observed.NextEventS, observed.First.TimeS + BeforeAnswerS);
        return _waveformLocator.Locate(observed with { NextEventS = endS }, whole.Search, whole.ArrivalLikelihood);
    }

    // Among few sensors, one with a wrong clock can pull the fit to a place that suits all of them a little.
    private Fit? FitWithOneSensorLeftOut(Fit withAllSensors)
    {
        EventObservations observed = withAllSensors.Observed;
        bool hasSuitableCount = observed.Arrivals.Count >= MinSensorsToLeaveOneOut
            && observed.Waveforms.Count is >= MinSensorsToLeaveOneOut and <= MaxSensorsToLeaveOneOut;
        if (!hasSuitableCount || withAllSensors.Match is not { ExplainedShare: < GoodExplainedShare } poor)
        {
            return null;
        }

        double neededShare = Math.Max(GoodExplainedShare, 1 - ((1 - poor.ExplainedShare) / LeaveOneOutImprovement));
        return observed.Arrivals
            .Select(leftOut => FitTo(observed.Without(leftOut.Sensor)))
            .Where(fit => fit.Match?.ExplainedShare >= neededShare)
            .MaxBy(fit => fit.Match!.ExplainedShare);
    }

    // A drop at one sensor is usually that sensor's own fault, unless it is large and no other could have detected it.
    private bool HasEnoughWaveforms(EventObservations observed)
    {
        if (observed.Waveforms.Count != 1)
        {
            return observed.Waveforms.Count > 1;
        }

        return observed.First.DropM >= MinSingleSensorDropM && IsAloneInPressureZone(observed.First.Sensor);
    }

    private bool IsAloneInPressureZone(string sensor)
    {
        HashSet<int> zone = network.Graph.PressureZoneOf(network.NodeOfSensor(sensor));
        return network.Sensors.Count(other => zone.Contains(network.NodeOfSensor(other.Id))) == 1;
    }

    // The sensors whose arrival is an outlier at the best place, and the one that the fit left out, if any.
    private List<string> IgnoredSensors(EventObservations observed, Fit fit, Hypothesis best)
    {
        fit.ArrivalLikelihood.SetPlace(network.Graph.PointOf(best.Cell), timeBlurS: 0, Hypothesis.LogSpeedPerStep);
        bool[] isOutlier = fit.ArrivalLikelihood.FindOutliers(best.SpeedFactor);
        IEnumerable<Arrival> outliers = fit.Observed.Arrivals.Where((_, index) => isOutlier[index]);
        IEnumerable<Arrival> leftOut = observed.Arrivals.Except(fit.Observed.Arrivals);
        return [.. outliers.Concat(leftOut).Select(arrival => arrival.Sensor)];
    }

    private bool CouldBeCause(KnownDraw draw, LocationPosterior posterior, PipeFix fix)
    {
        var fromDraw = new PipeDistances(network.Graph, network.IndexOf(draw.Node!), draw.RadiusM);
        double probability = posterior.Cells()
            .Where(cell => fromDraw.ToM(network.Graph.PointOf(cell.Cell)) < draw.RadiusM)
            .Sum(cell => cell.Probability);

        // An unknown flow is NaN, and so is never too large.
        bool isTooLarge = fix.FlowM3h > draw.MaxFlowM3h;
        return probability >= MinKnownDrawProbability && !isTooLarge;
    }

    private PipeFix ToFix(List<PipeProbability> credibleSet, Hypothesis best)
    {
        GraphPoint point = network.Graph.PointOf(best.Cell);
        Pipe pipe = network.ModelPipe(point.Pipe);
        double offsetM = point.Along * pipe.LengthM;
        var place = new PipePlace(pipe.Id, offsetM, NetworkMap.PositionOn(pipe, offsetM));
        List<CandidatePipe> candidates = credibleSet.ConvertAll(ToCandidate);
        (Geometry area, double areaKm2) = network.Map.StripAround(candidates.Select(candidate => candidate.Path));
        return new PipeFix(place, candidates) { Area = area, AreaKm2 = areaKm2, WaveSpeedFactor = best.SpeedFactor };
    }

    private CandidatePipe ToCandidate(PipeProbability member)
    {
        Pipe pipe = network.ModelPipe(member.Pipe);
        double fromM = member.FromAlong * pipe.LengthM;
        double toM = member.ToAlong * pipe.LengthM;
        return new CandidatePipe(pipe.Id, member.Probability, pipe.LengthM, fromM, toM, NetworkMap.PathOf(pipe));
    }

    /// <summary>Both methods' results for one set of observations. The match is null without waveforms.</summary>
    private sealed record Fit(
        EventObservations Observed,
        ArrivalLikelihood ArrivalLikelihood,
        ArrivalSearch Search,
        WaveformMatch? Match)
    {
        public LocationPosterior ArrivalPosterior => Search.Posterior;
    }
}
