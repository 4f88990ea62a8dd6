using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgePump.Bursts.Pipes;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// A burst to try: its place, the factor on wave speeds, and the model time at which its first wave meets the anchor.
/// </summary>
internal readonly record struct Source(GraphPoint Point, double SpeedFactor, double AnchorTravelS);

/// <summary>
/// One trace as a linear function of the rises of the burst's flow. The sixteen rises are the lanes of one vector, so a
/// bin's whole row is whitened and summed in single operations.
/// </summary>
internal sealed class TraceModel
{
    private const int Pieces = FlowShape.Pieces;
    private const double LagStepS = 0.005;

    private readonly StepResponse _response;
    private readonly FlowShape _shape;
    private readonly double _anchorS;
    private readonly float[] _lagsS;
    private readonly int[] _lagOfKnot;
    private readonly float[] _ramps;
    private readonly Vector512<float>[] _rows;
    private readonly Vector512<float> _perPieceS;
    private float[] _factor = [];
    private float[] _whitenedFalls = [];

    public TraceModel(Trace trace, StepResponse response, FlowShape shape, double anchorS, TraceErrors errors)
    {
        Trace = trace;
        _response = response;
        _shape = shape;
        _anchorS = anchorS;

        // On regular bins most lags from a knot to a bin repeat, and each is looked up once.
        int[] lags = [.. trace.TimesS.SelectMany(timeS => shape.KnotsS.Select(knotS =>
            (int)Math.Round((timeS - anchorS) / LagStepS) - (int)Math.Round(knotS / LagStepS)))];
        int[] distinct = [.. lags.Distinct().Order()];
        _lagsS = Array.ConvertAll(distinct, lag => (float)(lag * LagStepS));
        _lagOfKnot = Array.ConvertAll(lags, lag => Array.BinarySearch(distinct, lag));
        _ramps = new float[distinct.Length];
        _rows = new Vector512<float>[trace.TimesS.Length];
        _perPieceS = Vector512.Create([
            .. shape.KnotsS.Zip(shape.KnotsS.Skip(1), (from, to) => (float)(1 / (to - from))),
        ]);
        Weigh(errors);
    }

    public Trace Trace { get; }

    public TraceErrors Errors { get; private set; }

    [MemberNotNull(nameof(Errors))]
    public void Weigh(TraceErrors errors)
    {
        Errors = errors;
        _factor = errors.Factor();
        _whitenedFalls = Array.ConvertAll(errors.Whiten(Trace.FallsM), value => (float)value);
    }

    /// <summary>Adds this trace to the normal equations: a row for each rise, and then the right-hand side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accumulate(Source source, Span<Vector512<float>> normal)
    {
        // Faster waves are also higher ones, which cancels the shorter time that the ramp response has integrated over.
        _response.RampResponse(source.Point, source.AnchorTravelS, source.SpeedFactor, _lagsS, _ramps);
        int size = _rows.Length;
        int first = 0;
        while (first < size && Math.Abs(_ramps[_lagOfKnot[first * (Pieces + 1)]]) < 1e-4f)
        {
            first++;
        }

        Span<float> atKnots = stackalloc float[Pieces + 1];
        for (int bin = first; bin < size; bin++)
        {
            for (int knot = 0; knot <= Pieces; knot++)
            {
                atKnots[knot] = _ramps[_lagOfKnot[(bin * (Pieces + 1)) + knot]];
            }

            Vector512<float> row =
                (Vector512.Create<float>(atKnots) - Vector512.Create<float>(atKnots[1..])) * _perPieceS;
            _rows[bin] = (row - Combine(_factor.AsSpan((bin * size) + first, bin - first),
                _rows.AsSpan(first))) / _factor[bin * (size + 1)];
        }

        for (int bin = first; bin < size; bin++)
        {
            Vector512<float> row = _rows[bin];
            ReadOnlySpan<float> lanes = MemoryMarshal.Cast<Vector512<float>, float>(_rows.AsSpan(bin, 1));
            for (int piece = 0; piece < Pieces; piece++)
            {
                normal[piece] += row * lanes[piece];
            }

            normal[Pieces] += row * _whitenedFalls[bin];
        }
    }

    /// <summary>The fall at each bin's time plus an offset.</summary>
    public double[] Predict(Source source, double[] risesM3s, double offsetS = 0)
    {
        double[] knotsS = _shape.KnotsS;
        float[] ramps = new float[knotsS.Length];
        return Array.ConvertAll(Trace.TimesS, timeS =>
        {
            float[] lagsS = Array.ConvertAll(knotsS, knotS => (float)(timeS + offsetS - _anchorS - knotS));
            _response.RampResponse(source.Point, source.AnchorTravelS, source.SpeedFactor, lagsS, ramps);
            double fallM = 0;
            for (int piece = 0; piece < Pieces; piece++)
            {
                fallM += risesM3s[piece] * (ramps[piece] - ramps[piece + 1]) * _perPieceS[piece];
            }

            return fallM;
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Combine(ReadOnlySpan<float> weights, ReadOnlySpan<Vector512<float>> rows)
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
}
