using EdgePump.Bursts.Pipes;
using EdgePump.Common;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// The covariance C of the differences between one sensor's measured pressure trace and the simulated one, for a burst
/// at the true place. It is held as its Cholesky factor L, so that L^-1 makes those errors independent with variance 1.
/// </summary>
/// <remarks>
/// For two bins at the times t[i] and t[j], with j no later than i, in m2:
/// <code>
/// C[i,j] = 1                                        the baseline pressure is unknown
///        + drift (t[j] - t[0])                      demand makes the pressure a random walk
///        + noise^2 / samples[i], where i = j        the sensor's white noise
///        + 2 v0 s[i] s[j]                           the whole trace is shifted in time
///        + scale M[i,j]                             the network model is wrong
///
/// M[i,j] = (clock^2 + v[j]) s[i] s[j]                    a shift in time that grows for later waves
///        + 0.08^2 f[i] f[j] exp(-(t[i] - t[j]) / 3 s)    a slowly changing error of gain
///        + e[i] e[j] exp(-(t[i] - t[j]) / 0.25 s)        reflections that no longer line up
/// </code>
/// f is the fitted trace and s its slope, which turns an error of time into one of pressure. v is the variance of a
/// wave's travel time, which comes from the pipes' uncertain wave speeds: v0 for the direct wave, and growing linearly
/// after it. The scale is chosen for each sensor from its residuals.
/// </remarks>
internal sealed class TraceCovariance
{
    private const double BaselineVarianceM2 = 1;
    private const double MinClockDeviationS = 0.008;
    private const double GainDeviation = 0.08;
    private const double GainCorrelationS = 3;
    private const double ReflectionCorrelationS = 0.25;
    private const double ReflectionShare = 0.7;
    private const double MinReflectionShareOfDrop = 0.015;
    private const double SlopeFilterS = 0.5;

    // Sensors that a wave reaches through the same pipes share those pipes' errors, which so do not average out.
    private const double SensorsPerPath = 2;

    private const double InitialScale = 2;
    private const double InitialTravelVarianceS2 = 0.04 * 0.04;
    private const double InitialExtraVariancePerS = 0.02 * 0.02;

    private static readonly double[] ScalesTried = [0.25, 0.5, 1, 2, 4, 10, 40, 400];

    private readonly double[] _factor;
    private readonly double _logDeterminant;

    private TraceCovariance(PressureTrace trace, double[] shiftErrorsM, double[] modelCovariance, double scale)
    {
        int size = trace.TimesS.Length;
        double[] covariance = new double[size * size];
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double driftM2 = trace.DriftM2PerS * (trace.TimesS[column] - trace.TimesS[0]);
                double shiftM2 = shiftErrorsM[row] * shiftErrorsM[column];
                double modelM2 = scale * modelCovariance[(row * size) + column];
                covariance[(row * size) + column] = BaselineVarianceM2 + driftM2 + shiftM2 + modelM2;
            }

            covariance[(row * size) + row] += trace.NoiseM * trace.NoiseM / trace.SampleCounts[row];
        }

        _logDeterminant = Cholesky.Factor(covariance, size);
        _factor = covariance;
    }

    /// <summary>A wide covariance for use before there is a fit. It takes its slopes from the measured trace.</summary>
    public static TraceCovariance Initial(PressureTrace trace, WaveGraph graph)
    {
        double[] zeros = new double[trace.DropsM.Length];
        var directWave = new DirectWaveTiming(ArrivalS: 0, InitialTravelVarianceS2);
        double variancePerS = TravelVariancePerS(graph) + InitialExtraVariancePerS;
        double[] model = ModelCovariance(trace, fittedM: zeros, trace.SlopesMPerS(), directWave, variancePerS);
        return new TraceCovariance(trace, shiftErrorsM: zeros, model, InitialScale);
    }

    /// <summary>
    /// The covariance whose scale best explains the residuals r of a fit, so that a sensor which fits badly gets little
    /// weight. The scale minimises Misfit = r' C^-1 r + ln det C + ln(scale)^2 / 2; the last term is a prior around 1.
    /// </summary>
    public static (TraceCovariance Covariance, double Misfit) FromResiduals(
        PressureTrace trace, double[] fittedM, double[] slopesMPerS, DirectWaveTiming directWave, WaveGraph graph)
    {
        double[] residualsM = [.. trace.DropsM.Zip(fittedM, (measured, fitted) => measured - fitted)];
        double[] model = ModelCovariance(trace, fittedM, slopesMPerS, directWave, TravelVariancePerS(graph));

        // A shift of the whole trace moves the best place instead of showing in the residuals, so it is not scaled.
        double shiftDeviationS = Math.Sqrt(SensorsPerPath * directWave.VarianceS2);
        double[] shiftErrorsM = Array.ConvertAll(slopesMPerS, slope => slope * shiftDeviationS);

        (TraceCovariance Covariance, double Misfit) Try(double scale)
        {
            var covariance = new TraceCovariance(trace, shiftErrorsM, model, scale);
            double squares = covariance.Whiten(residualsM).Sum(value => value * value);
            return (covariance, squares + covariance._logDeterminant + (Math.Pow(Math.Log(scale), 2) / 2));
        }

        return ScalesTried.Select(Try).MinBy(tried => tried.Misfit);
    }

    /// <summary>L^-1 times the values.</summary>
    public double[] Whiten(double[] values)
    {
        double[] whitened = [.. values];
        Cholesky.SolveLower(_factor, whitened);
        return whitened;
    }

    /// <summary>L row by row, in single precision for the search's inner loop.</summary>
    public float[] FactorAsFloats() => Array.ConvertAll(_factor, value => (float)value);

    // A pipe of delay T adds the variance (spread T)^2, and a wave crosses 1 / T such pipes in a second.
    private static double TravelVariancePerS(WaveGraph graph) =>
        PipeSpeeds.PipeToPipeSpread * PipeSpeeds.PipeToPipeSpread * graph.TypicalDelayS;

    // The lower triangle of M. The gain error acts on the fit: on the measured trace it could explain the trace itself
    // away, which would shrink every estimated flow.
    private static double[] ModelCovariance(
        PressureTrace trace, double[] fittedM, double[] slopesMPerS, DirectWaveTiming directWave, double variancePerS)
    {
        double[] travelS2 = Array.ConvertAll(
            trace.TimesS, timeS => directWave.VarianceS2 + (variancePerS * Math.Max(0, timeS - directWave.ArrivalS)));
        double[] reflectionsM = ReflectionErrorsM(trace, slopesMPerS, travelS2);
        double clockS2 = Math.Pow(trace.ClockDeviationS, 2) + (MinClockDeviationS * MinClockDeviationS);
        int size = trace.TimesS.Length;
        double[] covariance = new double[size * size];
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double apartS = trace.TimesS[row] - trace.TimesS[column];
                double shiftM2 = slopesMPerS[row] * slopesMPerS[column] * (clockS2 + travelS2[column]);
                double gainM2 = GainDeviation * GainDeviation * fittedM[row] * fittedM[column]
                    * Math.Exp(-apartS / GainCorrelationS);
                double reflectionM2 =
                    reflectionsM[row] * reflectionsM[column] * Math.Exp(-apartS / ReflectionCorrelationS);
                covariance[(row * size) + column] = shiftM2 + gainM2 + reflectionM2;
            }
        }

        return covariance;
    }

    // Waves that came by different paths are shifted differently, so the error is large where the trace has just been
    // steep: e = hypot(0.7 sqrt(v times the low-pass filtered squared slope), 0.015 times the largest drop so far).
    private static double[] ReflectionErrorsM(PressureTrace trace, double[] fittedSlopesMPerS, double[] travelS2)
    {
        double[] measuredSlopesMPerS = trace.SlopesMPerS();
        double[] errorsM = new double[trace.TimesS.Length];
        double largestDropM = 0;
        double meanSquaredSlope = 0;
        for (int bin = 0; bin < errorsM.Length; bin++)
        {
            double squaredSlope = Math.Max(Math.Pow(fittedSlopesMPerS[bin], 2), Math.Pow(measuredSlopesMPerS[bin], 2));
            double decay = bin == 0 ? 0 : Math.Exp(-(trace.TimesS[bin] - trace.TimesS[bin - 1]) / SlopeFilterS);
            meanSquaredSlope = double.Lerp(squaredSlope, meanSquaredSlope, decay);
            largestDropM = Math.Max(largestDropM, Math.Abs(trace.DropsM[bin]));
            errorsM[bin] = double.Hypot(
                ReflectionShare * Math.Sqrt(meanSquaredSlope * travelS2[bin]), MinReflectionShareOfDrop * largestDropM);
        }

        return errorsM;
    }
}

/// <summary>When the direct wave reaches a sensor, on the trace's time scale, and the variance of that time.</summary>
internal readonly record struct DirectWaveTiming(double ArrivalS, double VarianceS2);
