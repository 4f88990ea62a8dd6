using System.Diagnostics;
using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EdgePump.Benchmarks.Estimation;

internal sealed class FilterStepBenchmark : IBenchmark
{
    private const int StepS = 600;
    private const int Steps = 72;
    private const int WarmUpSteps = 12;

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
            double wallMs = Stopwatch.GetElapsedTime(started).TotalMilliseconds;
            double cpuMs = (Environment.CpuUsage.TotalTime - cpu).TotalMilliseconds;
            times.Add((wallMs, cpuMs));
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
        var noise = new SensorNoise();
        Observation Read(Sensor sensor) =>
            new(sensor, Normal.Sample(random, sensor.ValueIn(truth.Solver), noise.SdOf(sensor)));

        for (long timeS = 0; timeS < Steps * StepS; timeS += StepS)
        {
            truth.Solver.SetDemandScale(1.2 + (0.1 * Math.Sin(timeS / 9000.0)));
            truth.Solver.Settle();
            while (truth.TimeS < timeS)
            {
                truth.StepTowards(timeS);
                truth.Solver.Settle();
            }

            yield return new Moment(timeS, Array.ConvertAll(sensors, Read));
        }
    }
}
