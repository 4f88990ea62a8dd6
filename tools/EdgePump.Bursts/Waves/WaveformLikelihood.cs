using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgePump.Bursts.Pipes;
using EdgePump.Common;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// The likelihood of the measured pressure traces for a hypothesis, which is a place of the burst and a factor on the
/// wave speeds. The size of the burst's unknown flow is fitted, and its shape in time is integrated out: the result is
/// the marginal likelihood of a linear regression.
/// </summary>
/// <remarks>
/// The flow is piecewise linear in time, with a rise r[j] in each of 16 segments. The network is linearised, so the
/// pressure drops y at each sensor are linear in r. G holds that sensor's simulated response to each segment.
/// <code>
/// model            y = G r + error,  error ~ N(0, C), independent between sensors
/// prior            r = q u,  u ~ N(0, S): a shape u, times the burst's size q
/// sums             A = sum over sensors of G' C^-1 G,   b = sum over sensors of G' C^-1 y
/// size             q = m'b / m'Am, the least squares fit of the typical shape
/// posterior of u   precision P = q^2 A + S^-1,   mean P^-1 q b
/// likelihood       ln p(y | burst) - ln p(y | no burst) = (q^2 b' P^-1 b - ln det P) / 2 + constant
/// </code>
/// S is the mean of u u' over a set of example bursts, and m is their mean shape. So the prior, though centred on zero,
/// is widest along m and favours multiples of that shape. The constant is the same for all hypotheses of one instance.
/// The start of the burst is no separate unknown. The flow's time is tied to the measured arrival at one reference
/// sensor, and the freedom of u absorbs that arrival's error. Flows are in m3/s and drops in m.
/// <see cref="TraceRegression"/> gives G, <see cref="TraceCovariance"/> C, and <see cref="BurstFlowPrior"/> S and m.
/// </remarks>
internal sealed class WaveformLikelihood
{
    // One Vector512 of 16 floats holds a row of A, so this must be 16.
    private const int Segments = BurstFlowPrior.Segments;
    private const double MinFlowM3s = 1e-7;

    // A is summed in single precision. This factor on its diagonal keeps it positive definite.
    private const double DiagonalInflation = 1.000001;

    // A drop is taken as a share of at least this pressure, so that a sensor at a low pressure does not dominate.
    private const double MinPressureM = 10;

    // These limit the share by which the prior lets the flow of an open burst change in one second.
    private const double MinFlowVariation = 0.04;
    private const double MaxFlowVariation = 0.3;

    // These limit the factor by which the fitted flow is scaled to the measured amplitudes.
    private const double MinAmplitudeCorrection = 0.5;
    private const double MaxAmplitudeCorrection = 4;

    // A fitted trace's slope is a central difference over twice this time.
    private const double SlopeHalfSpanS = 0.06;

    // A trace within this many standard deviations of its noise counts for little in the explained share.
    private const double NoiseDeviations = 3;

    // The second round fits the flow without the pull of a sensor that the first round found wrong.
    private const int CovarianceRounds = 2;

    private readonly WaveGraph _graph;
    private readonly Func<string, TravelTimeField> _travelTimesOf;
    private readonly TravelTimeField _referenceTravelTimes;
    private readonly double _referenceArrivalS;
    private readonly BurstFlowPrior _prior;
    private readonly TraceRegression[] _sensors;

    // What the latest LogLikelihood left: the rows of A and then b; the Cholesky factor L of P; and L^-1 q b.
    private readonly Vector512<float>[] _normalEquations = new Vector512<float>[Segments + 1];
    private readonly double[] _precisionFactor = new double[Segments * Segments];
    private readonly double[] _whitenedRightHandSide = new double[Segments];

    /// <param name="reference">Its time counts from the event's first arrival, as the traces' times do.</param>
    public WaveformLikelihood(
        WaveGraph graph,
        Func<string, TravelTimeField> travelTimesOf,
        IReadOnlyList<(PressureTrace Trace, StepResponse Response)> traces,
        Arrival reference)
    {
        _graph = graph;
        _travelTimesOf = travelTimesOf;
        _referenceTravelTimes = travelTimesOf(reference.Sensor);
        _referenceArrivalS = reference.TimeS;

        // For an orifice dq / q = (dp / p) / 2. The largest relative drop that was measured thus says by how much the
        // burst's flow may change as the waves pass, which the prior takes as its change in one second.
        double dropShare = traces.Max(each => each.Trace.DropsM.Max() / Math.Max(each.Trace.BaselineM, MinPressureM));
        double variation = Math.Clamp(dropShare / 2, MinFlowVariation, MaxFlowVariation);
        _prior = new BurstFlowPrior(reference.OnsetUncertaintyS, variation);
        _sensors =
        [
            .. traces.Select(each => new TraceRegression(
                each.Trace, each.Response, _prior, _referenceArrivalS, TraceCovariance.Initial(each.Trace, graph))),
        ];
    }

    private ReadOnlySpan<float> NormalEquations => MemoryMarshal.Cast<Vector512<float>, float>(_normalEquations);

    /// <summary>The log likelihood, or minus infinity where no outflow at that place fits the traces.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogLikelihood(Hypothesis hypothesis)
    {
        TrialBurst burst = BurstOf(hypothesis);
        Array.Clear(_normalEquations);
        Array.Clear(_whitenedRightHandSide);
        if (double.IsFinite(burst.ReferenceTravelS))
        {
            foreach (TraceRegression sensor in _sensors)
            {
                sensor.AddToNormalEquations(burst, _normalEquations);
            }
        }

        double sizeM3s = SizeOfTypicalShapeM3s();
        if (!(sizeM3s > MinFlowM3s))
        {
            return double.NegativeInfinity;
        }

        ReadOnlySpan<float> a = NormalEquations[..(Segments * Segments)];
        ReadOnlySpan<float> b = NormalEquations[(Segments * Segments)..];
        for (int row = 0; row < Segments; row++)
        {
            for (int column = 0; column < Segments; column++)
            {
                int entry = (row * Segments) + column;
                double inflation = row == column ? DiagonalInflation : 1;
                _precisionFactor[entry] = (a[entry] * sizeM3s * sizeM3s * inflation) + _prior.Precision[entry];
            }

            _whitenedRightHandSide[row] = b[row] * sizeM3s;
        }

        double logDeterminant = Cholesky.Factor(_precisionFactor, Segments);
        Cholesky.SolveLower(_precisionFactor, _whitenedRightHandSide);
        return (TensorPrimitives.SumOfSquares<double>(_whitenedRightHandSide) - logDeterminant) / 2;
    }

    /// <summary>
    /// The burst's fitted flow from one to three seconds after its start, and the share of the traces' sum of squares
    /// that the fit explains. Each sensor counts about equally in that share, except one whose trace is no more than
    /// noise. It is 1 for a perfect fit, and zero or less for a fit that is no better than none.
    /// </summary>
    /// <remarks>
    /// With each sensor's sums of squares, the share is 1 - sum(min(1, residual / (signal + noise))) / sum(signal /
    /// (signal + noise)). The cap at 1 keeps one faulty sensor from deciding it.
    /// </remarks>
    public (double FlowM3s, double ExplainedShare) Summarise(Hypothesis hypothesis)
    {
        double[] risesM3s = FitRisesM3s(hypothesis);
        double unexplained = 0;
        double total = 0;
        foreach (TraceRegression sensor in _sensors)
        {
            double[] dropsM = sensor.Trace.DropsM;
            double[] fittedM = sensor.Predict(BurstOf(hypothesis), risesM3s);
            double noiseM2 = dropsM.Length * Math.Pow(NoiseDeviations * sensor.Trace.NoiseM, 2);
            double signalM2 = dropsM.Sum(dropM => dropM * dropM);
            double residualM2 = dropsM.Zip(fittedM, (measured, fitted) => Math.Pow(measured - fitted, 2)).Sum();
            unexplained += Math.Min(1, residualM2 / (signalM2 + noiseM2));
            total += signalM2 / (signalM2 + noiseM2);
        }

        return (_prior.EarlyFlow(risesM3s), 1 - (unexplained / total));
    }

    /// <summary>
    /// Estimates each sensor's C from its residuals at each of these hypotheses. It keeps the estimate with the least
    /// misfit and returns its hypothesis, so a faulty sensor gets a large C and does not pull the fit. The misfit is
    /// the sum over the sensors of e' C^-1 e + ln det C for the residuals e, plus a prior on the scale of C.
    /// Likelihoods from before this call cannot be compared with those after it.
    /// </summary>
    public Hypothesis EstimateCovariances(IReadOnlyList<Hypothesis> hypotheses)
    {
        TraceCovariance[] original = Array.ConvertAll(_sensors, sensor => sensor.Covariance);
        Hypothesis best = hypotheses[0];
        TraceCovariance[] bestCovariances = original;
        double leastMisfit = double.PositiveInfinity;
        foreach (Hypothesis hypothesis in hypotheses)
        {
            SetCovariances(original);
            for (int round = 0; round < CovarianceRounds && double.IsFinite(LogLikelihood(hypothesis)); round++)
            {
                (TraceCovariance[] covariances, double misfit) = CovariancesFromResiduals(hypothesis);
                SetCovariances(covariances);
                if (misfit < leastMisfit)
                {
                    best = hypothesis;
                    bestCovariances = covariances;
                    leastMisfit = misfit;
                }
            }
        }

        SetCovariances(bestCovariances);
        return best;
    }

    // An error in a wave's timing shows as an error in pressure, in proportion to the trace's slope.
    private static double[] FittedSlopesMPerS(TraceRegression sensor, TrialBurst burst, double[] risesM3s)
    {
        double[] afterM = sensor.Predict(burst, risesM3s, SlopeHalfSpanS);
        double[] beforeM = sensor.Predict(burst, risesM3s, -SlopeHalfSpanS);
        return [.. afterM.Zip(beforeM, (after, before) => (after - before) / (2 * SlopeHalfSpanS))];
    }

    private void SetCovariances(TraceCovariance[] covariances)
    {
        for (int sensor = 0; sensor < _sensors.Length; sensor++)
        {
            _sensors[sensor].SetCovariance(covariances[sensor]);
        }
    }

    private (TraceCovariance[] Covariances, double Misfit) CovariancesFromResiduals(Hypothesis hypothesis)
    {
        TrialBurst burst = BurstOf(hypothesis);
        double[] risesM3s = FitRisesM3s(hypothesis);
        List<TraceCovariance> covariances = [];
        double totalMisfit = 0;
        foreach (TraceRegression sensor in _sensors)
        {
            DirectWave wave = _travelTimesOf(sensor.Trace.Sensor).At(burst.Point);
            double arrivalS = _referenceArrivalS + ((wave.TimeS - burst.ReferenceTravelS) / burst.SpeedFactor);
            (TraceCovariance covariance, double misfit) = TraceCovariance.FromResiduals(
                sensor.Trace,
                sensor.Predict(burst, risesM3s),
                FittedSlopesMPerS(sensor, burst, risesM3s),
                new DirectWaveTiming(arrivalS, wave.VarianceS2),
                _graph);
            covariances.Add(covariance);
            totalMisfit += misfit;
        }

        return ([.. covariances], totalMisfit);
    }

    private TrialBurst BurstOf(Hypothesis hypothesis)
    {
        GraphPoint point = _graph.PointOf(hypothesis.Cell);
        return new TrialBurst(point, hypothesis.SpeedFactor, _referenceTravelTimes.At(point).TimeS);
    }

    // Least squares shrinks the flow when simulated and measured reflections do not line up. So the posterior mean is
    // scaled by the median, over the sensors, of the measured amplitude over the fitted one. Of an even number of
    // ratios it takes the upper middle one.
    private double[] FitRisesM3s(Hypothesis hypothesis)
    {
        double[] risesM3s = PosteriorMeanRisesM3s(hypothesis);
        double AmplitudeRatio(TraceRegression sensor) =>
            TensorPrimitives.Norm<double>(sensor.Trace.DropsM)
            / TensorPrimitives.Norm<double>(sensor.Predict(BurstOf(hypothesis), risesM3s));

        IEnumerable<TraceRegression> aboveNoise = _sensors.Where(sensor => sensor.Trace.IsAboveNoise);
        double[] ratios = [.. aboveNoise.Select(AmplitudeRatio).Where(double.IsFinite).DefaultIfEmpty(1).Order()];
        double correction = Math.Clamp(ratios[ratios.Length / 2], MinAmplitudeCorrection, MaxAmplitudeCorrection);
        return Array.ConvertAll(risesM3s, rise => rise * correction);
    }

    // r = q P^-1 q b. LogLikelihood does the forward substitution, which leaves only the back substitution.
    private double[] PosteriorMeanRisesM3s(Hypothesis hypothesis)
    {
        FillNormalEquationsAndFactor(hypothesis);
        double[] shape = [.. _whitenedRightHandSide];
        Cholesky.SolveUpper(_precisionFactor, shape);
        double sizeM3s = SizeOfTypicalShapeM3s();
        return Array.ConvertAll(shape, rise => rise * sizeM3s);
    }

    // The likelihood is computed from these, and leaves them in the fields. Callers pass only a hypothesis whose
    // likelihood is finite; for any other there is no factor.
    private void FillNormalEquationsAndFactor(Hypothesis hypothesis) => LogLikelihood(hypothesis);

    // q = m'b / m'Am.
    private double SizeOfTypicalShapeM3s()
    {
        ReadOnlySpan<float> a = NormalEquations[..(Segments * Segments)];
        ReadOnlySpan<float> b = NormalEquations[(Segments * Segments)..];
        double[] typical = _prior.MeanRises;
        double numerator = 0;

        // It starts above zero for a place from which no wave reaches a sensor.
        double denominator = 1e-30;
        for (int row = 0; row < Segments; row++)
        {
            numerator += typical[row] * b[row];
            for (int column = 0; column < Segments; column++)
            {
                denominator += typical[row] * typical[column] * a[(row * Segments) + column];
            }
        }

        return numerator / denominator;
    }
}
