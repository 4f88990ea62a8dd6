using EdgePump.Simulation;
using EdgePump.Simulation.Demo;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Simulation;

/// <summary>Measures the simulator's speed on each plant, and shows whether a long run leaks memory.</summary>
internal sealed class SimulatorBenchmark : IBenchmark
{
    private const double DayS = 86_400;

    public string Name => "simulator";

    public string Description => "How fast virtual time runs, and the heap on each day of a station's simulated week.";

    private static double CpuS => Environment.CpuUsage.TotalTime.TotalSeconds;

    public Task RunAsync(string[] args)
    {
        Scenario station = BenchScenario.Create("sim", "a") with
        {
            Demand = new DemandSpec { Pattern = [1, 2], PatternStepS = 21_600 },
        };
        var simulator = new Simulator(station);
        double startS = CpuS;
        for (int day = 1; day <= 7; day++)
        {
            simulator.RunUntil(day * DayS).Scada.ClearLog();
            long heapBytes = GC.GetTotalMemory(forceFullCollection: true);
            Console.WriteLine($"Day {day}: heap {heapBytes} bytes, {simulator["a"].Link.MessagesSent} messages");
        }

        Console.WriteLine($"One station at 0.05 s on the lumped plant, a week: {CpuS - startS:0.0} s of CPU");
        foreach (PlantKind plant in (PlantKind[])[PlantKind.Steady, PlantKind.Rigid, PlantKind.Elastic])
        {
            startS = CpuS;
            new Simulator(new District().Scenario(1) with { Plant = plant, RunInS = 0, DurationS = 3600 }).Run();
            Console.WriteLine($"The demo's district, {plant}, an hour: {CpuS - startS:0.0} s of CPU");
        }

        return Task.CompletedTask;
    }
}
