using EdgePump.Simulation;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Simulation;

/// <summary>
/// Measures how well stations keep the companion's time over links of several qualities, for 50 seeds each.
/// </summary>
internal sealed class ClockBenchmark : IBenchmark
{
    private const int Seeds = 50;

    public string Name => "clock";

    public string Description =>
        "The error and the stated uncertainty of real stations' clocks, on simulated links and crystals.";

    public Task RunAsync(string[] args)
    {
        var jittery = new LinkQuality { UpDelayMs = 5, DownDelayMs = 5, JitterMs = 35 };
        Measure("5 to 40 ms each way", jittery);
        Measure("the same with 30 % loss", jittery with { LossPct = 30 });
        Measure("105 to 140 ms up, 5 to 40 ms down", jittery with { UpDelayMs = 105 });
        Measure("0.2 to 1 ms each way", new LinkQuality { UpDelayMs = 0.2, DownDelayMs = 0.2, JitterMs = 0.8 });
        Measure("5 to 40 ms, after an hour without a link", jittery, holdoverS: 3600);
        return Task.CompletedTask;
    }

    // Minutes 5 to 20, or the end of a holdover that follows them.
    private static void Measure(string name, LinkQuality link, double holdoverS = 0)
    {
        List<(double ErrorMs, double UncertaintyMs)> samples = [];
        for (int seed = 1; seed <= Seeds; seed++)
        {
            Scenario scenario = BenchScenario.Create("sim", "a") with { Seed = seed, Link = link, StepS = 0.25 };
            var simulator = new Simulator(scenario.WithSetting("sample.period_s", 0.25));
            SimulatedStation station = simulator.RunUntil(300)["a"];
            void Sample() => samples.Add((Math.Abs(station.ClockErrorMs), station.ClockUncertaintyMs));
            if (holdoverS > 0)
            {
                simulator.RunUntil(1200).Broker.IsUp = false;
                simulator.RunFor(holdoverS);
                Sample();
            }
            else
            {
                simulator.Every(1, Sample);
                simulator.RunUntil(1200);
            }
        }

        double[] errors = [.. samples.Select(sample => sample.ErrorMs).Order()];
        Console.WriteLine(
            $"{name}: 95 % within {errors[errors.Length * 95 / 100]:0.00} ms, largest {errors[^1]:0.00} ms, "
                + $"mean stated {samples.Average(sample => sample.UncertaintyMs):0.0} ms, "
                + $"covered {samples.Count(sample => sample.ErrorMs <= sample.UncertaintyMs)} of {samples.Count}");
    }
}
