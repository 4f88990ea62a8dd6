using System.Text.RegularExpressions;
using EdgePump.Client;
using EdgePump.Common;
using EdgePump.Companion.Dashboard.Station;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Stations;

namespace EdgePump.Dashboard.Tests;

public class CommandTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string Stopped = "The station is stopped";

    [SkippableFact]
    public async Task A_frozen_station_gives_no_answer_and_what_it_does_later_is_told_as_it_is()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north");
        Tab tuning = await tab.OpenBesideAsync("/stations/north/tuning");
        await tuning.Field("end.kp").FillAsync("0.5");
        await tuning.Button("Review the change").ClickAsync();

        // The last reading is repeated until both requests are out, however slow the browser is.
        await site.SilenceStationAsync();
        string last = Json.Text(site.Get<FleetState>().Find("north").Telemetry);
        await using (new Timer(_ => site.Publish("north", "telemetry", last), null, 0, 200))
        {
            await tuning.Button("Send").ClickAsync();
            await tab.ConfirmAsync("Stop the pumps");
        }

        await tab.SeesAsync("No answer; it may still run");
        await tuning.SeesAsync("may still have reached it");
        await Expect(tuning.Button("Send")).ToBeDisabledAsync();
        await tab.CheckLayoutAsync("no-answer");

        site.ResumeStation();
        await tab.SeesAsync(Stopped);
        await Expect(tab.Main).Not.ToContainTextAsync("No answer");
        await tuning.SeesAsync("The station has now reported this change");
        await Expect(tuning.Main).Not.ToContainTextAsync("Someone");
    }

    [SkippableFact]
    public async Task The_notice_of_a_stop_goes_when_the_station_is_started_from_elsewhere()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north");
        await tab.ConfirmAsync("Stop the pumps");
        await tab.SeesAsync(Stopped);

        await site.Get<SiteClient>().Station("north").CommandOrThrowAsync("start", "scada");

        await Expect(tab.Button("Stop the pumps")).ToBeVisibleAsync();
        await Expect(tab.Page.Locator(".commands .notice")).ToHaveCountAsync(0);
    }

    [SkippableFact]
    public async Task A_stopped_station_sorts_above_healthy_ones()
    {
        Chromium.Require();
        await using BenchSite site = await BenchSite.StartAsync(new("bench"));
        void Report(string id, string state) =>
            site.Publish(id, "telemetry", $$"""{"state":"{{state}}","clock_uncertainty_ms":1}""");
        await using var healthy = new Timer(_ => Report("ash", "running"), null, 0, 200);
        await using var stopped = new Timer(_ => Report("yew", "stopped"), null, 0, 200);

        await using Tab tab = await browser.OpenAsync(site.Url);

        await Expect(tab.Main.Locator("tbody th")).ToHaveTextAsync(["yew", "ash"]);
    }

    [SkippableFact]
    public async Task A_pump_that_is_forced_on_a_stopped_station_can_be_stopped()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north");
        Tab check = await tab.OpenBesideAsync("/stations/north/commissioning/pumps");
        await Expect(check.Button("End the check now")).ToBeDisabledAsync();
        await tab.ConfirmAsync("Stop the pumps");
        await tab.SeesAsync(Stopped);
        await Expect(check.Button("End the check now")).ToBeEnabledAsync();

        await check.Page.GetByLabel("For").Last.FillAsync("600");
        await check.ConfirmAsync("Run pump 1");
        await Expect(tab.Main).Not.ToContainTextAsync(Stopped);
        await tab.ConfirmAsync("Stop the pumps");

        await tab.SeesAsync(Stopped);
        Assert.Equal(0, site.Get<FleetState>().Find("north").Telemetry.Pumps);
    }

    [SkippableFact]
    public async Task A_valve_without_pumps_is_not_said_to_cut_the_water_off_nor_a_sensor_to_keep_the_pressure()
    {
        Chromium.Require();
        await using BenchSite site = await BenchSite.StartAsync(new("bench"));
        const string Valve = """
            {"state":"running","mode":"valve","valve_pct":45,"speed_pct":0,"pumps":0,"pump_states":[]}
            """;
        await using var reporting = new Timer(_ => site.Publish("prv", "telemetry", Valve), null, 0, 200);
        site.Publish("gauge", "telemetry", """{"state":"sensing","mode":"sensor"}""");
        site.Clock.Shift = TimeSpan.FromMinutes(1);
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/prv");

        await Expect(tab.Chart("Valve over time")).ToBeVisibleAsync();
        await tab.Button("Stop the control").ClickAsync();
        await tab.SeesAsync("The valve stays where it is, and water goes on flowing");
        await Expect(tab.Main).Not.ToContainTextAsync(new Regex("[Pp]umps|Speed"));

        await tab.Page.GotoAsync("/stations/gauge");
        await tab.SeesAsync("The station is not reporting");
        await Expect(tab.Main).Not.ToContainTextAsync("keeps the pressure");
    }

    [Fact]
    public void A_station_in_Hand_that_takes_a_stop_is_not_called_stopped()
    {
        var stop = new SentCommand(SentCommand.Stop, isAnswered: true, endedTMs: 0);
        var station = new StationState("north", "North")
        {
            Link = StationLink.Online,
            HeardTMs = 3000,
            Telemetry = new Telemetry { State = "hand" },
        };

        Assert.Equal("The station took the stop command, but its state is now: Hand.", stop.Follow(station, 3000).Text);
    }
}
