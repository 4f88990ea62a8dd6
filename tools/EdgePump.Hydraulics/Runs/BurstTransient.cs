using System.Diagnostics;
using EdgePump.Hydraulics.Equations;
using EdgePump.Hydraulics.Operation;

namespace EdgePump.Hydraulics;

/// <summary>The waves from a burst at a junction, whose coefficient grows evenly over its opening time.</summary>
public sealed record BurstTransient(
    Junction Junction,
    double Coefficient,
    double StartS,
    double OpeningS,
    double DurationS)
{
    /// <summary>
    /// The longest of these steps is chosen that rounds the pipes' travel times by no more than the share.
    /// </summary>
    private static readonly double[] UsualStepsS = [0.01, 0.005, 0.002];
    private const double LargestRounding = 0.03;
    private const double LargestLumpedShare = 0.1;

    /// <summary>Called now and then with the time reached. It may throw to stop the run.</summary>
    public Action<double>? Progress { get; init; }

    public static double SuitableStepS(PipeNetwork network, double waveSpeedMs)
    {
        double[] travelS = [.. network.Pipes.Select(pipe => pipe.LengthM / waveSpeedMs)];
        double RoundingS(double stepS) => travelS.Sum(timeS => Math.Abs(Math.IEEERemainder(timeS, stepS)));
        return UsualStepsS.FirstOrDefault(
            stepS => RoundingS(stepS) <= LargestRounding * travelS.Sum(),
            UsualStepsS[^1]);
    }

    /// <summary>Reports the start, the end, and every <paramref name="stepsPerReport"/> steps between.</summary>
    public RunSummary Run(
        PipeNetwork network,
        ElasticOptions options,
        int stepsPerReport,
        Action<double, ElasticSolver> report)
    {
        var watch = Stopwatch.StartNew();
        var solver = new ElasticSolver(network, options);
        var check = new SolutionCheck(solver.State);
        check.Inspect(0, Balance.Balanced, 0);
        string[] warnings = [.. check.Warnings, .. WarningsAtStart(solver, options)];
        long steps = (long)Math.Ceiling((DurationS / options.TimeStepS) - 1e-6);
        for (long step = 0; step <= steps; step++)
        {
            double timeS = step * options.TimeStepS;
            if (step > 0)
            {
                solver.SetBurst(Junction, Coefficient * OpenShare(timeS));
                solver.Step();
            }

            if (step % stepsPerReport == 0 || step == steps)
            {
                watch.Stop();
                report(timeS, solver);
                watch.Start();
            }

            Progress?.Invoke(timeS);
        }

        return new RunSummary(
            watch.Elapsed.TotalMilliseconds, steps * options.TimeStepS, steps, [.. warnings, .. VapourWarning(solver)]);
    }

    private IEnumerable<string> WarningsAtStart(ElasticSolver solver, ElasticOptions options)
    {
        double lengthM = 0;
        double lumpedM = 0;
        List<Node> boiling = [];
        foreach (Pipe pipe in solver.Network.Pipes)
        {
            lengthM += pipe.LengthM;
            lumpedM += solver.TravelTimeS(pipe) == 0 ? pipe.LengthM : 0;
        }

        foreach (Junction junction in solver.Network.Junctions)
        {
            if (solver.PressureM(junction) <= Physics.VapourPressureM)
            {
                boiling.Add(junction);
            }
        }

        if (boiling.Count > 0)
        {
            yield return $"Pressure is below vapour before the burst in {NetworkCheck.Several(boiling)}. "
                + $"Check the elevations.";
        }

        if (solver.PressureM(Junction) <= 0)
        {
            yield return $"There is no pressure in {Junction} at the start, "
                + $"so a burst there loses no water and sends no wave.";
        }

        if (lumpedM > LargestLumpedShare * lengthM)
        {
            yield return $"At a step of {options.TimeStepS:0.####} s, "
                + $"{100 * lumpedM / lengthM:0} % of the length of pipe carries "
                + "no waves, so surges and their times are not reliable. Choose a shorter step.";
        }
    }

    private static IEnumerable<string> VapourWarning(ElasticSolver solver)
    {
        if (solver.FirstVapour is { } vapour)
        {
            yield return $"Pressure falls to vapour in {vapour.Node} at {vapour.TimeS:0.###} s. "
                + $"The water column would part there, "
                + "which is not modelled, so later results are not reliable.";
        }
    }

    private double OpenShare(double timeS) => timeS <= StartS + 1e-9 ? 0 : Math.Min((timeS - StartS) / OpeningS, 1);
}
