using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgePump.Bursts.Pipes;

namespace EdgePump.Bursts.Waves;

/// <summary>A trial burst as the simulation needs it.</summary>
/// <param name="SpeedFactor">The factor on all assumed wave speeds.</param>
/// <param name="ReferenceTravelS">The travel time to the reference sensor, at the assumed wave speeds.</param>
internal readonly record struct TrialBurst(GraphPoint Point, double SpeedFactor, double ReferenceTravelS);

/// <summary>
/// One sensor's part of the generalised least squares problem that fits a burst's flow to the pressure traces.
/// </summary>
/// <remarks>
/// The flow is piecewise linear between knots k, with an unknown rise r[j] in each of 16 segments. A segment is a ramp
/// that starts at one knot, less a ramp that starts at the next. So the drops y at the times t are linear in r:
/// <code>
/// y      = G r + error                 the error has the covariance C = L L'
/// G[i,j] = (h(t[i] - k[j]) - h(t[i] - k[j+1])) / (k[j+1] - k[j])
/// h(t)   = R(T + c (t - t0))
/// </code>
/// R is the simulated response of this sensor to a unit ramp of flow at the trial place, and c the factor on the wave
/// speeds. The wave reaches the reference sensor at t0, after the simulated travel time T. Faster waves shorten the
/// response by c and raise it by c (Joukowsky), and in a ramp response these cancel, so R needs no factor in front.
/// <para>
/// With W = L^-1 G, this sensor adds W'W and W' L^-1 y to the normal equations. That is done thousands of times for
/// one event, so a row of 16 floats is held in one SIMD vector.
/// </para>
/// </remarks>
internal sealed class TraceRegression
{
    private const int Segments = BurstFlowPrior.Segments;
    private const int Knots = Segments + 1;
    private const double LagResolutionS = 0.005;
    private const float NegligibleResponseM = 1e-4f;

    private readonly StepResponse _response;
    private readonly double[] _knotsS;
    private readonly double _referenceArrivalS;
    private readonly Vector512<float> _inverseSegmentLengths;

    // With regular bins most lags t[i] - k[j] repeat, so h is looked up once for each distinct lag.
    private readonly float[] _distinctLagsS;
    private readonly int[] _lagIndexByBinAndKnot;

    // Work space for h at the distinct lags, and for the rows of W.
    private readonly float[] _rampResponsesM;
    private readonly Vector512<float>[] _whitenedRows;

    private float[] _factor = [];
    private float[] _whitenedDrops = [];

    public TraceRegression(
        PressureTrace trace,
        StepResponse response,
        BurstFlowPrior prior,
        double referenceArrivalS,
        TraceCovariance covariance)
    {
        Trace = trace;
        _response = response;
        _knotsS = prior.KnotsS;
        _referenceArrivalS = referenceArrivalS;
        _inverseSegmentLengths = Vector512.Create(
            [.. Enumerable.Range(0, Segments).Select(segment => (float)(1 / prior.SegmentLengthS(segment)))]);

        static int Rounded(double timeS) => (int)Math.Round(timeS / LagResolutionS);
        int[] lags =
        [
            .. from timeS in trace.TimesS
            from knotS in _knotsS
            select Rounded(timeS - referenceArrivalS) - Rounded(knotS),
        ];
        int[] distinctLags = [.. lags.Distinct().Order()];
        _distinctLagsS = Array.ConvertAll(distinctLags, lag => (float)(lag * LagResolutionS));
        _lagIndexByBinAndKnot = Array.ConvertAll(lags, lag => Array.BinarySearch(distinctLags, lag));
        _rampResponsesM = new float[distinctLags.Length];
        _whitenedRows = new Vector512<float>[trace.TimesS.Length];
        SetCovariance(covariance);
    }

    public PressureTrace Trace { get; }

    public TraceCovariance Covariance { get; private set; }

    [MemberNotNull(nameof(Covariance))]
    public void SetCovariance(TraceCovariance covariance)
    {
        Covariance = covariance;
        _factor = covariance.FactorAsFloats();
        _whitenedDrops = Array.ConvertAll(covariance.Whiten(Trace.DropsM), value => (float)value);
    }

    /// <summary>Adds W'W to the first 16 vectors of the normal equations, and W' L^-1 y to the 17th.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddToNormalEquations(TrialBurst burst, Span<Vector512<float>> equations)
    {
        _response.RampResponse(burst.Point, burst.ReferenceTravelS, burst.SpeedFactor, _distinctLagsS, _rampResponsesM);

        // The rows of G are zero until the wave arrives.
        int binCount = _whitenedRows.Length;
        int firstBin = 0;
        while (firstBin < binCount && Math.Abs(RampResponseM(firstBin, knot: 0)) < NegligibleResponseM)
        {
            firstBin++;
        }

        // Forward substitution gives W = L^-1 G row by row.
        Span<float> atKnots = stackalloc float[Knots];
        for (int bin = firstBin; bin < binCount; bin++)
        {
            for (int knot = 0; knot < Knots; knot++)
            {
                atKnots[knot] = RampResponseM(bin, knot);
            }

            Vector512<float> differences = Vector512.Create<float>(atKnots) - Vector512.Create<float>(atKnots[1..]);
            Vector512<float> row = differences * _inverseSegmentLengths;
            ReadOnlySpan<float> factorRow = _factor.AsSpan((bin * binCount) + firstBin, bin - firstBin);
            Vector512<float> earlier = WeightedSum(factorRow, _whitenedRows.AsSpan(firstBin));
            _whitenedRows[bin] = (row - earlier) / _factor[(bin * binCount) + bin];
        }

        for (int bin = firstBin; bin < binCount; bin++)
        {
            Vector512<float> row = _whitenedRows[bin];
            ReadOnlySpan<float> entries = MemoryMarshal.Cast<Vector512<float>, float>(_whitenedRows.AsSpan(bin, 1));
            for (int segment = 0; segment < Segments; segment++)
            {
                equations[segment] += row * entries[segment];
            }

            equations[Segments] += row * _whitenedDrops[bin];
        }
    }

    /// <summary>The simulated drop G r in m, at each bin's time plus an offset.</summary>
    public double[] Predict(TrialBurst burst, double[] risesM3s, double offsetS = 0)
    {
        double[] dropsM = new double[Trace.TimesS.Length];
        float[] atKnots = new float[Knots];
        for (int bin = 0; bin < dropsM.Length; bin++)
        {
            double timeS = Trace.TimesS[bin] + offsetS - _referenceArrivalS;
            float[] lagsS = Array.ConvertAll(_knotsS, knotS => (float)(timeS - knotS));
            _response.RampResponse(burst.Point, burst.ReferenceTravelS, burst.SpeedFactor, lagsS, atKnots);
            for (int segment = 0; segment < Segments; segment++)
            {
                float difference = atKnots[segment] - atKnots[segment + 1];
                dropsM[bin] += risesM3s[segment] * difference * _inverseSegmentLengths[segment];
            }
        }

        return dropsM;
    }

    // Two partial sums let the processor overlap the additions.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> WeightedSum(ReadOnlySpan<float> weights, ReadOnlySpan<Vector512<float>> rows)
    {
        Vector512<float> even = Vector512<float>.Zero;
        Vector512<float> odd = Vector512<float>.Zero;
        int index = 0;
        for (; index + 1 < weights.Length; index += 2)
        {
            even += rows[index] * weights[index];
            odd += rows[index + 1] * weights[index + 1];
        }

        return index < weights.Length ? even + odd + (rows[index] * weights[index]) : even + odd;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float RampResponseM(int bin, int knot) => _rampResponsesM[_lagIndexByBinAndKnot[(bin * Knots) + knot]];
}
