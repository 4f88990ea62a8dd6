using System.Diagnostics;
using EdgePump.Planning;
using EdgePump.Planning.Files;
using EdgePump.Planning.Solving;
using EdgePump.Planning.Systems;

namespace EdgePump.Benchmarks.Planning;

internal sealed class PlanBenchmark : IBenchmark
{
    public string Name => "plan";

    public string Description =>
        "The four reservoirs: [--limited] adds limits on starts; [--reference] is SCIP alone for up to ten minutes.";

    public Task RunAsync(string[] args)
    {
        SystemFile file = SystemFile.Read(PlanSamples.FourReservoirs);
        PlanRequest request = file.RequestAt(file.StartS(DateTimeOffset.UtcNow));
        request = args.Contains("--limited") ? request with { System = WithStartLimits(request.System) } : request;
        TimeSpan cpuBefore = Environment.CpuUsage.TotalTime;
        long began = Stopwatch.GetTimestamp();
        Plan plan = args.Contains("--reference") ? Reference(request) : Planner.Solve(request);
        Console.WriteLine(
            $"objective {plan.Objective:0.000000}, bound {plan.LowerBound:0.000000}, gap {100 * plan.Gap:0.00} %, "
                + $"{Stopwatch.GetElapsedTime(began).TotalSeconds:0.0} s, "
                + $"{(Environment.CpuUsage.TotalTime - cpuBefore).TotalSeconds:0.0} s of CPU");
        return Task.CompletedTask;
    }

    private static WaterSystem WithStartLimits(WaterSystem system) => system with
    {
        Flows = [.. system.Flows.Select(flow =>
            flow.Kind == FlowKind.Pump ? flow with { MinRunS = 3600, MinRestS = 3600, MaxStartsPerDay = 3 } : flow)],
    };

    private static Plan Reference(PlanRequest request)
    {
        using var model = new PlanModel(request, SolverKind.MixedInteger);
        model.Tighten();
        return model.Program.Solve(TimeSpan.FromMinutes(10), gap: 0, CancellationToken.None) == SolveStatus.Solved
            ? model.ReadSolution() with { LowerBound = model.Program.LowerBound }
            : throw new Common.CannotCompleteException("SCIP found no plan.");
    }
}
