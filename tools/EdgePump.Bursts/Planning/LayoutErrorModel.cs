using System.Runtime.CompilerServices;
using EdgePump.Bursts.Pipes;

namespace EdgePump.Bursts.Planning;

/// <summary>The travel times from one sensor to the places of a <see cref="LayoutErrorModel"/>.</summary>
/// <param name="Weights">For each trial burst, 1 over the variance of its arrival time at this sensor.</param>
internal sealed record SensorTravelTimes(float[] ToAlternativesS, float[] ToTrialsS, float[] Weights);

/// <summary>
/// Predicts how far from a burst the answer would be for a layout of sensors, if it is located by arrival times alone.
/// </summary>
/// <remarks>
/// Each of 240 trial bursts b is compared with 2400 alternative places x, both evenly spaced along the pipes. The more
/// alike their arrival times are, the more easily x is mistaken for b. For the travel times T and the weights w of the
/// sensors i, and with the unknown start of the burst eliminated:
/// <code>
/// d[i]         = T[i](x) - T[i](b)
/// chi^2(x)     = sum of w d^2 - (sum of w d)^2 / sum of w
/// miss(b)      = the mean over x of distance(b, x), weighted by exp(-chi^2(x) / 2)
/// </code>
/// One more sensor only adds a term to those sums, so hundreds of candidates can be tried quickly.
/// </remarks>
internal sealed class LayoutErrorModel
{
    // Any greater distance counts as about this.
    private const double MaxMissM = 3000;

    private const int TrialCount = 240;
    private const int AlternativeCount = 2400;
    private const double NegligibleChiSquared = 40;
    private const double SpeedErrorShare = 0.01;

    // A sensor that is further away than this, or is not reached at all, tells next to nothing.
    private const double MaxTravelS = 30;
    private const double UnreachedVarianceS2 = 1;

    // The direct wave of a modest burst is detected if it is this high. Otherwise a later wave is timed.
    private const double ModestBurstM3s = 0.01;
    private const double DetectableWaveM = 0.15;
    private const double LateDetectionErrorS = 0.3;

    private readonly GraphPoint[] _alternatives;
    private readonly double _timingVarianceS2;

    // No miss is shorter than the spacing of the alternatives can show.
    private readonly double _minMissM;

    // By trial burst: the alternatives that can still be mistaken for it, and the sum of the sensors' weights.
    private readonly Comparison[][] _comparisons;
    private readonly double[] _totalWeights = new double[TrialCount];

    /// <summary>Starts with no sensor.</summary>
    public LayoutErrorModel(WaveGraph graph, double timingDeviationS)
    {
        const int Stride = AlternativeCount / TrialCount;
        _timingVarianceS2 = timingDeviationS * timingDeviationS;
        _minMissM = graph.LengthM / AlternativeCount / 4;
        _alternatives = EvenlySpaced(graph, AlternativeCount);
        TrialPlaces = [.. _alternatives.Where((_, index) => index % Stride == Stride / 2)];
        _comparisons = Array.ConvertAll(TrialPlaces, trial => CompareWithAlternatives(graph, trial));
    }

    public GraphPoint[] TrialPlaces { get; }

    /// <summary>Prepares a sensor at this field's source, without adding it to the layout.</summary>
    public SensorTravelTimes SensorAt(TravelTimeField field)
    {
        float TravelS(GraphPoint place) => (float)Math.Min(field.At(place).TimeS, MaxTravelS);
        float Weight(GraphPoint place) => (float)(1 / ArrivalVarianceS2(field.At(place)));
        return new SensorTravelTimes(
            Array.ConvertAll(_alternatives, TravelS),
            Array.ConvertAll(TrialPlaces, TravelS),
            Array.ConvertAll(TrialPlaces, Weight));
    }

    /// <summary>Adds a sensor to the layout, and drops the alternatives that are then ruled out.</summary>
    public void Add(SensorTravelTimes sensor)
    {
        for (int trial = 0; trial < TrialCount; trial++)
        {
            _totalWeights[trial] += sensor.Weights[trial];
            double totalWeight = _totalWeights[trial];
            IEnumerable<Comparison> updated = _comparisons[trial].Select(each => each.With(sensor, trial));
            _comparisons[trial] = [.. updated.Where(each => each.ChiSquared(totalWeight) < NegligibleChiSquared)];
        }
    }

    /// <summary>The expected miss of each trial burst, with one more sensor if it is given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] MissesM(SensorTravelTimes? extra = null)
    {
        double[] missesM = new double[TrialCount];
        for (int trial = 0; trial < TrialCount; trial++)
        {
            // The small term is for a layout without sensors.
            double totalWeight = _totalWeights[trial] + (extra?.Weights[trial] ?? 0) + 1e-12;
            double totalLikelihood = 0;
            double weightedDistancesM = 0;
            foreach (Comparison comparison in _comparisons[trial])
            {
                Comparison updated = extra is null ? comparison : comparison.With(extra, trial);
                double chiSquared = updated.ChiSquared(totalWeight);
                double likelihood = chiSquared < NegligibleChiSquared ? MathF.Exp((float)(-chiSquared / 2)) : 0;
                totalLikelihood += likelihood;
                weightedDistancesM += likelihood * comparison.DistanceM;
            }

            missesM[trial] = Math.Max(_minMissM, weightedDistancesM / totalLikelihood);
        }

        return missesM;
    }

    // Lays the pipes end to end, and takes the middle of each of so many equal parts.
    private static GraphPoint[] EvenlySpaced(WaveGraph graph, int count)
    {
        List<GraphPoint> points = [];
        double spacingM = graph.LengthM / count;
        double NextPointM() => (points.Count + 0.5) * spacingM;

        double pipeStartM = 0;
        foreach ((int index, WavePipe pipe) in graph.Pipes.Index())
        {
            while (NextPointM() < pipeStartM + pipe.LengthM)
            {
                points.Add(new GraphPoint(index, (NextPointM() - pipeStartM) / pipe.LengthM));
            }

            pipeStartM += pipe.LengthM;
        }

        return [.. points];
    }

    private Comparison[] CompareWithAlternatives(WaveGraph graph, GraphPoint trial)
    {
        var distances = new PipeDistances(graph, trial, MaxMissM);
        return [.. _alternatives.Select((place, index) => new Comparison(index, (float)distances.ToM(place), 0, 0))];
    }

    private double ArrivalVarianceS2(DirectWave wave)
    {
        if (!(wave.TimeS < MaxTravelS))
        {
            return UnreachedVarianceS2;
        }

        double heightM = ModestBurstM3s * Math.Exp(wave.LogAmplitude);
        double lateS2 = LateDetectionErrorS * LateDetectionErrorS / (1 + Math.Pow(heightM / DetectableWaveM, 4));
        return _timingVarianceS2 + wave.VarianceS2 + Math.Pow(SpeedErrorShare * wave.TimeS, 2) + lateS2;
    }

    /// <summary>One alternative against one trial burst, with the sums of w d and w d^2 over the sensors.</summary>
    private readonly record struct Comparison(int Alternative, float DistanceM, double Sum, double SumOfSquares)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Comparison With(SensorTravelTimes sensor, int trial)
        {
            double differenceS = sensor.ToAlternativesS[Alternative] - sensor.ToTrialsS[trial];
            double weighted = sensor.Weights[trial] * differenceS;
            return new Comparison(Alternative, DistanceM, Sum + weighted, SumOfSquares + (weighted * differenceS));
        }

        public double ChiSquared(double totalWeight) => SumOfSquares - (Sum * Sum / totalWeight);
    }
}
