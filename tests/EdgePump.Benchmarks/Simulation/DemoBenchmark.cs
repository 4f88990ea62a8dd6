using System.Globalization;
using EdgePump.Bursts;
using EdgePump.Cli.Commands.Demo;
using EdgePump.Companion.Sites;
using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Design;

namespace EdgePump.Benchmarks.Simulation;

/// <summary>Runs the headless demo for many seeds, and prints how often and how closely its burst is located.</summary>
internal sealed class DemoBenchmark : IBenchmark
{
    public string Name => "demo";

    public string Description =>
        "How well the demo finds its burst, over seeds. Arguments: [SEEDS [FIRST]] [--network NET.inp] "
        + "[--at-h H] [--model-error PCT] [--size SHARE] [--repair-at-s S] [--in-memory] [--each]";

    public async Task RunAsync(string[] args)
    {
        string? ValueOf(string option) => args.SkipWhile(argument => argument != option).ElementAtOrDefault(1);
        double? NumberOf(string option) =>
            ValueOf(option) is { } text ? double.Parse(text, CultureInfo.InvariantCulture) : null;

        int[] numbers = [.. args.TakeWhile(argument => !argument.StartsWith('-'))
            .Select(argument => int.Parse(argument, CultureInfo.InvariantCulture))];
        int count = numbers.Length > 0 ? numbers[0] : 50;
        int firstSeed = numbers.Length > 1 ? numbers[1] : 1;
        DirectoryInfo folder = Directory.CreateTempSubdirectory("edgepump-benchmark-");
        string? path = ValueOf("--network");
        double? hour = NumberOf("--at-h");
        string? plantPath = path is not null && hour is { } atH ? WriteModelAt(path, atH, folder) : path;
        SiteDesign design = plantPath is null
            ? DemoSite.OfDistrict(firstSeed, DemoSite.FixedNow)
            : SiteDesigner.Design(plantPath, DemoSite.FixedNow);
        DemoRun first = DemoSite.NewRun(
            design.WithModelError(NumberOf("--model-error") ?? 0), firstSeed, folder.FullName, out _);
        folder.Delete(recursive: true);

        // The locator keeps the model as it is at time 0, as the companion does all day.
        PipeNetwork known = path is null ? first.Network : InpFile.Read(path);
        Site site = first.Site with { Bursts = first.Site.Bursts! with { Network = known } };

        List<(DemoRun Run, double ProcessorS)> runs = [];
        foreach (int seed in Enumerable.Range(firstSeed, count))
        {
            TimeSpan before = Environment.CpuUsage.TotalTime;
            var run = new DemoRun(first.Design, site, seed);
            run.Burst = run.Burst with { Coefficient = run.Burst.Coefficient * (NumberOf("--size") ?? 1) };
            run.RepairAtS = NumberOf("--repair-at-s") ?? run.RepairAtS;
            await (args.Contains("--in-memory")
                ? Task.Run(() => HeadlessDemo.Run(run, null, CancellationToken.None))
                : HeadlessDemo.RunOverBrokerAsync(run, CancellationToken.None));
            runs.Add((run, (Environment.CpuUsage.TotalTime - before).TotalSeconds));
            bool isFlawless = run.LocatedBursts is [var only] && run.IsInSet(only) && run.BurstsAfterRepair == 0;
            if (args.Contains("--each") || !isFlawless)
            {
                Console.WriteLine(
                    $"seed {seed}: {string.Join("; ", run.LocatedBursts.Select(burst => Describe(run, burst)))}; "
                        + $"others: {string.Join(' ', run.OtherEvents.Select(other => other.Kind))}");
            }
        }

        Console.WriteLine($"Stations: {first.Design.Stations.Count}, sensors: {first.Site.Bursts?.Sensors.Count}");
        Report([.. runs.Select(each => each.Run)]);
        Console.WriteLine(
            $"Processor time of one run: median {Median(runs.Select(each => each.ProcessorS)):0.0} s, "
                + $"longest {runs.Max(each => each.ProcessorS):0.0} s");
    }

    // A model that starts with the demands, levels and switched links that this one has at that hour.
    private static string WriteModelAt(string path, double hour, DirectoryInfo folder)
    {
        long timeS = (long)(hour * 3600);
        PipeNetwork model = InpFile.Read(path);
        var run = new ExtendedPeriodRun(model) { EndS = timeS };
        while (run.TimeS < timeS && run.SolveNext())
        {
            // Only the last step's state is wanted.
        }

        foreach (Tank tank in model.Tanks)
        {
            tank.InitialLevelM = Math.Clamp(run.Solver.PressureM(tank), tank.MinLevelM, tank.MaxLevelM);
        }

        // A check valve, or the pipe of a full tank, shuts by itself and must be free to open again.
        foreach (Link link in model.Links)
        {
            if (link is Pump or Pipe { HasCheckValve: false, From: Junction, To: Junction })
            {
                link.InitialStatus = run.Solver.StatusOf(link);
            }
        }

        model.Times.StartLater(timeS);
        string written = Path.Combine(folder.FullName, "later.inp");
        InpFile.Write(model, written);
        return written;
    }

    private static string Describe(DemoRun run, PressureEvent burst) =>
        $"{burst.Arrivals.Count} arrivals, {burst.Region?.AreaKm2:0.00} km2, "
        + $"inside {burst.Region?.Contains(run.TruePosition)}, "
        + $"{run.LocationErrorM(burst.Region?.Best):0} m off, "
        + $"{run.LocationErrorM(burst.Pipes?.Best.Position):0} m with the network, in the set {run.IsInSet(burst)}";

    // A burst that was not found counts as the worst.
    private static double Median(IEnumerable<double> values)
    {
        List<double> sorted =
        [
            .. values.Select(value => double.IsNaN(value) ? double.PositiveInfinity : value).Order(),
        ];
        return (sorted[(sorted.Count - 1) / 2] + sorted[sorted.Count / 2]) / 2;
    }

    private static void Report(List<DemoRun> runs)
    {
        var regions = runs.ConvertAll(run =>
            (Run: run, Fix: run.LocatedBursts is [var burst, ..] ? burst.Region : null));
        var pipes = runs.ConvertAll(run => (Run: run, Fix: run.LocatedBursts is [var burst, ..] ? burst.Pipes : null));
        List<DemoStationResult> stations = [.. runs.SelectMany(run => run.Stations)];
        int single = runs.Count(run =>
            run.LocatedBursts.Count == 1 && run.OtherEvents.All(other => other.Kind != PressureEventKind.Burst));
        int inSet = runs.Count(run => run.LocatedBursts is [var burst, ..] && run.IsInSet(burst));
        Console.WriteLine($"Exactly one burst: {single} of {runs.Count}");
        Console.WriteLine(
            $"Without the network: truth inside "
                + $"{regions.Count(each => each.Fix?.Contains(each.Run.TruePosition) ?? false)}, "
                + $"median region {Median(regions.Select(each => each.Fix?.AreaKm2 ?? double.NaN)):0.00} km2, "
                + $"median miss {Median(regions.Select(each => each.Run.LocationErrorM(each.Fix?.Best))):0} m");
        Console.WriteLine($"With the network: truth in the set {inSet}, "
            + $"median set {Median(pipes.Select(each => each.Fix?.CandidateLengthM ?? double.NaN)):0} m, "
            + $"median miss {Median(pipes.Select(each => each.Run.LocationErrorM(each.Fix?.Best.Position))):0} m");
        double[] flowsM3h = [.. pipes.Select(each => each.Fix?.FlowM3h ?? double.NaN).Where(double.IsFinite)];
        Console.WriteLine($"Median estimated flow: {Median(flowsM3h.DefaultIfEmpty(double.NaN)):0} m3/h");
        Console.WriteLine($"Repairs that raised a burst: {runs.Count(run => run.BurstsAfterRepair > 0)}");
        Console.WriteLine($"Pump starts: {stations.Sum(station => station.PumpStarts)}");
        Console.WriteLine($"Largest clock error: {stations.Max(station => station.ClockErrorMs):0.0} ms");
    }
}
