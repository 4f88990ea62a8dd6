using EdgePump.Common;
using MathNet.Numerics;

namespace EdgePump.Estimation.Tuning;

/// <summary>One reading of a step test. Input and output are in percent of their spans.</summary>
public readonly record struct StepSample(double TimeS, double InputPct, double OutputPct);

/// <summary>A lag with dead time, fitted by least squares to a response to one step.</summary>
public sealed record StepFit
{
    private const int LeastSamplesBefore = 3;
    private const int LeastSamplesAfter = 10;
    private const int GridPoints = 17;
    private const int Refinements = 9;

    /// <summary>Percent of output per percent of input.</summary>
    public double Gain { get; private init; }

    public double DeadTimeS { get; private init; }

    public double TimeConstantS { get; private init; }

    public double StepTimeS { get; private init; }

    public double StepPct { get; private init; }

    public double BaselinePct { get; private init; }

    /// <summary>Root mean square of what the model leaves unexplained.</summary>
    public double ResidualPct { get; private init; }

    /// <summary>Reasons to distrust the fit. Gains from a fit that has any should not be applied unseen.</summary>
    public IReadOnlyList<string> Doubts { get; private init; } = [];

    /// <summary>The samples that were fitted: up to the input's next move, if it made one.</summary>
    public IReadOnlyList<StepSample> Samples { get; private init; } = [];

    /// <summary>
    /// Throws <see cref="CannotCompleteException"/> when the record shows no step, or no rise with it.
    /// </summary>
    public static StepFit Of(IEnumerable<StepSample> record)
    {
        StepSample[] samples =
        [
            .. record.Where(s => double.IsFinite(s.TimeS + s.InputPct + s.OutputPct)).OrderBy(s => s.TimeS),
        ];
        (int first, int end) = FindStep(samples);
        samples = samples[..end];
        double stepTimeS = (samples[first - 1].TimeS + samples[first].TimeS) / 2;
        var start = new StepFit
        {
            Samples = samples,
            StepTimeS = stepTimeS,
            StepPct = Median(samples[first..]) - Median(samples[..first]),
        };

        StepFit fit = start.Search(samples[^1].TimeS - stepTimeS);
        return fit.Gain * Math.Abs(fit.StepPct) > fit.ResidualPct
            ? fit with { Doubts = [.. fit.FindDoubts()] }
            : throw new CannotCompleteException("The pressure did not follow the step by more than its own noise. "
                + "Use a larger step at a steadier time, and check that the right sensor is watched.");
    }

    public double OutputPctAt(double timeS) => BaselinePct + (Gain * StepPct * Shape(timeS, DeadTimeS, TimeConstantS));

    private static double Median(StepSample[] samples) =>
        samples.Select(s => s.InputPct).Order().ElementAt(samples.Length / 2);

    /// <summary>The first sample after the step, and the end of the stretch in which the input stays there.</summary>
    private static (int First, int End) FindStep(StepSample[] samples)
    {
        double halfPct = samples.Length == 0 ? 0 : samples.Max(s => Math.Abs(s.InputPct - samples[0].InputPct)) / 2;
        int first = Array.FindIndex(samples, s => Math.Abs(s.InputPct - samples[0].InputPct) > halfPct);
        if (first < 0)
        {
            throw new CannotCompleteException("The input does not move in this record, so there is no step to fit.");
        }

        int back = Array.FindIndex(samples, first, s => Math.Abs(s.InputPct - samples[0].InputPct) <= halfPct);
        int end = back < 0 ? samples.Length : back;
        return first >= LeastSamplesBefore && end - first >= LeastSamplesAfter
            ? (first, end)
            : throw new CannotCompleteException(
                $"A fit needs {LeastSamplesBefore} readings before the step and {LeastSamplesAfter} after it; "
                    + $"this record has {first} and {end - first}.");
    }

    // The error has kinks in the dead time and several minima, so a shrinking grid is surer than a gradient.
    private StepFit Search(double lengthS)
    {
        double deadS = 0.4 * lengthS;
        double deadReachS = 0.4 * lengthS;
        double logLag = Math.Log(lengthS / 30);
        double logReach = Math.Log(100);
        StepFit best = this with { ResidualPct = double.PositiveInfinity };
        for (int round = 0; round < Refinements; round++, deadReachS /= 2.5, logReach /= 2.5)
        {
            foreach (
                double trialDeadS in Generate.LinearSpaced(
                    GridPoints, Math.Max(0, deadS - deadReachS), deadS + deadReachS))
            {
                foreach (double trialLog in Generate.LinearSpaced(GridPoints, logLag - logReach, logLag + logReach))
                {
                    StepFit trial = WithTimes(trialDeadS, Math.Exp(trialLog));
                    best = trial.ResidualPct < best.ResidualPct ? trial : best;
                }
            }

            deadS = best.DeadTimeS;
            logLag = Math.Log(best.TimeConstantS);
        }

        return best;
    }

    /// <summary>With the two times fixed, baseline and gain are a straight-line fit.</summary>
    private StepFit WithTimes(double deadTimeS, double timeConstantS)
    {
        double[] shapes = [.. Samples.Select(s => Shape(s.TimeS, deadTimeS, timeConstantS))];
        double[] outputs = [.. Samples.Select(s => s.OutputPct)];
        (double baselinePct, double risePct) = Fit.Line(shapes, outputs);
        double squares = shapes
            .Zip(outputs, (shape, output) => output - baselinePct - (risePct * shape))
            .Sum(error => error * error);
        return this with
        {
            DeadTimeS = deadTimeS,
            TimeConstantS = timeConstantS,
            BaselinePct = baselinePct,
            Gain = risePct / StepPct,
            ResidualPct = Math.Sqrt(squares / outputs.Length),
        };
    }

    private double Shape(double timeS, double deadTimeS, double timeConstantS) =>
        timeS <= StepTimeS + deadTimeS ? 0 : 1 - Math.Exp((StepTimeS + deadTimeS - timeS) / timeConstantS);

    private IEnumerable<string> FindDoubts()
    {
        double neededS = DeadTimeS + (3 * TimeConstantS);
        if (Samples[^1].TimeS - StepTimeS < neededS)
        {
            yield return $"The pressure had not settled: hold the step for at least {neededS:0} s.";
        }

        double unexplained = ResidualPct / Math.Abs(Gain * StepPct);
        if (unexplained > 0.2)
        {
            yield return $"Noise, demand or water hammer is {unexplained * 100:0} % of the response: "
                + $"use a larger step at a steadier time.";
        }
    }
}
