using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Common;
using static EdgePump.ZoneFlow.Tests.Town;

namespace EdgePump.ZoneFlow.Tests;

public sealed class SavedWatchTests
{
    private static string Version1 =>
        File.ReadAllText(Repository.PathOf("tests/EdgePump.ZoneFlow.Tests/watch-v1.json"));

    [Fact]
    public void A_restart_every_day_changes_no_alarm()
    {
        FlowSeries flow = Inflow(38).Leak(At(29, 10), At(31, 20), 20).Leak(At(36, 12), At(36, 19), 40);
        InflowWatch watch = InflowWatch.Train(flow.Before(At(28)), Calendar);
        foreach (double[] day in flow.Between(At(28), flow.EndS).Values.Chunk(101))
        {
            watch = SavedWatch.FromJson(SavedWatch.ToJson(watch), Calendar, new WatchOptions());
            Array.ForEach(day, value => watch.Add(value));
        }

        Assert.Equal(2, watch.Alarms.Count);
        Assert.Equal(flow.Alarms().Select(Summary), watch.Alarms.Select(Summary));
    }

    [Fact]
    public void Models_saved_as_version_1_still_find_a_burst()
    {
        InflowWatch watch = SavedWatch.FromJson(Version1, Calendar, new WatchOptions());
        FlowSeries later = Inflow(18, 3600).Leak(At(17, 2), At(18), 50).Between(watch.NextS, At(18));
        Array.ForEach(later.Values, value => watch.Add(value));
        Assert.Equal([At(14, 3), At(17, 3)], watch.Alarms.Select(alarm => alarm.StartS));
    }

    [Fact]
    public void Version_1_is_written_back_exactly_as_it_was_read() =>
        Assert.Equal(Version1.Trim(), SavedWatch.ToJson(SavedWatch.FromJson(Version1, Calendar, new WatchOptions())));

    [Fact]
    public void Newer_or_damaged_models_are_refused()
    {
        Assert.Throws<CannotCompleteException>(() => SavedWatch.FromJson("""{"version":2}""", Calendar, new()));
        Assert.Throws<InputException>(() => SavedWatch.FromJson(Version1[..5000], Calendar, new()));
        Assert.Throws<InputException>(() =>
            SavedWatch.FromJson(Version1.Replace("\"step_s\":3600", "\"step_s\":900"), Calendar, new()));
    }

    private static object Summary(FlowAlarm alarm) =>
        (alarm.StartS, alarm.EndS, alarm.State, Math.Round(alarm.Excess, 6));
}
