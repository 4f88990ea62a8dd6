using System.Diagnostics;
using EdgePump.Hydraulics.Equations;
using EdgePump.Hydraulics.Operation;

namespace EdgePump.Hydraulics;

/// <summary>
/// Simulates the pressure waves of a burst with the <see cref="ElasticSolver"/>, and warns where the result is not
/// reliable.
/// </summary>
/// <param name="Junction">Where the burst is.</param>
/// <param name="Coefficient">Fully open, it loses this times sqrt(pressure in m), in m3/s.</param>
/// <param name="StartS">When it begins to open.</param>
/// <param name="OpeningS">The time over which its coefficient grows linearly.</param>
/// <param name="DurationS">How long to simulate.</param>
public sealed record BurstTransient(
    Junction Junction,
    double Coefficient,
    double StartS,
    double OpeningS,
    double DurationS)
{
    /// <summary>
    /// The share of the pipes' total travel time that rounding to whole steps may change.
    /// </summary>
    private const double MaxRoundingShare = 0.03;

    /// <summary>A warning is given if more than this share of the pipe length is too short for the grid.</summary>
    private const double MaxLumpedShare = 0.1;

    /// <summary>Keeps rounding from adding a step to a duration that is a whole number of steps.</summary>
    private const double StepTolerance = 1e-6;

    private static readonly double[] CandidateStepsS = [0.01, 0.005, 0.002];

    /// <summary>Called now and then with the time reached. It may throw to stop the run.</summary>
    public Action<double>? Progress { get; init; }

    /// <summary>
    /// The longest of 10, 5 and 2 ms that rounds the pipes' travel times by at most 3 %, or else 2 ms.
    /// </summary>
    public static double SuitableStepS(PipeNetwork network, double waveSpeedMs)
    {
        double[] travelS = [.. network.Pipes.Select(pipe => pipe.LengthM / waveSpeedMs)];
        double RoundingS(double stepS) => travelS.Sum(timeS => Math.Abs(Math.IEEERemainder(timeS, stepS)));
        return CandidateStepsS.FirstOrDefault(
            stepS => RoundingS(stepS) <= MaxRoundingShare * travelS.Sum(),
            CandidateStepsS[^1]);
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
        long steps = (long)Math.Ceiling((DurationS / options.TimeStepS) - StepTolerance);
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
        List<Node> belowVapour = [];
        foreach (Pipe pipe in solver.Network.Pipes)
        {
            lengthM += pipe.LengthM;
            lumpedM += solver.TravelTimeS(pipe) == 0 ? pipe.LengthM : 0;
        }

        foreach (Junction junction in solver.Network.Junctions)
        {
            if (solver.PressureM(junction) <= Physics.VapourPressureM)
            {
                belowVapour.Add(junction);
            }
        }

        if (belowVapour.Count > 0)
        {
            yield return $"Pressure is below vapour before the burst in {NetworkCheck.DescribeNodes(belowVapour)}. "
                + "Check the elevations.";
        }

        if (solver.PressureM(Junction) <= 0)
        {
            yield return $"There is no pressure in {Junction} at the start, "
                + "so a burst there loses no water and sends no wave.";
        }

        if (lumpedM > MaxLumpedShare * lengthM)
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
                + "The water column would part there, "
                + "which is not modelled, so later results are not reliable.";
        }
    }

    /// <summary>How far the burst has opened at a time, from 0 to 1.</summary>
    private double OpenShare(double timeS) => timeS <= StartS + 1e-9 ? 0 : Math.Min((timeS - StartS) / OpeningS, 1);
}
