using System.Runtime.CompilerServices;
using EdgePump.Bursts.Events;

namespace EdgePump.Bursts.Pipes;

/// <summary>
/// How well a place explains the arrivals and the silences. Each arrival is on time, or late because the first wave was
/// too weak to time, or simply wrong. <see cref="MoveTo"/> a place, then ask for its fit at a factor on all wave
/// speeds.
/// </summary>
internal sealed class ArrivalLikelihood
{
    private const double LeastErrorS = 0.012;
    private const double WrongDensityPerS = 0.03 / 10;
    private const double LatenessS = 0.4;
    private const double LeastLateShare = 0.05;
    private const double MostLateShare = 0.75;

    // A first wave this many e-folds below the strongest is as likely missed as timed.
    private const double WeakLogRatio = 2;
    private const double SilenceByChance = 0.1;
    private const int OriginsTried = 3;
    private const double MostOvertakenS = 4;

    private readonly TravelField[] _heard;
    private readonly TravelField[] _silent;
    private readonly TravelField[] _all;
    private readonly double[] _timesS;
    private readonly double[] _ownVarianceS2;
    private readonly FirstWave[] _waves;
    private readonly Term[] _terms;
    private readonly double[] _sortedOriginsS;
    private readonly Dictionary<int, int> _roots = [];

    public ArrivalLikelihood(Evidence evidence, Func<string, TravelField> fieldOf)
    {
        _heard = [.. evidence.Arrivals.Select(arrival => fieldOf(arrival.Sensor))];
        _silent = [.. evidence.SilentSensors.Select(fieldOf)];
        _all = [.. _heard, .. _silent];
        _timesS = [.. evidence.Arrivals.Select(arrival => arrival.TimeS - evidence.First.TimeS)];
        _ownVarianceS2 =
        [
            .. evidence.Arrivals.Select(arrival => Math.Pow(arrival.DeviationS, 2) + (LeastErrorS * LeastErrorS)),
        ];
        _waves = new FirstWave[_heard.Length];
        _terms = new Term[_heard.Length];
        _sortedOriginsS = new double[_heard.Length];
    }

    /// <summary>The log of the chance that the silent sensors would be silent for a burst at the place.</summary>
    public double LogSilence { get; private set; }

    /// <summary>
    /// The node where the paths to the sensors first part, or -1 if they part at the point itself. All places with one
    /// such node give the same differences of time, so arrivals cannot tell them apart.
    /// </summary>
    public int BranchRoot(GraphPoint point)
    {
        int end = Agreed(field => double.IsFinite(field.At(point).TimeS), field => field.EndTowardSource(point));
        if (end < 0)
        {
            return -1;
        }

        if (!_roots.TryGetValue(end, out int root))
        {
            for (int next = end; next >= 0; next = Agreed(
                field => double.IsFinite(field.At(root).TimeS), field => field.StepTowardSource(root)))
            {
                root = next;
            }

            _roots[end] = root;
        }

        return root;
    }

    /// <summary>
    /// A quick refusal: from here, a wave would reach some other sensor seconds before both of the first two.
    /// </summary>
    public bool IsOutOfOrder(GraphPoint point)
    {
        if (_heard.Length < 3 || !double.IsFinite(_heard[0].At(_heard[0].Source).TimeS))
        {
            return false;
        }

        double soonestAllowedS = Math.Min(_heard[0].At(point).TimeS, _heard[1].At(point).TimeS) - MostOvertakenS;
        return Array.Exists(_heard, field => field.At(point).TimeS < soonestAllowedS);
    }

    /// <summary>The blur allows for standing in for places, and speeds, that are that far away.</summary>
    public void MoveTo(GraphPoint point, double blurS, double speedBlur)
    {
        int root = BranchRoot(point);
        FirstWave WaveTo(TravelField field) => root >= 0 ? field.At(root) : field.At(point);
        double nearestS = double.PositiveInfinity;
        double strongest = double.NegativeInfinity;
        double weakest = double.PositiveInfinity;
        for (int sensor = 0; sensor < _heard.Length; sensor++)
        {
            FirstWave wave = _waves[sensor] = WaveTo(_heard[sensor]);
            if (double.IsFinite(wave.TimeS))
            {
                nearestS = Math.Min(nearestS, wave.TimeS);
                strongest = Math.Max(strongest, wave.LogSize);
                weakest = Math.Min(weakest, wave.LogSize);
            }
        }

        for (int sensor = 0; sensor < _heard.Length; sensor++)
        {
            _terms[sensor] = double.IsFinite(_waves[sensor].TimeS)
                ? TermOf(sensor, nearestS, strongest, blurS, speedBlur)
                : default;
        }

        LogSilence = 0;
        foreach (TravelField field in double.IsFinite(weakest) ? _silent : [])
        {
            LogSilence += Math.Log(double.Lerp(SilenceByChance, 1, Logistic(weakest - WaveTo(field).LogSize + 1)));
        }
    }

    /// <summary>The log likelihood of the arrivals, at the best moment of the burst.</summary>
    public double LogFit(double speedFactor) => Fit(speedFactor).LogFit;

    /// <summary>For each arrival, whether it is better explained as wrong than as on time or late.</summary>
    public IEnumerable<bool> AreWrong(double speedFactor)
    {
        double originS = Fit(speedFactor).OriginS;
        return [.. _terms.Select(term => term.Density(term.OriginS - originS, out _) < 2 * WrongDensityPerS)];
    }

    private static double Logistic(double x) => 1 / (1 + Math.Exp(-x));

    private int Agreed(Func<TravelField, bool> counts, Func<TravelField, int> choice)
    {
        int? agreed = null;
        foreach (TravelField field in _all)
        {
            if (counts(field) && choice(field) != (agreed ??= choice(field)))
            {
                return -1;
            }
        }

        return agreed ?? -1;
    }

    private Term TermOf(int sensor, double nearestS, double strongest, double blurS, double speedBlur)
    {
        FirstWave wave = _waves[sensor];
        double speedErrorS = speedBlur * (wave.TimeS - nearestS);
        double deviationS = Math.Sqrt(
            _ownVarianceS2[sensor] + wave.VarianceS2 + (blurS * blurS) + (speedErrorS * speedErrorS));
        double lateShare = double.Lerp(
            LeastLateShare, MostLateShare, Logistic(1.5 * (strongest - wave.LogSize - WeakLogRatio)));
        return new Term
        {
            PerDeviation = 1 / deviationS,
            OnTimePeak = (1 - lateShare) / (deviationS * Math.Sqrt(Math.Tau)),
            LatePeak = lateShare / LatenessS,
        };
    }

    // Each arrival implies a moment of the burst. Late ones imply too late a moment, so the earliest few are tried.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double LogFit, double OriginS) Fit(double speedFactor)
    {
        for (int sensor = 0; sensor < _terms.Length; sensor++)
        {
            double travelS = _waves[sensor].TimeS;
            _sortedOriginsS[sensor] = _terms[sensor].OriginS = double.IsFinite(travelS)
                ? _timesS[sensor] - (travelS / speedFactor)
                : double.MaxValue;
        }

        Array.Sort(_sortedOriginsS);
        (double LogFit, double OriginS, double BetterS) best = (double.NegativeInfinity, 0, 0);
        for (int tried = 0; tried < Math.Min(OriginsTried, _terms.Length); tried++)
        {
            double logFit = FitAt(_sortedOriginsS[tried], out double betterS);
            best = logFit > best.LogFit ? (logFit, _sortedOriginsS[tried], betterS) : best;
        }

        double improved = FitAt(best.BetterS, out _);
        return improved > best.LogFit ? (improved, best.BetterS) : (best.LogFit, best.OriginS);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double FitAt(double originS, out double betterS)
    {
        double product = 1;
        double logFit = 0;
        double pull = 0;
        double weight = 1e-9;
        foreach (ref readonly Term term in _terms.AsSpan())
        {
            double residualS = term.OriginS - originS;
            double density = term.Density(residualS, out double onTime);
            double share = onTime / density * term.PerDeviation * term.PerDeviation;
            (pull, weight) = share > 0 ? (pull + (share * residualS), weight + share) : (pull, weight);
            product *= density;
            (logFit, product) = product is < 1e-200 or > 1e200 ? (logFit + Math.Log(product), 1) : (logFit, product);
        }

        betterS = originS + (pull / weight);
        return logFit + Math.Log(product);
    }

    private struct Term
    {
        public double OriginS;
        public double PerDeviation;
        public double OnTimePeak;
        public double LatePeak;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly double Density(double residualS, out double onTime)
        {
            onTime = 0;
            if (PerDeviation == 0)
            {
                return WrongDensityPerS / 10;
            }

            double z = residualS * PerDeviation;
            onTime = z is > -6 and < 6 ? OnTimePeak * Math.Exp(-z * z / 2) : 0;
            double tail = 1 + (Math.Max(residualS, 0) / LatenessS);
            double late = LatePeak * Math.Clamp(0.5 + (z / 4), 0, 1) / (tail * tail);
            return onTime + late + WrongDensityPerS;
        }
    }
}
