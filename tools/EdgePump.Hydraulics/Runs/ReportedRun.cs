using System.Diagnostics;
using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics;

/// <summary>The heads (by node) and flows (by link) at one time. The arrays are reused for the next frame.</summary>
public readonly record struct ResultFrame(double TimeS, double[] HeadsM, double[] FlowsM3s);

/// <summary>What a finished run cost, and its warnings.</summary>
/// <param name="SolveMs">Wall time from the unprepared model to the last step, less the time spent reporting.</param>
/// <param name="SimulatedS">The time that was simulated.</param>
/// <param name="Steps">The number of time steps.</param>
/// <param name="Warnings">Sentences for the user.</param>
public sealed record RunSummary(double SolveMs, double SimulatedS, long Steps, IReadOnlyList<string> Warnings);

/// <summary>
/// An extended-period run that hands over its results at chosen times, without changing its steps for them.
/// </summary>
public sealed class ReportedRun(PipeNetwork network)
{
    /// <summary>Called after each step with the time reached. It may throw to stop the run.</summary>
    public Action<double>? Progress { get; init; }

    /// <summary>The model's own report times.</summary>
    public static IEnumerable<long> ReportTimesS(TimeOptions times)
    {
        for (long timeS = times.ReportStartS; timeS <= times.DurationS; timeS += times.ReportStepS)
        {
            yield return timeS;
        }
    }

    /// <summary>
    /// Runs up to the last of the rising <paramref name="timesS"/>. Each gets the solution that holds then.
    /// </summary>
    public RunSummary Run(long[] timesS, Action<ResultFrame> report)
    {
        var watch = Stopwatch.StartNew();
        var run = new ExtendedPeriodRun(network) { EndS = timesS[^1] };
        var frame = new ResultFrame(0, new double[network.Nodes.Count], new double[network.Links.Count]);
        int next = 0;
        while (run.SolveNext())
        {
            // The frame still holds the previous solution, which applies until this step.
            ReportUpTo(run.TimeS - 1);
            if (timesS[next] < run.TimeS + network.Times.StepLimitS)
            {
                Capture(run.Solver.State, frame);
            }

            ReportUpTo(run.TimeS);
            Progress?.Invoke(run.TimeS);
        }

        ReportUpTo(run.EndS);
        return new RunSummary(watch.Elapsed.TotalMilliseconds, run.EndS, run.StepCount, run.Warnings);

        void ReportUpTo(long timeS)
        {
            for (; next < timesS.Length && timesS[next] <= timeS; next++)
            {
                watch.Stop();
                report(frame with { TimeS = timesS[next] });
                watch.Start();
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void Capture(HydraulicState state, ResultFrame frame)
    {
        Array.Copy(state.HeadM, frame.HeadsM, state.HeadM.Length);
        for (int link = 0; link < frame.FlowsM3s.Length; link++)
        {
            frame.FlowsM3s[link] = state.IsClosed(link) ? 0 : state.FlowM3s[link];
        }
    }
}
