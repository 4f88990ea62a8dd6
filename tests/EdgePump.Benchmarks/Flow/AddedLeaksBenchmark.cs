using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Tables;

namespace EdgePump.Benchmarks.Flow;

/// <summary>How many leaks the flow watch finds, and how soon, when they are added to measured inflow.</summary>
internal sealed class AddedLeaksBenchmark : IBenchmark
{
    private const int Times = 100;

    private static readonly string[] Seasons = ["2015-01-15", "2015-04-15", "2015-07-15", "2015-10-15"];
    private static readonly DemandCalendar Dutch = new(FlowRecords.Amsterdam);

    public string Name => "flow-leaks";

    public string Description =>
        "Leaks added to measured inflow (outside data): 'seasons' (default), 'burgum' or 'zones'.";

    public Task RunAsync(string[] args)
    {
        Console.WriteLine(
            $"{"",-24}false alarms  found at 6/11/17/33/50/67/94 %          delay at 50 %, h   missed from 33 %");
        Action part = args.FirstOrDefault() switch { "burgum" => WholeRecord, "zones" => OtherZones, _ => FourSeasons };
        part();
        return Task.CompletedTask;
    }

    private static void FourSeasons()
    {
        FlowSeries burgum = FlowRecords.Vitens("Burgum");
        (FlowSeries, long)[] windows =
        [
            .. Seasons.Select(day => (burgum, (long)TimeZones.ParseIso(day, Dutch.Zone, "season"))),
        ];
        Outcome[] seasons = [.. windows.Select(window => Study([window], Dutch, new WatchOptions(), Times))];
        Array.ForEach([.. Seasons.Zip(seasons)], season => Print("from " + season.First, season.Second));
        Print("all three models",
            new([.. seasons.SelectMany(each => each.FalseAlarms)], [.. seasons.SelectMany(each => each.Leaks)]));
        foreach (FlowModel model in Enum.GetValues<FlowModel>())
        {
            Print($"{model} alone", Study(windows, Dutch, new WatchOptions { Models = [model] }, Times));
        }
    }

    private static void WholeRecord() =>
        Print("Burgum", Study(Windows(FlowRecords.Vitens("Burgum")), Dutch, new WatchOptions(), Times));

    private static void OtherZones()
    {
        const int FewerTimes = 10;
        Print("Grou", Study(Windows(FlowRecords.Vitens("Grou")), Dutch, new WatchOptions(), FewerTimes));
        Print(
            "Ferrara",
            Study(FlowRecords.Ferrara().SelectMany(Windows), new DemandCalendar(FlowRecords.Rome), new(), FewerTimes));
    }

    // Every four weeks of the record in turn, but for those with long gaps.
    private static IEnumerable<(FlowSeries Record, long FromS)> Windows(FlowSeries record)
    {
        const long TrainingS = AddedLeaks.TrainingDays * FlowSeries.DayS;
        const long WatchedS = AddedLeaks.WatchedDays * FlowSeries.DayS;
        for (long fromS = record.StartS + TrainingS; fromS + WatchedS <= record.EndS; fromS += WatchedS)
        {
            if (record.Between(fromS - TrainingS, fromS + WatchedS).DaysOfReadings >= 65)
            {
                yield return (record, fromS);
            }
        }
    }

    private static Outcome Study(
        IEnumerable<(FlowSeries Record, long FromS)> windows, DemandCalendar calendar, WatchOptions options, int times)
    {
        var outcome = new Outcome([], []);
        foreach ((FlowSeries record, long fromS) in windows)
        {
            var study = new AddedLeaks(record, fromS, calendar, options);
            outcome.FalseAlarms.Add(study.FalseAlarms.Count);
            outcome.Leaks.AddRange(study.Run(times));
        }

        return outcome;
    }

    private static void Print(string label, Outcome outcome)
    {
        double Found(int size) =>
            outcome
                .Leaks.Where(leak => leak.Eighteenths == size)
                .Average(leak => double.IsFinite(leak.DelayH) ? 100 : 0);
        double Delay(double growthH) => GapStatistics.Median(
            outcome.Leaks.Where(leak => leak.Eighteenths == 9 && leak.GrowthH == growthH)
                .Select(leak => Math.Min(leak.DelayH, 24)));
        LeakResult[] large = [.. outcome.Leaks.Where(leak => leak.Eighteenths >= 6)];
        LeakResult[] missed = [.. large.Where(leak => double.IsInfinity(leak.DelayH))];
        Console.WriteLine($"{label,-24}{outcome.FalseAlarms.Average(),4:0.00} x {outcome.FalseAlarms.Count,-5}"
            + string.Concat(AddedLeaks.Sizes.Select(size => $"{Found(size),6:0.0}"))
            + $"  sudden {Delay(0.1):0.00}, 6 h {Delay(6):0.00}  {missed.Length} of {large.Length}, "
            + $"{missed.Count(leak => leak.IsInEarlierAlarm)} of them held by an earlier alarm");
    }

    private sealed record Outcome(List<int> FalseAlarms, List<LeakResult> Leaks);
}
