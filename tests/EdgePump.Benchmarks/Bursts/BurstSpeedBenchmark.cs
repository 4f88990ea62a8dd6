using System.Diagnostics;
using EdgePump.Bursts;
using EdgePump.Hydraulics;

namespace EdgePump.Benchmarks.Bursts;

/// <summary>Times the set-up of a site and the location of one burst, on a large network and a medium one.</summary>
internal sealed class BurstSpeedBenchmark : IBenchmark
{
    private const int Bursts = 9;

    public string Name => "burst-speed";

    public string Description => "Time to the first answer on Net6, and to the refined one on L-Town.";

    public Task RunAsync(string[] args)
    {
        Measure("Net6", sensors: 40, matchesWaveforms: false, largestM3s: 0.15);
        Measure("L-Town", sensors: 12, matchesWaveforms: true, largestM3s: 0.025);
        return Task.CompletedTask;
    }

    // Each burst gets a new watch, so nothing is cached; the first also pays for compiling the code.
    private static void Measure(string name, int sensors, bool matchesWaveforms, double largestM3s)
    {
        PipeNetwork network = InpFile.Read(ReferenceData.PathOf($"networks/{name}.inp"));
        List<Junction> junctions = [.. network.Junctions];
        List<string> nodes = [.. Enumerable.Range(0, sensors)
            .Select(index => junctions[((2 * index) + 1) * junctions.Count / (2 * sensors)].Id)];
        List<(double SetupMs, double AnswerMs)> runs = [];
        for (int seed = 1; runs.Count < Bursts; seed++)
        {
            var burst = new SimulatedBurst(network, nodes, seed, largestM3s);
            long start = Stopwatch.GetTimestamp();
            var watch = new BurstWatch(LocationStudy.SiteOf(network, nodes)) { MatchesWaveforms = matchesWaveforms };
            double setupMs = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
            burst.Report(watch, periodS: 0.05);
            start = Stopwatch.GetTimestamp();
            IEnumerable<PressureEvent> bursts = watch.Finish().Where(each => each.Kind == PressureEventKind.Burst);
            if (bursts.Any(each => each.Pipes?.UsedWaveforms == matchesWaveforms))
            {
                runs.Add((setupMs, Stopwatch.GetElapsedTime(start).TotalMilliseconds));
            }
        }

        Console.WriteLine(
            $"{name}, {network.Pipes.Count()} pipes, {sensors} sensors, "
                + $"by {(matchesWaveforms ? "waveforms" : "arrivals")}: "
                + $"answer {LocationTrial.Quantile(runs.Select(run => run.AnswerMs), 0.5):0} ms at the median, "
                + $"{runs[0].AnswerMs:0} ms the first, "
                + $"{runs.Max(run => run.AnswerMs):0} ms at most; setting up the site "
                + $"{LocationTrial.Quantile(runs.Select(run => run.SetupMs), 0.5):0} ms");
    }
}
