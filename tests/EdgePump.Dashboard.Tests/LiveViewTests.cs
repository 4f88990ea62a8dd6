using System.Text.RegularExpressions;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.History;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using Microsoft.Extensions.Hosting;

namespace EdgePump.Dashboard.Tests;

public class LiveViewTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string Pressure = "Pressure over time";
    private const string SpanS = "(new Date(plot.layout.xaxis.range[1]) - new Date(plot.layout.xaxis.range[0])) / 1000";

    [SkippableFact]
    public async Task Trends_grow_zoom_together_and_follow_the_chosen_unit()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        await using Tab tab = await browser.OpenAsync(site.Url);
        await tab.Link("North").ClickAsync();
        await tab.ChartShowsAsync(Pressure, "plot => plot.data.length > 0");
        int points = await tab.Chart(Pressure).EvaluateAsync<int>("plot => plot.data[0].y.length");
        await tab.ChartShowsAsync(
            Pressure, $"plot => plot.data[0].y.length > {points + 1} && Math.abs(plot.data[0].y.at(-1) - 30) < 1");
        await Expect(tab.Page.Locator(".keys li"))
            .ToContainTextAsync(["End", "Speed", "End P", "Discharge P", "End I", "Discharge I", "Feed-forward"]);

        await tab.Field("Pressure unit").SelectOptionAsync(new SelectOptionValue { Label = "psi" });
        await tab.ChartShowsAsync(Pressure, "plot => Math.abs(plot.data[0].y.at(-1) - 42.7) < 1.5");
        await tab.Page.ReloadAsync();
        await tab.SeesAsync("setpoint 42.7 psi");

        // The page listens for a drag a moment after the chart is drawn.
        await tab.ChartShowsAsync(Pressure, "plot => plot._ev.listenerCount('plotly_relayout') > 0");
        LocatorBoundingBoxResult area = await tab.Chart(Pressure).Locator(".nsewdrag").BoundingBoxAsync();
        await tab.Page.Mouse.MoveAsync(area.X + (area.Width * 0.8f), area.Y + 60);
        await tab.Page.Mouse.DownAsync();
        await tab.Page.Mouse.MoveAsync(area.X + area.Width - 1, area.Y + 60, new() { Steps = 4 });
        await tab.Page.Mouse.UpAsync();
        await tab.SeesAsync("Not live");
        await tab.ChartShowsAsync("Speed over time", $"plot => Math.abs({SpanS} - 60) < 2");
        await tab.Button("Back to live").ClickAsync();
        await tab.ChartShowsAsync(Pressure, $"plot => {SpanS} == 300");
    }

    [SkippableFact]
    public async Task A_stop_takes_no_double_click_and_a_station_that_falls_silent_is_stale_and_cannot_be_tuned()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north");
        await tab.Button("Stop the pumps").ClickAsync();
        await Expect(tab.Button("Cancel")).ToBeFocusedAsync();
        await tab.Button("Yes, stop the pumps").DispatchEventAsync("click", new { detail = 2 });
        await tab.Button("Cancel").ClickAsync();
        await tab.Button("Stop the pumps").ClickAsync();
        Assert.Equal("running", site.Get<FleetState>().Find("north").Telemetry.State);
        await tab.Button("Yes, stop the pumps").ClickAsync();
        await Expect(tab.Page.Locator(".figures")).ToContainTextAsync("Stopped");

        await site.SilenceStationAsync();
        await tab.SeesAsync("These values are old");
        await tab.CheckLayoutAsync("station-stale");
        await tab.Link("Tuning").ClickAsync();
        await Expect(tab.Field("end.kp")).ToBeDisabledAsync();
        await tab.Link("Fleet").ClickAsync();
        await Expect(tab.Main.Locator("tr.stale")).ToContainTextAsync(new Regex(@"(Stale|Offline)\s*\d+\ss ago"));
        await tab.CheckLayoutAsync("fleet-stale");
    }

    [SkippableFact]
    public async Task A_wall_screen_says_that_the_companion_has_gone_and_comes_back_by_itself()
    {
        Chromium.Require();
        await using BenchSite site = await BenchSite.StartAsync();
        await using Tab tab = await browser.OpenAsync(site.Url);
        await tab.SeesAsync("0 of 1 stations online");
        ILocator warning = tab.Page.GetByText("Everything on this page is old");
        await Expect(warning).ToBeHiddenAsync();

        // While it stops, it still listens. A page that reloaded now would be left on the browser's error page.
        await tab.Page.EvaluateAsync("window.isFirstLoad = true");
        site.Get<IHostApplicationLifetime>().StopApplication();
        await Expect(warning).ToBeVisibleAsync();
        await site.Host.DisposeAsync();
        Assert.True(await tab.Page.EvaluateAsync<bool>("window.isFirstLoad === true"));

        await site.StartAgainAsync();
        site.Publish("south", "status", """{"online":true}""");
        await tab.SeesAsync("0 of 2 stations online");
        await Expect(warning).ToBeHiddenAsync();
    }

    [SkippableFact]
    public async Task In_a_fleet_of_a_thousand_trouble_comes_first_and_a_flood_of_alarms_can_be_worked_off()
    {
        Chromium.Require();
        await using BenchSite site = await BenchSite.StartAsync(new Site("bench")
        {
            Stations = [.. Enumerable.Range(1000, 1000).Select(number => new SiteStation($"s{number}"))],
            Alarms = new AlarmSettings(TimeSpan.FromHours(1), 100),
        });
        AlarmManager alarms = site.Get<AlarmManager>();
        alarms.Raise(new AlarmKey("dry_run", "s1777"), AlarmSeverity.Critical, "Dry run");
        foreach (int number in Enumerable.Range(1100, 59))
        {
            var key = new AlarmKey("events_lost", $"s{number}");
            alarms.Raise(key, AlarmSeverity.Warning, "Lost", clearsOnAcknowledge: true);
        }

        await using Tab tab = await browser.OpenAsync(site.Url);
        await Expect(tab.Main.Locator("tbody th").First).ToHaveTextAsync("s1777");
        await tab.Field("Find a station").FillAsync("S199");
        await Expect(tab.Main.Locator("tbody th")).ToHaveCountAsync(10);

        await tab.Page.Locator(".banner").ClickAsync();
        await Expect(tab.Page).ToHaveTitleAsync(new Regex(@"^\(60\) Alarms"));
        await tab.Button("Acknowledge all").ClickAsync();
        await tab.Button("Yes, acknowledge all").ClickAsync();
        await tab.SeesAsync("11 open, 10 not acknowledged");
        await Expect(tab.Main.Locator("tbody tr")).ToHaveCountAsync(25);
        await tab.Button("Older").ClickAsync();
        await Expect(tab.Main.Locator("tbody tr")).ToHaveCountAsync(24);
    }

    [SkippableFact]
    public async Task A_day_of_history_shows_its_range_and_breaks_where_the_station_was_not_heard()
    {
        Chromium.Require();
        await using BenchSite site = await BenchSite.StartAsync();
        long nowMs = DateTimeOffset.UtcNow.AddDays(1).ToUnixTimeMilliseconds();
        foreach (int step in Enumerable.Range(20, 2400).Where(step => step is < 900 or > 1100))
        {
            double endM = step == 500 ? 12 : 30 + Math.Sin(step / 150.0) + (step % 2 * 0.6);
            site.Get<TelemetryHistory>()
                .Add("north", nowMs - (step * 30_000L), new Telemetry { EndM = endM, SetpointM = 30 });
        }

        await site.Get<TelemetryHistory>().FlushAsync();
        site.Clock.Shift = TimeSpan.FromDays(1);
        await site.Get<RollUps>().RunAsync();
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north");
        await tab.SeesAsync("Nothing is stored for this time");
        await tab.Button("24 h").ClickAsync();
        await tab.ChartShowsAsync(
            Pressure,
            "plot => plot.data[0].y.includes(null) && plot.data.some(band => band.y.includes(12))");
        await tab.CheckLayoutAsync("station-day");
    }
}
