using System.Text.RegularExpressions;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.History;
using EdgePump.Companion.Reports;
using EdgePump.Companion.Storage;

namespace EdgePump.Dashboard.Tests;

public class OutageTests(Chromium browser) : IClassFixture<Chromium>
{
    private const long MinuteMs = TimeSpan.MillisecondsPerMinute;
    private const string Pressure = "Pressure over time";
    private const string SiteText = """
        site = { id = "bench" }
        stations = [{ id = "north" }, { id = "new" }]
        """;

    private static readonly DateTimeOffset Noon = new(2026, 6, 1, 12, 0, 0, TimeSpan.Zero);

    [SkippableFact]
    public async Task A_station_that_is_back_for_40_s_between_two_outages_is_a_dot_between_two_breaks()
    {
        Chromium.Require();
        await using ClockedSite site = await ClockedSite.StartAsync(SiteText, Noon);
        long fromTMs = Noon.AddHours(-23).ToUnixTimeMilliseconds();
        RecordedRow Minute(int minute, double coveredS, double endM) => new(
            fromTMs + (minute * MinuteMs),
            new Dictionary<string, double> { ["covered_s"] = coveredS, ["end_m"] = endM },
            default);
        RecordedRow[] minutes =
        [
            .. Enumerable.Range(0, 600).Select(minute => Minute(minute, 60, 30)),
            Minute(660, coveredS: 40, endM: 27),
            .. Enumerable.Range(720, 650).Select(minute => Minute(minute, 60, 31)),
        ];
        var request = new MinutesRequest(fromTMs, fromTMs + (1370 * MinuteMs));
        await site.Get<Store>()
            .WriteAsync(sql => MinuteBackfill.Add(sql, "north", request, new HistoryAnswer("", minutes, "")));

        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north");
        await tab.SeesAsync("Nothing is stored");
        await tab.Button("24 h").ClickAsync();
        await tab.ChartShowsAsync(
            Pressure, "plot => plot.data?.[0].y.map(y => y ?? 'gap').join().includes('30,gap,27,gap,31') ?? false");
        await Expect(tab.Chart(Pressure).Locator(".point")).ToHaveCountAsync(1);
        await tab.CheckLayoutAsync("trend-outages");

        // Nothing of a new station is aggregated yet.
        site.SendTelemetry("new", new { end_m = 33 });
        await tab.Page.GotoAsync("/stations/new");
        await Expect(tab.Chart(Pressure)).ToBeVisibleAsync();
        await tab.Button("30 days").ClickAsync();
        await tab.SeesAsync("Means of each hour");
        await Expect(tab.Chart(Pressure).Locator(".point")).ToHaveCountAsync(1);
        await Expect(tab.Main).Not.ToContainTextAsync("Nothing is stored");

        // It has reported no counts, so the page claims none.
        await Expect(tab.Main).Not.ToContainTextAsync(new Regex(", +(late|lost)|pumps on"));
    }

    [SkippableFact]
    public async Task An_outage_of_42_s_lasts_42_s_in_the_history()
    {
        Chromium.Require();
        await using ClockedSite site = await ClockedSite.StartAsync(SiteText, Noon);
        await using Tab tab = await browser.OpenAsync(site.Url, "/alarms");
        AlarmManager alarms = site.Get<AlarmManager>();
        var offline = new AlarmKey("offline", "north");
        site.SendTelemetry("north", new { end_m = 30 });
        long heardTMs = site.NowTMs;

        site.NowTMs = heardTMs + 42_000;
        await Wait.UntilAsync(() => alarms.FindOpen(offline) is not null, "the alarm");
        await Wait.UntilAsync(
            () =>
            {
                // One reading counts for only 5 s, which the watch could miss on a busy machine.
                site.SendTelemetry("north", new { end_m = 30 });
                return !alarms.FindOpen(offline).Active;
            },
            "its end");
        Alarm alarm = alarms.Acknowledge(alarms.FindOpen(offline).Id, "test", note: null);

        // The clock has run on while the test waited.
        long lastedS = (alarm.ClearedTMs.Value - alarm.TMs) / 1000;
        Assert.InRange(lastedS, 42, (site.NowTMs - heardTMs + 1000) / 1000);
        await Expect(tab.Main.Locator("td[data-label=Lasted]")).ToHaveTextAsync($"{lastedS} s");
    }

    [SkippableFact]
    public async Task Two_outages_before_one_acknowledgement_do_not_count_the_hours_between_them()
    {
        Chromium.Require();
        await using ClockedSite site = await ClockedSite.StartAsync(SiteText, Noon);
        AlarmManager alarms = site.Get<AlarmManager>();
        var offline = new AlarmKey("offline", "mill");
        long firstTMs = Noon.AddDays(-1).ToUnixTimeMilliseconds();
        foreach (long tMs in new[] { firstTMs, firstTMs + (180 * MinuteMs) })
        {
            alarms.Raise(offline, AlarmSeverity.Warning, "The station is not reporting.", tMs);
            alarms.Clear(offline, tMs + 42_000);
        }

        alarms.Acknowledge(alarms.FindOpen(offline).Id, "test", note: null);

        await using Tab tab = await browser.OpenAsync(site.Url, "/alarms");
        await Expect(tab.Main.Locator("td[data-label=Lasted]")).ToHaveTextAsync("84 s in all, 2 times within 3 h");
        await tab.CheckLayoutAsync("alarms-closed");
    }

    [Fact]
    public void A_printed_trend_joins_no_minute_with_an_outage_to_its_neighbours()
    {
        double[] coveredS = [60, 58, 20, 60, 60];
        IEnumerable<TrendRow> minutes = coveredS.Select((covered, minute) =>
            new TrendRow(minute * MinuteMs, [minute], [0], [9]) { Resolution = Resolution.Minute, CoveredS = covered });

        List<TrendPoint> points = StoredPoints.Of(minutes, column: 0, maxGapMs: 0);

        Assert.Equal([0, 1, double.NaN, 2, double.NaN, 3, 4], points.Select(point => point.Value));
    }
}
