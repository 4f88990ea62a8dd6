using EdgePump.Common;
using MathNet.Numerics;

namespace EdgePump.Estimation.Tuning;

/// <summary>One sample of a step test. The plant's input and output are in percent of their spans.</summary>
public readonly record struct StepSample(double TimeS, double InputPct, double OutputPct);

/// <summary>A first-order-plus-dead-time (FOPDT) model, fitted by least squares to a plant's step response.</summary>
/// <remarks>
/// With the gain K, the dead time L, the time constant T, and an input step of size du at the time t0:
/// <code>
///   y(t) = baseline                                           until t0 + L
///   y(t) = baseline + K du (1 - exp(-(t - t0 - L) / T))       after that
/// </code>
/// For given L and T, the baseline and K follow from a straight-line fit. L and log T are found by a grid search that
/// is narrowed around its best point a fixed number of times. A gradient method would be less reliable, because the
/// error has kinks in L and several minima.
/// </remarks>
public sealed record StepFit
{
    private const int MinSamplesBefore = 3;
    private const int MinSamplesAfter = 10;

    private const int GridPoints = 17;
    private const int GridRounds = 9;
    private const double GridNarrowing = 2.5;

    /// <summary>After three time constants, the response has made 95 % of its change.</summary>
    private const double TimeConstantsToSettle = 3;

    /// <summary>A residual of more than this share of the response gives a warning.</summary>
    private const double MaxRelativeResidual = 0.2;

    /// <summary>K, in percent of output per percent of input.</summary>
    public double Gain { get; private init; }

    public double DeadTimeS { get; private init; }

    public double TimeConstantS { get; private init; }

    /// <summary>When the input stepped, on the samples' clock.</summary>
    public double StepTimeS { get; private init; }

    /// <summary>The size of the input's step.</summary>
    public double StepPct { get; private init; }

    /// <summary>The output before the step.</summary>
    public double BaselinePct { get; private init; }

    /// <summary>The root mean square of the differences between the samples and the model.</summary>
    public double ResidualPct { get; private init; }

    /// <summary>Reasons to distrust the fit. If there are any, a person should look before gains are applied.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    [Obsolete("Use Warnings.")]
    public IReadOnlyList<string> Doubts => Warnings;

    /// <summary>The samples that were fitted. They end where the input stepped back, if it did.</summary>
    public IReadOnlyList<StepSample> Samples { get; private init; } = [];

    /// <summary>Finds the input's step in a record, and fits the response. Samples with a gap are left out.</summary>
    /// <exception cref="CannotCompleteException">The record has no step, or the output does not follow it.</exception>
    public static StepFit Of(IEnumerable<StepSample> record)
    {
        StepSample[] samples = [.. record.Where(IsComplete).OrderBy(sample => sample.TimeS)];
        (int first, int end) = FindStep(samples);
        samples = samples[..end];
        var step = new StepFit
        {
            Samples = samples,
            StepTimeS = (samples[first - 1].TimeS + samples[first].TimeS) / 2,
            StepPct = MedianInputPct(samples[first..]) - MedianInputPct(samples[..first]),
        };

        StepFit fit = step.SearchGrid();
        bool followsStep = fit.Gain * Math.Abs(fit.StepPct) > fit.ResidualPct;
        if (!followsStep)
        {
            throw new CannotCompleteException("The pressure did not follow the step by more than its own noise. "
                + "Use a larger step at a steadier time, and check that the right sensor is watched.");
        }

        return fit with { Warnings = [.. fit.FindWarnings()] };
    }

    /// <summary>The model's output y(t).</summary>
    public double OutputPctAt(double timeS) =>
        BaselinePct + (Gain * StepPct * UnitResponse(timeS, DeadTimeS, TimeConstantS));

    private static bool IsComplete(StepSample sample) =>
        double.IsFinite(sample.TimeS + sample.InputPct + sample.OutputPct);

    private static double MedianInputPct(StepSample[] samples) =>
        samples.Select(sample => sample.InputPct).Order().ElementAt(samples.Length / 2);

    /// <summary>
    /// The first stretch in which the input is more than half its largest excursion away from where it began. Gives the
    /// index of its first sample, and that after its last.
    /// </summary>
    private static (int First, int End) FindStep(StepSample[] samples)
    {
        double ExcursionPct(StepSample sample) => Math.Abs(sample.InputPct - samples[0].InputPct);
        double thresholdPct = samples.Length == 0 ? 0 : samples.Max(ExcursionPct) / 2;
        int first = Array.FindIndex(samples, sample => ExcursionPct(sample) > thresholdPct);
        if (first < 0)
        {
            throw new CannotCompleteException("The input does not move in this record, so there is no step to fit.");
        }

        int stepBack = Array.FindIndex(samples, first, sample => ExcursionPct(sample) <= thresholdPct);
        int end = stepBack < 0 ? samples.Length : stepBack;
        if (first < MinSamplesBefore || end - first < MinSamplesAfter)
        {
            throw new CannotCompleteException(
                $"A fit needs {MinSamplesBefore} readings before the step and {MinSamplesAfter} after it; "
                    + $"this record has {first} and {end - first}.");
        }

        return (first, end);
    }

    private StepFit SearchGrid()
    {
        // The first grid has L from 0 to 0.8 of the response's length, and T within a factor of 100 of a thirtieth.
        double lengthS = Samples[^1].TimeS - StepTimeS;
        double deadTimeCentreS = 0.4 * lengthS;
        double deadTimeHalfRangeS = 0.4 * lengthS;
        double logCentre = Math.Log(lengthS / 30);
        double logHalfRange = Math.Log(100);

        StepFit best = this with { ResidualPct = double.PositiveInfinity };
        for (int round = 0; round < GridRounds; round++)
        {
            double[] deadTimesS = Generate.LinearSpaced(
                GridPoints, Math.Max(0, deadTimeCentreS - deadTimeHalfRangeS), deadTimeCentreS + deadTimeHalfRangeS);
            double[] logTimeConstants =
                Generate.LinearSpaced(GridPoints, logCentre - logHalfRange, logCentre + logHalfRange);
            foreach (double deadTimeS in deadTimesS)
            {
                foreach (double logTimeConstant in logTimeConstants)
                {
                    StepFit trial = FitGainAndBaseline(deadTimeS, Math.Exp(logTimeConstant));
                    if (trial.ResidualPct < best.ResidualPct)
                    {
                        best = trial;
                    }
                }
            }

            deadTimeCentreS = best.DeadTimeS;
            logCentre = Math.Log(best.TimeConstantS);
            deadTimeHalfRangeS /= GridNarrowing;
            logHalfRange /= GridNarrowing;
        }

        return best;
    }

    private StepFit FitGainAndBaseline(double deadTimeS, double timeConstantS)
    {
        double[] responses = [.. Samples.Select(sample => UnitResponse(sample.TimeS, deadTimeS, timeConstantS))];
        double[] outputsPct = [.. Samples.Select(sample => sample.OutputPct)];
        (double baselinePct, double risePct) = Fit.Line(responses, outputsPct);
        double sumOfSquares = responses
            .Zip(outputsPct, (response, outputPct) => outputPct - baselinePct - (risePct * response))
            .Sum(residual => residual * residual);
        return this with
        {
            DeadTimeS = deadTimeS,
            TimeConstantS = timeConstantS,
            BaselinePct = baselinePct,
            Gain = risePct / StepPct,
            ResidualPct = Math.Sqrt(sumOfSquares / outputsPct.Length),
        };
    }

    /// <summary>The share of its final change that the model's output has made at a time.</summary>
    private double UnitResponse(double timeS, double deadTimeS, double timeConstantS) =>
        timeS <= StepTimeS + deadTimeS ? 0 : 1 - Math.Exp((StepTimeS + deadTimeS - timeS) / timeConstantS);

    private IEnumerable<string> FindWarnings()
    {
        double settlingTimeS = DeadTimeS + (TimeConstantsToSettle * TimeConstantS);
        if (Samples[^1].TimeS - StepTimeS < settlingTimeS)
        {
            yield return $"The pressure had not settled: hold the step for at least {settlingTimeS:0} s.";
        }

        double relativeResidual = ResidualPct / Math.Abs(Gain * StepPct);
        if (relativeResidual > MaxRelativeResidual)
        {
            yield return $"Noise, demand or water hammer is {relativeResidual * 100:0} % of the response: "
                + "use a larger step at a steadier time.";
        }
    }
}
