using EdgePump.Bursts.Pipes;
using EdgePump.Common;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// How a trace may differ from the model at the true place: noise, drift and an unknown level; a shift in time that
/// grows as waves cross pipes of unknown speed; a slowly changing gain; and echoes that no longer line up. It is held
/// as a Cholesky factor, which turns those errors into independent ones of size 1.
/// </summary>
internal sealed class TraceErrors
{
    private const double LevelVarianceM2 = 1;
    private const double GainError = 0.08;
    private const double GainMemoryS = 3;
    private const double EchoMemoryS = 0.25;
    private const double EchoShare = 0.7;
    private const double EchoFloorShare = 0.015;
    private const double LeastShiftS = 0.008;

    // Sensors that hear a burst through the same pipes share those pipes' errors, which therefore do not average out.
    private const double SensorsPerPath = 2;

    private static readonly double[] Scales = [0.25, 0.5, 1, 2, 4, 10, 40, 400];

    private readonly double[] _factor;
    private readonly int _size;

    private TraceErrors(Trace trace, double[] shiftErrorsM, double[] modelErrors, double scale)
    {
        _size = trace.TimesS.Length;
        _factor = new double[_size * _size];
        for (int row = 0; row < _size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double driftM2 = trace.DriftM2PerS * (trace.TimesS[column] - trace.TimesS[0]);
                _factor[(row * _size) + column] = LevelVarianceM2 + driftM2 + (shiftErrorsM[row] * shiftErrorsM[column])
                    + (scale * modelErrors[(row * _size) + column]);
            }

            _factor[row * (_size + 1)] += trace.NoiseM * trace.NoiseM / trace.Counts[row];
        }

        LogDeterminant = Cholesky.Factor(_factor, _size);
        Scale = scale;
    }

    /// <summary>The factor on the model's errors.</summary>
    private double Scale { get; }

    private double LogDeterminant { get; }

    /// <summary>For a first look, before any place is known: generous, and from the trace's own slopes.</summary>
    public static TraceErrors Rough(Trace trace, double timingVariancePerS) =>
        new(
            trace,
            new double[trace.FallsM.Length],
            ModelErrors(
                trace,
                new double[trace.FallsM.Length],
                trace.SlopesMPerS(),
                new PathErrors(0, 0.04 * 0.04, timingVariancePerS + (0.02 * 0.02))),
            2);

    /// <summary>
    /// At the size that best explains what the best fit left over. A sensor that fits nothing thus counts for little.
    /// </summary>
    public static (TraceErrors Errors, double Misfit) Fitted(
        Trace trace,
        double[] fittedM,
        double[] slopesMPerS,
        PathErrors path)
    {
        double[] residualsM = [.. trace.FallsM.Zip(fittedM, (seen, fitted) => seen - fitted)];
        double[] modelErrors = ModelErrors(trace, fittedM, slopesMPerS, path);

        // A shift of the whole trace moves the best place instead of showing in its residuals, so they must not scale
        // it down.
        double[] shiftErrorsM = Array.ConvertAll(slopesMPerS, slope =>
            slope * Math.Sqrt(SensorsPerPath * path.VarianceS2));
        return Scales
            .Select(scale => new TraceErrors(trace, shiftErrorsM, modelErrors, scale))
            .Select(errors =>
                (
                    errors,
                    Misfit: errors.Whiten(residualsM).Sum(value => value * value)
                        + errors.LogDeterminant
                        + (Math.Pow(Math.Log(errors.Scale), 2) / 2)))
            .MinBy(each => each.Misfit);
    }

    public double[] Whiten(double[] values)
    {
        double[] whitened = [.. values];
        Cholesky.SolveLower(_factor, whitened);
        return whitened;
    }

    /// <summary>The factor row by row, in the precision of the inner loops.</summary>
    public float[] Factor() => Array.ConvertAll(_factor, value => (float)value);

    // The gain acts on the fit, not on the trace: a gain on the trace could explain it away, and would shrink every
    // flow.
    private static double[] ModelErrors(Trace trace, double[] fittedM, double[] slopesMPerS, PathErrors path)
    {
        int size = trace.TimesS.Length;
        double[] wanderS2 = Array.ConvertAll(
            trace.TimesS, timeS => path.VarianceS2 + (path.VariancePerS * Math.Max(0, timeS - path.ArrivalS)));
        double[] echoesM = EchoErrorsM(trace, slopesMPerS, wanderS2);
        double clockS2 = Math.Pow(trace.ClockDeviationS, 2) + (LeastShiftS * LeastShiftS);
        double[] errors = new double[size * size];
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double apartS = trace.TimesS[row] - trace.TimesS[column];
                errors[(row * size) + column] = (slopesMPerS[row] * slopesMPerS[column] * (clockS2 + wanderS2[column]))
                    + (GainError * GainError * fittedM[row] * fittedM[column] * Math.Exp(-apartS / GainMemoryS))
                    + (echoesM[row] * echoesM[column] * Math.Exp(-apartS / EchoMemoryS));
            }
        }

        return errors;
    }

    // Waves that came by different paths are shifted differently, so the error follows how lively the trace has just
    // been.
    private static double[] EchoErrorsM(Trace trace, double[] modelSlopesMPerS, double[] wanderS2)
    {
        double[] ownSlopesMPerS = trace.SlopesMPerS();
        double[] errorsM = new double[trace.TimesS.Length];
        double largestM = 0;
        double liveliness = 0;
        for (int bin = 0; bin < errorsM.Length; bin++)
        {
            double kept = bin == 0 ? 0 : Math.Exp(-(trace.TimesS[bin] - trace.TimesS[bin - 1]) / 0.5);
            liveliness = double.Lerp(Math.Max(Math.Pow(modelSlopesMPerS[bin], 2), Math.Pow(ownSlopesMPerS[bin], 2)),
                liveliness, kept);
            largestM = Math.Max(largestM, Math.Abs(trace.FallsM[bin]));
            errorsM[bin] = double.Hypot(EchoShare * Math.Sqrt(liveliness * wanderS2[bin]), EchoFloorShare * largestM);
        }

        return errorsM;
    }
}

/// <summary>
/// When the first wave reaches a sensor, the variance of that time, and how fast the variance grows for later waves.
/// </summary>
internal readonly record struct PathErrors(double ArrivalS, double VarianceS2, double VariancePerS)
{
    public static double VariancePerSecond(WaveGraph graph) =>
        PipeSpeeds.PipeToPipeSpread * PipeSpeeds.PipeToPipeSpread * graph.TypicalDelayS;
}
