using EdgePump.Planning;

namespace EdgePump.Benchmarks.Planning;

internal sealed class ClosedLoopBenchmark : IBenchmark
{
    private const int Hours = 48;
    private const int ReplanH = 6;

    public string Name => "plan-closed-loop";

    public string Description => "Six stations follow plans for two days, with demand 5 % off the forecast.";

    public Task RunAsync(string[] args)
    {
        var random = new Random(5);
        double[] hourly =
        [
            .. Enumerable
                .Range(0, Hours + 1)
                .Select(_ => MathNet.Numerics.Distributions.Normal.Sample(random, 1, 0.05)),
        ];
        Run("5 % above", _ => 1.05);
        Run("5 % below", _ => 0.95);
        Run("5 % at random, by the hour", timeS => hourly[(int)(timeS / 3600)]);
        return Task.CompletedTask;
    }

    private static void Run(string label, Func<double, double> demandFactor)
    {
        var loop = new ClosedLoop(PlanSamples.FourReservoirs, demandFactor);
        loop.Simulator.RunUntil(0);
        int lowered = 0;
        for (int hour = 0; hour < Hours; hour += ReplanH)
        {
            lowered += loop.Replan(SolveOptions.Quick).LoweredShare > 0 ? 1 : 0;
            loop.Simulator.RunUntil(3600 * (hour + ReplanH));
        }

        string levels = string.Join(", ", loop.LowestM.Zip(loop.HighestM, (low, high) => $"{low:0.00}-{high:0.00}"));
        Console.WriteLine(
            $"{label}: levels {levels} m; least margin {loop.SmallestMarginM:0.00} m; "
                + $"{lowered} of {Hours / ReplanH} plans with a lowered recovery");
    }
}
