using System.Globalization;
using EdgePump.Common;
using EdgePump.Rehearsal.Design;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Simulation;

/// <summary>Equips models with stations, and runs the day that <c>demo --network --write</c> leaves for each.</summary>
internal sealed class RehearsalBenchmark : IBenchmark
{
    private const int AlarmsShown = 6;
    private const double ModelErrorPct = 10;

    public string Name => "rehearsal";

    public string Description =>
        "A simulated day on each model. Arguments: NET.inp... [--elastic] [--model-error] [--hours=H]";

    public Task RunAsync(string[] args)
    {
        foreach (string path in args.Where(argument => !argument.StartsWith('-')))
        {
            DirectoryInfo folder = Directory.CreateTempSubdirectory("edgepump-");
            try
            {
                Rehearse(path, folder.FullName, args);
            }
            catch (Exception failure) when (failure is CannotCompleteException or InputException)
            {
                Console.WriteLine($"{Path.GetFileName(path)}: {failure.Message}");
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        }

        return Task.CompletedTask;
    }

    private static double ProcessorS() => Environment.CpuUsage.TotalTime.TotalSeconds;

    private static void Rehearse(string path, string folder, string[] args)
    {
        double startS = ProcessorS();
        SiteDesign design = SiteDesigner.Design(path, DateTimeOffset.UtcNow)
            .WithModelError(args.Contains("--model-error") ? ModelErrorPct : 0);
        double designedS = ProcessorS();
        Scenario scenario = args.Contains("--elastic") ? design.Scenario : RehearsedDay.WrittenScenario(design, folder);
        if (args.FirstOrDefault(argument => argument.StartsWith("--hours=", StringComparison.Ordinal)) is { } hours)
        {
            scenario = scenario with { DurationS = 3600 * double.Parse(hours[8..], CultureInfo.InvariantCulture) };
        }

        var day = new RehearsedDay(scenario);
        Console.WriteLine(
            $"{design.Name}: {design.Duties.Count} of {scenario.Stations.Count} stations control, "
            + $"{day.Alarms.Count()} alarms, worst mean error {day.WorstMeanErrorM:0.000} m, "
            + $"tanks {day.TankMarginM:0.00} m inside their limits. "
            + $"Processor time: {designedS - startS:0.0} s to design, {ProcessorS() - designedS:0} s to run.");
        IEnumerable<string> unsteady = design.Gains.Values.Select(result => result.Objection).OfType<string>();
        foreach (string line in unsteady.Concat(day.Alarms.Take(AlarmsShown)).Concat(day.Simulator.Plant.Warnings))
        {
            Console.WriteLine($"  {line}");
        }
    }
}
