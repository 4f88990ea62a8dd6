using System.Diagnostics;
using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EdgePump.Benchmarks.Estimation;

internal sealed class FilterStepBenchmark : IBenchmark
{
    private const int StepS = 600, Steps = 72, WarmUpSteps = 12;

    public string Name => "filter-step";

    public string Description =>
        "One step of the demand filter on L-Town and Net6, with every head's and flow's uncertainty.";

    public Task RunAsync(string[] args)
    {
        Array.ForEach(["L-Town", "Net6"], Measure);
        return Task.CompletedTask;
    }

    private static void Measure(string name)
    {
        PipeNetwork network = InpFile.Read(ReferenceData.PathOf($"networks/{name}.inp"));
        Sensor[] sensors =
        [
            .. network.Nodes.Where(node => node is Tank || node.Index % 20 == 0).Select(Sensor.HeadAt),
            .. network
                .Links.Where(link => link is Pump || link.From is Reservoir || link.To is Reservoir)
                .Select(Sensor.FlowIn),
        ];
        var filter = new DemandFilter(network, sensors);
        List<(double WallMs, double CpuMs)> times = [];
        foreach (Moment moment in Simulate(network, sensors).ToList())
        {
            long started = Stopwatch.GetTimestamp();
            TimeSpan cpu = Environment.CpuUsage.TotalTime;
            filter.Predict(moment);
            filter.State();
            filter.Correct(moment);
            times.Add(
                (
                    Stopwatch.GetElapsedTime(started).TotalMilliseconds,
                    (Environment.CpuUsage.TotalTime - cpu).TotalMilliseconds));
        }

        times = times[WarmUpSteps..];
        Console.WriteLine(
            $"{name}, {sensors.Length} sensors: "
                + $"wall median {times.Select(time => time.WallMs).Median():0.0} ms, longest "
                + $"{times.Max(time => time.WallMs):0.0} ms; CPU mean {times.Average(time => time.CpuMs):0.0} ms");
    }

    /// <summary>The truth draws a fifth more than the model, with a swing that the model lacks.</summary>
    private static IEnumerable<Moment> Simulate(PipeNetwork network, Sensor[] sensors)
    {
        var truth = new SteeredRun(network);
        var random = new Random(1);
        for (long timeS = 0; timeS < Steps * StepS; timeS += StepS)
        {
            truth.Solver.SetDemandScale(1.2 + (0.1 * Math.Sin(timeS / 9000.0)));
            for (truth.Solver.Settle(); truth.TimeS < timeS; truth.Solver.Settle())
            {
                truth.StepTowards(timeS);
            }

            yield return new Moment(
                timeS,
                Array.ConvertAll(sensors, sensor => new Observation(
                    sensor,
                    Normal.Sample(
                        random, sensor.ValueIn(truth.Solver), sensor.Quantity == Quantity.Head ? 0.1 : 1 / 3600.0))));
        }
    }
}
