using System.Runtime.CompilerServices;
using EdgePump.Bursts.Pipes;

namespace EdgePump.Bursts.Planning;

/// <summary>
/// The expected miss of a sensor layout, from arrival times alone. Each trial burst is compared with places all over
/// the network: the more alike their differences of arrival time, the more that place's distance counts. Adding a
/// sensor only updates three sums per pair, so hundreds of candidates can be tried.
/// </summary>
internal sealed class LayoutError
{
    /// <summary>A miss is counted as at most this.</summary>
    public const double WorstMissM = 3000;

    private const int Trials = 240;
    private const int Alternatives = 2400;
    private const double UnreachedS = 30;
    private const double NegligibleMisfit = 40;
    private const double SpeedErrorShare = 0.01;

    // The first wave of a modest burst, 10 L/s, can be timed if it is this high; otherwise a later wave is.
    private const double BurstM3s = 0.01;
    private const double TimedHeightM = 0.15;
    private const double LateErrorS = 0.3;

    private readonly GraphPoint[] _alternatives;
    private readonly Pair[][] _pairs;
    private readonly double[] _weights = new double[Trials];
    private readonly double _timingVarianceS2;
    private readonly double _resolutionM;

    public LayoutError(WaveGraph graph, double timingDeviationS)
    {
        _timingVarianceS2 = timingDeviationS * timingDeviationS;
        _resolutionM = graph.LengthM / Alternatives / 4;
        _alternatives = EvenlySpaced(graph, Alternatives);
        Places = [.. _alternatives.Where((_, index) => index % (Alternatives / Trials) == Alternatives / Trials / 2)];
        _pairs = Array.ConvertAll(Places, place =>
        {
            var distances = new PipeDistances(graph, place, WorstMissM);
            return _alternatives.Select((other, index) => new Pair(index, (float)distances.ToM(other), 0, 0)).ToArray();
        });
    }

    /// <summary>Where the trial bursts are.</summary>
    public GraphPoint[] Places { get; }

    /// <summary>What a sensor at this field's source would tell.</summary>
    public Hearing Listen(TravelField field) => new(
        Array.ConvertAll(_alternatives, place => (float)Math.Min(field.At(place).TimeS, UnreachedS)),
        Array.ConvertAll(Places, place => (float)Math.Min(field.At(place).TimeS, UnreachedS)),
        Array.ConvertAll(Places, place => (float)(1 / VarianceS2(field.At(place)))));

    public void Add(Hearing sensor)
    {
        for (int trial = 0; trial < Trials; trial++)
        {
            double total = _weights[trial] += sensor.Weights[trial];
            _pairs[trial] = [.. _pairs[trial].Select(pair => pair.With(sensor, trial))
                .Where(pair => pair.Misfit(total) < NegligibleMisfit)];
        }
    }

    /// <summary>The expected miss of each trial burst, with one more sensor if given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] MissesM(Hearing? extra = null)
    {
        double[] missesM = new double[Trials];
        for (int trial = 0; trial < Trials; trial++)
        {
            double total = _weights[trial] + (extra?.Weights[trial] ?? 0) + 1e-12;
            double mass = 0;
            double moment = 0;
            foreach (Pair pair in _pairs[trial])
            {
                double misfit = (extra is null ? pair : pair.With(extra, trial)).Misfit(total);
                double chance = misfit < NegligibleMisfit ? MathF.Exp((float)(-misfit / 2)) : 0;
                mass = mass + chance;
                moment = moment + (chance * pair.DistanceM);
            }

            missesM[trial] = Math.Max(_resolutionM, moment / mass);
        }

        return missesM;
    }

    private static GraphPoint[] EvenlySpaced(WaveGraph graph, int count)
    {
        List<GraphPoint> points = [];
        double passedM = 0;
        double spacingM = graph.LengthM / count;
        foreach ((int index, WavePipe pipe) in graph.Pipes.Index())
        {
            for (; (points.Count + 0.5) * spacingM < passedM + pipe.LengthM;)
            {
                points.Add(new GraphPoint(index, (((points.Count + 0.5) * spacingM) - passedM) / pipe.LengthM));
            }

            passedM += pipe.LengthM;
        }

        return [.. points];
    }

    private double VarianceS2(FirstWave wave) => !(wave.TimeS < UnreachedS) ? 1
        : _timingVarianceS2 + wave.VarianceS2 + Math.Pow(SpeedErrorShare * wave.TimeS, 2)
            + (LateErrorS * LateErrorS / (1 + Math.Pow(BurstM3s * Math.Exp(wave.LogSize) / TimedHeightM, 4)));

    internal sealed record Hearing(float[] AlternativeTimesS, float[] TrialTimesS, float[] Weights);

    // The weighted sums of the differences in travel time give their scatter about their mean, which is the unknown
    // moment.
    private readonly record struct Pair(int Alternative, float DistanceM, double Sum, double SumOfSquares)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair With(Hearing sensor, int trial)
        {
            double differenceS = sensor.AlternativeTimesS[Alternative] - sensor.TrialTimesS[trial];
            double weighted = sensor.Weights[trial] * differenceS;
            return new Pair(Alternative, DistanceM, Sum + weighted, SumOfSquares + (weighted * differenceS));
        }

        public double Misfit(double totalWeight) => SumOfSquares - (Sum * Sum / totalWeight);
    }
}
