using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgePump.Bursts.Pipes;
using EdgePump.Common;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// How well a place and a wave speed explain the traces, with the burst's unknown flow integrated out. The moment of
/// the burst is tied to one arrival, the anchor; the freedom of the flow's shape takes up that arrival's error.
/// </summary>
internal sealed class WaveformLikelihood
{
    private const int Pieces = FlowShape.Pieces;
    private const double SlopeSpanS = 0.06;

    private readonly WaveGraph _graph;
    private readonly Func<string, TravelField> _fieldOf;
    private readonly TravelField _anchor;
    private readonly double _anchorS;
    private readonly FlowShape _shape;
    private readonly TraceModel[] _models;
    private readonly Vector512<float>[] _normal = new Vector512<float>[Pieces + 1];
    private readonly double[] _matrix = new double[Pieces * Pieces];
    private readonly double[] _right = new double[Pieces];

    /// <summary>The anchor's time counts from the first arrival, as the traces' times do.</summary>
    public WaveformLikelihood(WaveGraph graph, Func<string, TravelField> fieldOf,
        IReadOnlyList<(Trace Trace, StepResponse Response)> traces, Arrival anchor)
    {
        _graph = graph;
        _fieldOf = fieldOf;
        _anchor = fieldOf(anchor.Sensor);
        _anchorS = anchor.TimeS;

        // An orifice's flow falls by half the share by which its pressure does.
        double wander = traces.Max(each => each.Trace.FallsM.Max() / Math.Max(each.Trace.LevelM, 10)) / 2;
        _shape = new FlowShape(anchor.OnsetUncertaintyS, Math.Clamp(wander, 0.04, 0.3));
        _models = [.. traces.Select(each =>
            new TraceModel(each.Trace, each.Response, _shape, _anchorS,
                TraceErrors.Rough(each.Trace, PathErrors.VariancePerSecond(graph))))];
    }

    /// <summary>The log likelihood, against that of no burst.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogFit(Hypothesis hypothesis)
    {
        Source source = SourceOf(hypothesis);
        Array.Clear(_normal);
        Array.Clear(_right);
        foreach (TraceModel model in double.IsFinite(source.AnchorTravelS) ? _models : [])
        {
            model.Accumulate(source, _normal);
        }

        ReadOnlySpan<float> normal = MemoryMarshal.Cast<Vector512<float>, float>(_normal.AsSpan());
        double flowM3s = FlowOfMeanShape(normal);
        if (!(flowM3s > 1e-7))
        {
            return double.NegativeInfinity;
        }

        // In units of that flow, the prior is the same for a small burst as for a large one.
        for (int entry = 0; entry < _matrix.Length; entry++)
        {
            _matrix[entry] = (normal[entry] * flowM3s * flowM3s * (entry % (Pieces + 1) == 0 ? 1.000001 : 1))
                + _shape.Precision[entry];
        }

        for (int piece = 0; piece < Pieces; piece++)
        {
            _right[piece] = normal[_matrix.Length + piece] * flowM3s;
        }

        double logDeterminant = Cholesky.Factor(_matrix, Pieces);
        Cholesky.SolveLower(_matrix, _right);
        return (TensorPrimitives.SumOfSquares<double>(_right) - logDeterminant) / 2;
    }

    /// <summary>
    /// The flow at the best fit, and the share of the traces' variation that the fit explains, sensor by sensor.
    /// </summary>
    public (double FlowM3s, double Explained) Describe(Hypothesis hypothesis)
    {
        double[] risesM3s = FullRises(hypothesis);
        (double Left, double All)[] sums = [.. _models.Select(model =>
        {
            double[] fallsM = model.Trace.FallsM;
            double noiseM2 = fallsM.Length * Math.Pow(3 * model.Trace.NoiseM, 2);
            double all = fallsM.Sum(fallM => fallM * fallM);
            double left = fallsM.Zip(model.Predict(SourceOf(hypothesis), risesM3s), (seen, fitted) =>
                Math.Pow(seen - fitted, 2)).Sum();
            return (Math.Min(1, left / (all + noiseM2)), all / (all + noiseM2));
        })];
        return (_shape.EarlyFlow(risesM3s), 1 - (sums.Sum(each => each.Left) / sums.Sum(each => each.All)));
    }

    /// <summary>
    /// Sizes each trace's errors by what a fit leaves over, at whichever of these places then explains the traces best.
    /// That may be one which fits all but one sensor. Earlier likelihoods no longer compare.
    /// </summary>
    public Hypothesis Reweigh(IReadOnlyList<Hypothesis> places)
    {
        TraceErrors[] before = [.. _models.Select(model => model.Errors)];
        (Hypothesis Place, TraceErrors[] Errors, double Misfit) best = (places[0], before, double.PositiveInfinity);
        foreach (Hypothesis place in places)
        {
            Weigh(before);

            // The second round fits the flow without the pull of a sensor that the first found wrong.
            for (int round = 0; round < 2 && double.IsFinite(LogFit(place)); round++)
            {
                (TraceErrors Errors, double Misfit)[] fitted = ErrorsAt(place);
                TraceErrors[] errors = Array.ConvertAll(fitted, each => each.Errors);
                double misfit = fitted.Sum(each => each.Misfit);
                best = misfit < best.Misfit ? (place, errors, misfit) : best;
                Weigh(errors);
            }
        }

        Weigh(best.Errors);
        return best.Place;
    }

    private void Weigh(TraceErrors[] errors)
    {
        foreach ((TraceModel model, TraceErrors own) in _models.Zip(errors))
        {
            model.Weigh(own);
        }
    }

    private (TraceErrors Errors, double Misfit)[] ErrorsAt(Hypothesis place)
    {
        Source source = SourceOf(place);
        double[] risesM3s = FullRises(place);
        return Array.ConvertAll(_models, model =>
        {
            double[] slopesMPerS =
            [
                .. model
                    .Predict(source, risesM3s, SlopeSpanS)
                    .Zip(model.Predict(source, risesM3s, -SlopeSpanS), (after, before) =>
                        (after - before) / (2 * SlopeSpanS)),
            ];
            FirstWave wave = _fieldOf(model.Trace.Sensor).At(source.Point);
            double arrivalS = _anchorS + ((wave.TimeS - source.AnchorTravelS) / source.SpeedFactor);
            var path = new PathErrors(arrivalS, wave.VarianceS2, PathErrors.VariancePerSecond(_graph));
            return TraceErrors.Fitted(model.Trace, model.Predict(source, risesM3s), slopesMPerS, path);
        });
    }

    private Source SourceOf(Hypothesis hypothesis)
    {
        GraphPoint point = _graph.PointOf(hypothesis.Cell);
        return new Source(point, hypothesis.SpeedFactor, _anchor.At(point).TimeS);
    }

    // Echoes that do not line up make least squares shrink the fit, so it is scaled back to the size of the traces.
    private double[] FullRises(Hypothesis hypothesis)
    {
        double[] risesM3s = Rises(hypothesis);
        double[] ratios = [.. _models.Where(model => model.Trace.IsClear)
            .Select(model => TensorPrimitives.Norm<double>(model.Trace.FallsM) / TensorPrimitives.Norm<double>(
                model.Predict(SourceOf(hypothesis), risesM3s)))
            .Where(double.IsFinite).DefaultIfEmpty(1).Order()];
        return Array.ConvertAll(risesM3s, rise => rise * Math.Clamp(ratios[ratios.Length / 2], 0.5, 4));
    }

    private double[] Rises(Hypothesis hypothesis)
    {
        LogFit(hypothesis);
        double flowM3s = FlowOfMeanShape(MemoryMarshal.Cast<Vector512<float>, float>(_normal.AsSpan()));
        double[] rises = [.. _right];
        Cholesky.SolveUpper(_matrix, rises);
        return Array.ConvertAll(rises, rise => rise * flowM3s);
    }

    private double FlowOfMeanShape(ReadOnlySpan<float> normal)
    {
        double[] mean = _shape.MeanRises;
        double fit = 0;
        double size = 1e-30;
        for (int row = 0; row < Pieces; row++)
        {
            fit += mean[row] * normal[(Pieces * Pieces) + row];
            for (int column = 0; column < Pieces; column++)
            {
                size += mean[row] * mean[column] * normal[(row * Pieces) + column];
            }
        }

        return fit / size;
    }
}
