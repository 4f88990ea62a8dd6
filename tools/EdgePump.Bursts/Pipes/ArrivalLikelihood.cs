using System.Runtime.CompilerServices;
using EdgePump.Bursts.Events;

namespace EdgePump.Bursts.Pipes;

/// <summary>
/// The likelihood of one event's arrival times for a burst at a given place (time difference of arrival along the
/// pipes). Call <see cref="SetPlace"/>, and then <see cref="LogLikelihood"/> for each wave speed to try.
/// </summary>
/// <remarks>
/// Sensor i measured the arrival t[i]. The direct wave from the place takes T[i] at the assumed wave speeds, and has
/// the log amplitude a[i]. For a factor c on all wave speeds, and a burst that starts at the origin time t0:
/// <code>
/// residual        r[i] = t[i] - T[i] / c - t0
/// log likelihood  the maximum over t0 of the sum of ln f[i](r[i])
/// </code>
/// f is an <see cref="ArrivalDensity"/>: Gaussian, with a tail for late detections and a floor for outliers. Its
/// variance is that of the measurement plus that of the path, and its late share grows as the wave gets weaker:
/// <code>
/// lateShare[i] = 0.05 + 0.7 logistic(1.5 (max a - a[i] - 2))
/// </code>
/// A working sensor k that detected nothing counts against places from which its wave would be strong. With the
/// weakest wave that was detected, min a:
/// <code>
/// p(k is silent) = 0.1 + 0.9 logistic(min a - a[k] + 1)
/// </code>
/// </remarks>
internal sealed class ArrivalLikelihood
{
    private const double MinDeviationS = 0.012;
    private const double MinLateShare = 0.05;
    private const double MaxLateShare = 0.75;
    private const double LateShareSteepness = 1.5;

    // The late share is half way between its limits for a wave that is e^2 times weaker than the strongest.
    private const double WeakLogAmplitude = 2;
    private const double MinSilenceProbability = 0.1;
    private const int OriginTimesTried = 3;
    private const double MaxOrderViolationS = 4;

    // By arrival. Times count from the first arrival.
    private readonly TravelTimeField[] _travelTimes;
    private readonly double[] _timesS;
    private readonly double[] _measurementVariancesS2;
    private readonly TravelTimeField[] _silentTravelTimes;

    // By arrival, for the place that is set.
    private readonly DirectWave[] _waves;
    private readonly ArrivalDensity[] _densities;

    // t[i] - T[i] / c for the latest c: the origin time that each arrival implies.
    private readonly double[] _impliedOriginsS;
    private readonly double[] _sortedOriginsS;

    public ArrivalLikelihood(EventObservations observed, Func<string, TravelTimeField> travelTimesOf)
    {
        IReadOnlyList<Arrival> arrivals = observed.Arrivals;
        _travelTimes = [.. arrivals.Select(arrival => travelTimesOf(arrival.Sensor))];
        _timesS = [.. arrivals.Select(arrival => arrival.TimeS - observed.First.TimeS)];
        _measurementVariancesS2 =
            [.. arrivals.Select(arrival => Math.Pow(arrival.DeviationS, 2) + (MinDeviationS * MinDeviationS))];
        _silentTravelTimes = [.. observed.SilentSensors.Select(travelTimesOf)];
        Branches = new BranchRoots([.. _travelTimes, .. _silentTravelTimes]);
        _waves = new DirectWave[arrivals.Count];
        _densities = new ArrivalDensity[arrivals.Count];
        _impliedOriginsS = new double[arrivals.Count];
        _sortedOriginsS = new double[arrivals.Count];
    }

    /// <summary>The branches on which this event's sensors cannot tell one place from another.</summary>
    public BranchRoots Branches { get; }

    /// <summary>The sum of ln p(k is silent) over the silent sensors, for the place that is set.</summary>
    public double LogSilence { get; private set; }

    /// <summary>
    /// A quick test that rules a place out: its wave would reach some sensor seconds before both of the two that in
    /// fact detected it first.
    /// </summary>
    public bool ContradictsArrivalOrder(GraphPoint point)
    {
        if (_travelTimes.Length < 3 || !_travelTimes[0].At(_travelTimes[0].Source).IsPossible)
        {
            return false;
        }

        double firstOfTwoS = Math.Min(_travelTimes[0].At(point).TimeS, _travelTimes[1].At(point).TimeS);
        return Array.Exists(_travelTimes, sensor => sensor.At(point).TimeS < firstOfTwoS - MaxOrderViolationS);
    }

    /// <summary>Sets the place of the burst. The blurs widen the densities to suit a coarse search grid.</summary>
    /// <param name="timeBlurS">An extra standard deviation of every arrival, for the spacing of the places.</param>
    /// <param name="speedBlur">An extra standard deviation of ln c, for the spacing of the speeds.</param>
    public void SetPlace(GraphPoint point, double timeBlurS, double speedBlur)
    {
        // Every place on a branch without sensors gets the likelihood of the branch's root.
        int root = Branches.RootOf(point);
        DirectWave WaveTo(TravelTimeField sensor) => root == BranchRoots.None ? sensor.At(point) : sensor.At(root);

        double shortestS = double.PositiveInfinity;
        double strongest = double.NegativeInfinity;
        double weakest = double.PositiveInfinity;
        for (int arrival = 0; arrival < _waves.Length; arrival++)
        {
            DirectWave wave = WaveTo(_travelTimes[arrival]);
            _waves[arrival] = wave;
            if (wave.IsPossible)
            {
                shortestS = Math.Min(shortestS, wave.TimeS);
                strongest = Math.Max(strongest, wave.LogAmplitude);
                weakest = Math.Min(weakest, wave.LogAmplitude);
            }
        }

        for (int arrival = 0; arrival < _waves.Length; arrival++)
        {
            _densities[arrival] = DensityOf(arrival, shortestS, strongest, timeBlurS, speedBlur);
        }

        LogSilence = 0;
        if (double.IsFinite(weakest))
        {
            foreach (TravelTimeField sensor in _silentTravelTimes)
            {
                double tooWeak = Logistic(weakest - WaveTo(sensor).LogAmplitude + 1);
                LogSilence += Math.Log(double.Lerp(MinSilenceProbability, 1, tooWeak));
            }
        }
    }

    /// <summary>The log likelihood of the arrival times, without <see cref="LogSilence"/>.</summary>
    public double LogLikelihood(double speedFactor) => FitOriginTime(speedFactor).LogLikelihood;

    /// <summary>For each arrival, whether it is more probably an outlier than on time or late.</summary>
    public bool[] FindOutliers(double speedFactor)
    {
        double originS = FitOriginTime(speedFactor).OriginS;
        return [.. _densities.Zip(_impliedOriginsS, (density, impliedS) => density.IsOutlier(impliedS - originS))];
    }

    private static double Logistic(double x) => 1 / (1 + Math.Exp(-x));

    private ArrivalDensity DensityOf(
        int arrival, double shortestS, double strongest, double timeBlurS, double speedBlur)
    {
        DirectWave wave = _waves[arrival];
        if (!wave.IsPossible)
        {
            return ArrivalDensity.Unreachable;
        }

        double speedErrorS = speedBlur * (wave.TimeS - shortestS);
        double varianceS2 =
            _measurementVariancesS2[arrival] + wave.VarianceS2 + (timeBlurS * timeBlurS) + (speedErrorS * speedErrorS);
        double weakness = Logistic(LateShareSteepness * (strongest - wave.LogAmplitude - WeakLogAmplitude));
        return new ArrivalDensity(Math.Sqrt(varianceS2), double.Lerp(MinLateShare, MaxLateShare, weakness));
    }

    // Late arrivals imply too late an origin time, so the earliest few are tried. The best is then refined once.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private OriginFit FitOriginTime(double speedFactor)
    {
        for (int arrival = 0; arrival < _waves.Length; arrival++)
        {
            DirectWave wave = _waves[arrival];
            _impliedOriginsS[arrival] =
                wave.IsPossible ? _timesS[arrival] - (wave.TimeS / speedFactor) : double.MaxValue;
        }

        _impliedOriginsS.CopyTo(_sortedOriginsS, 0);
        Array.Sort(_sortedOriginsS);
        var best = new OriginFit(double.NegativeInfinity, 0, 0);
        for (int tried = 0; tried < Math.Min(OriginTimesTried, _waves.Length); tried++)
        {
            OriginFit fit = EvaluateAt(_sortedOriginsS[tried]);
            if (fit.LogLikelihood > best.LogLikelihood)
            {
                best = fit;
            }
        }

        OriginFit refined = EvaluateAt(best.RefinedOriginS);
        return refined.LogLikelihood > best.LogLikelihood ? refined : best;
    }

    // The refinement is one step of expectation maximisation. It moves the origin time by the mean residual, where
    // each residual's weight is its probability of being on time over its variance.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private OriginFit EvaluateAt(double originS)
    {
        double product = 1;
        double logLikelihood = 0;
        double weightedResiduals = 0;

        // It starts above zero in case no arrival is on time.
        double totalWeight = 1e-9;
        for (int arrival = 0; arrival < _densities.Length; arrival++)
        {
            ref readonly ArrivalDensity density = ref _densities[arrival];
            double residualS = _impliedOriginsS[arrival] - originS;
            double value = density.At(residualS, out double onTime);
            double weight = onTime / value * density.InverseDeviation * density.InverseDeviation;
            if (weight > 0)
            {
                weightedResiduals += weight * residualS;
                totalWeight += weight;
            }

            // Logarithms are slow, so one is taken only when the product nears the limits of a double.
            product *= value;
            if (product is < 1e-200 or > 1e200)
            {
                logLikelihood += Math.Log(product);
                product = 1;
            }
        }

        return new OriginFit(logLikelihood + Math.Log(product), originS, originS + (weightedResiduals / totalWeight));
    }

    private readonly record struct OriginFit(double LogLikelihood, double OriginS, double RefinedOriginS);
}
