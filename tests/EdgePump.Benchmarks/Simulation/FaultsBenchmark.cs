using System.Collections.Concurrent;
using System.CommandLine;
using System.Diagnostics;
using EdgePump.Benchmarks.Simulation.Campaign;
using EdgePump.Common;
using EdgePump.Simulation.Rules;

namespace EdgePump.Benchmarks.Simulation;

/// <summary>
/// The fault campaign: runs a <see cref="CampaignRun"/> for each of many seeds, lists those that break a rule, and
/// counts them by fault, mode, plant and sensors.
/// </summary>
internal sealed class FaultsBenchmark : IBenchmark
{
    private readonly Option<int?> _count = new("--count") { Description = "By default 2,000 faulty or 500 others." };
    private readonly Option<int> _firstSeed = new("--first-seed") { DefaultValueFactory = _ => 1 };
    private readonly Option<bool> _healthy = new("--healthy") { Description = "Fires, bursts and the like; no fault." };
    private readonly Option<bool> _quiet = new("--quiet") { Description = "No fault, and no event." };
    private readonly Option<string> _only = new("--only") { Description = "Only runs whose line has this text." };
    private readonly Option<string> _out = new("--out") { Description = "A folder for the scenarios that fail." };
    private readonly Option<bool> _saveAll = new("--save-all") { Description = "Save those that pass too." };

    public string Name => "faults";

    public string Description => "Seeded runs on random plants, each with one fault or none, judged by the rules.";

    public async Task RunAsync(string[] args)
    {
        var command = new RootCommand(Description) { _count, _firstSeed, _healthy, _quiet, _only, _out, _saveAll };
        command.SetAction(Run);
        await command.Parse(args).InvokeAsync();
    }

    private static void Tally(string title, List<Outcome> outcomes, Func<CampaignRun, IEnumerable<string>> groupsOf)
    {
        Console.WriteLine($"\n{title,-28}{"runs",6}{"failed",8}  by rule");
        var groups = outcomes
            .SelectMany(outcome => groupsOf(outcome.Run).Select(name => (Name: name, Outcome: outcome)))
            .GroupBy(member => member.Name, member => member.Outcome);
        foreach (var group in groups.OrderBy(group => group.Key, StringComparer.Ordinal))
        {
            string rules = string.Join(", ", group.SelectMany(outcome => outcome.Rules).CountBy(rule => rule)
                .OrderBy(tally => tally.Key, StringComparer.Ordinal)
                .Select(tally => $"{tally.Key} {tally.Value}"));
            int failed = group.Count(outcome => outcome.HasFailed);
            Console.WriteLine($"{group.Key,-28}{group.Count(),6}{failed,8}  {rules}");
        }
    }

    private static void Summarise(List<Outcome> outcomes)
    {
        Tally("What happens", outcomes, run => [run.Kind]);
        Tally("Mode", outcomes, run => [run.Mode]);
        Tally("Plant", outcomes, run => [run.Plant]);
        Tally("Sensors", outcomes, run => [run.Design.Sensors.Name]);
        Tally("With", outcomes, run => run.Design.Sensors.Extras);
        Console.WriteLine($"\n{"Rule",-28}{"failed",14}");
        foreach (string rule in Enum.GetValues<Rule>().Select(BrokenRule.NameOf).Append(Outcome.Unsolved))
        {
            Console.WriteLine($"{rule,-28}{outcomes.Count(outcome => outcome.Rules.Contains(rule)),14}");
        }
    }

    private static Outcome OutcomeOf(CampaignRun run)
    {
        try
        {
            List<BrokenRule> broken = run.FindBrokenRules();
            string text = string.Join(" ", broken.Select(each => $"{each.Name} at {each.TimeS:0} s: {each.Text}"));
            return new Outcome(run, [.. broken.Select(each => each.Name).Distinct()], text);
        }
        catch (CannotCompleteException failure)
        {
            return new Outcome(run, [Outcome.Unsolved], $"{Outcome.Unsolved}: {failure.Message}");
        }
    }

    private (string Name, Func<int, CampaignRun> Make, int Count) KindOf(ParseResult parsed)
    {
        if (parsed.GetValue(_quiet))
        {
            return ("quiet", CampaignRun.Quiet, 500);
        }

        return parsed.GetValue(_healthy) ? ("healthy", CampaignRun.Healthy, 500) : ("faulty", CampaignRun.Faulty, 2000);
    }

    private void Run(ParseResult parsed)
    {
        (string kind, Func<int, CampaignRun> make, int usualCount) = KindOf(parsed);
        var watch = Stopwatch.StartNew();
        IEnumerable<int> seeds = Enumerable.Range(parsed.GetValue(_firstSeed), parsed.GetValue(_count) ?? usualCount);
        IEnumerable<Outcome> inOrder = Partitioner.Create(seeds, EnumerablePartitionerOptions.NoBuffering)
            .AsParallel().AsOrdered().WithMergeOptions(ParallelMergeOptions.NotBuffered)
            .Select(make)
            .Where(run => run.ToString().Contains(parsed.GetValue(_only) ?? "", StringComparison.Ordinal))
            .Select(OutcomeOf);
        List<Outcome> outcomes = [];
        foreach (Outcome outcome in inOrder)
        {
            outcomes.Add(outcome);
            if (outcome.HasFailed)
            {
                Console.WriteLine($"{outcome.Run} | {outcome.Text}");
            }

            if (parsed.GetValue(_out) is { } folder && (outcome.HasFailed || parsed.GetValue(_saveAll)))
            {
                string path = Path.Combine(folder, $"{kind}-{outcome.Run.Seed}.toml");
                OutputFile.WriteText(path, writer => writer.Write(outcome.Run.Toml));
            }
        }

        Summarise(outcomes);
        int failed = outcomes.Count(outcome => outcome.HasFailed);
        Console.WriteLine($"\n{failed} of {outcomes.Count} {kind} runs failed, in "
            + $"{watch.Elapsed.TotalSeconds:0} s and {Environment.CpuUsage.TotalTime.TotalSeconds:0} s of CPU.");
    }

    private sealed record Outcome(CampaignRun Run, IReadOnlyList<string> Rules, string Text)
    {
        /// <summary>Stands for a rule where the plant's flows did not balance.</summary>
        public const string Unsolved = "plant_unsolved";

        public bool HasFailed => Rules.Count > 0;
    }
}
