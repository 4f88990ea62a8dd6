using System.Diagnostics;
using System.Globalization;
using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;
using NodaTime;

namespace EdgePump.Benchmarks.Flow;

/// <summary>
/// A year of L-Town (simulated by the BattLeDIM organisers): the time it takes, and which abrupt leaks are found.
/// </summary>
internal sealed class WatchBenchmark : IBenchmark
{
    public string Name => "flow-watch";

    public string Description => "Time to train and to watch a year, and BattLeDIM's abrupt leaks (outside data).";

    public Task RunAsync(string[] args)
    {
        Speed(FlowRecords.Vitens("Burgum"));
        AbruptLeaks(FlowRecords.LTown());
        return Task.CompletedTask;
    }

    private static void Speed(FlowSeries record)
    {
        long fromS = record.StartS + (42 * FlowSeries.DayS);
        var clock = Stopwatch.StartNew();
        InflowWatch watch = InflowWatch.Train(record.Before(fromS), new DemandCalendar(FlowRecords.Amsterdam));
        Console.WriteLine($"Training on six weeks of 5-minute readings: {clock.Elapsed.TotalSeconds:0.00} s, "
            + $"peak memory of the process {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:0} MB");
        clock.Restart();
        Array.ForEach(record.Between(fromS, fromS + (365 * FlowSeries.DayS)).Values, flow => watch.Add(flow));
        Console.WriteLine(
            $"Watching a year, with weekly retraining: {clock.Elapsed.TotalSeconds:0.00} s, {watch.Alarms.Count} alarms"
        );
    }

    // The first leak starts on 15 January, which leaves two weeks to train on.
    private static void AbruptLeaks(FlowSeries record)
    {
        long fromS = record.StartS + (14 * FlowSeries.DayS);
        InflowWatch watch = InflowWatch.Train(record.Before(fromS), new DemandCalendar(DateTimeZone.Utc));
        Array.ForEach(record.Between(fromS, record.EndS).Values, flow => watch.Add(flow));
        HashSet<FlowAlarm> others = [.. watch.Alarms];
        IEnumerable<string[]> leaks = File.ReadLines(ReferenceData.PathOf("flows/battledim/leakages_info.yalm"))
            .Select(line => line.Split(',', StringSplitOptions.TrimEntries));

        // The cells are the pipe, the start, the end, the diameter in m, the kind and the peak.
        foreach (string[] leak in leaks.Where(cells => cells is [_, _, _, _, "abrupt", _]))
        {
            long startS = DateTimeOffset
                .Parse(leak[1], CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal)
                .ToUnixTimeSeconds();
            FlowAlarm? alarm = watch.Alarms.FirstOrDefault(each =>
                each.StartS >= startS && each.StartS < startS + (3 * FlowSeries.DayS));
            others.RemoveWhere(each => each == alarm);
            double diameterMm = 1000 * double.Parse(leak[3], CultureInfo.InvariantCulture);
            string outcome = alarm is null
                ? "no alarm in three days"
                : $"after {(alarm.StartS - startS) / 3600.0:0.0} h by {alarm.Model}, excess {alarm.Excess:0.0} m3/h";
            Console.WriteLine($"{leak[0]}, {diameterMm:0} mm, {leak[1]}: {outcome}");
        }

        Console.WriteLine(
            $"{others.Count} other alarms, beside 10 growing leaks; "
                + $"mean inflow {GapStatistics.Mean(record.Values):0} m3/h");
    }
}
