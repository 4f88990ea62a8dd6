using EdgePump.Client;
using EdgePump.Companion.Security;
using EdgePump.Protocol;

namespace EdgePump.Dashboard.Tests;

public class TuningTests(Chromium browser) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task A_technician_logs_in_tunes_a_gain_by_keyboard_and_undoes_it()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync(Role.Technician);
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north/tuning");
        await tab.LogInAsync("technician", BenchSite.Password);

        await tab.Field("end.kp").FillAsync("25");
        await tab.SeesAsync("Must be from 0 to 20");
        await Expect(tab.Button("Review the change")).ToBeDisabledAsync();
        await tab.Field("end.kp").FillAsync("0,6");
        await tab.SeesAsync("Changed from 0.75");
        await tab.CheckLayoutAsync("tuning");
        await tab.Page.Keyboard.PressAsync("Enter");

        await Expect(tab.Page.Locator(".review tbody td")).ToContainTextAsync(["end.kp", "0.75", "0.6"]);
        await Expect(tab.Page.Locator("#review")).ToBeFocusedAsync();
        await tab.CheckLayoutAsync("review");
        Assert.Equal(0.75, site.Station.Settings.Number(ParameterId.EndKp));
        await tab.Page.Keyboard.PressAsync("Tab");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.SeesAsync("The change is in force");
        await tab.SeesAsync("end.kp 0.75 %/% → 0.6 %/%");
        Assert.Equal(0.6, site.Station.Settings.Number(ParameterId.EndKp));

        await tab.Button("Undo the last change").ClickAsync();
        await Expect(tab.Page.Locator(".review tbody td")).ToContainTextAsync(["end.kp", "0.6", "0.75"]);
        await tab.Button("Undo it").ClickAsync();
        await Expect(tab.Field("end.kp")).ToHaveValueAsync("0.75");
        Assert.Equal(0.75, site.Station.Settings.Number(ParameterId.EndKp));

        await tab.Link("Audit").ClickAsync();
        ILocator entry = tab.Main.Locator("tr", new() { HasText = "end.kp: 0.75 %/% → 0.6 %/%" });
        await Expect(entry).ToContainTextAsync("technician");
        await tab.CheckLayoutAsync("audit");
    }

    [SkippableFact]
    public async Task A_change_that_a_colleague_overtakes_or_the_station_refuses_changes_nothing()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north/tuning");
        await tab.Field("end.kp").FillAsync("2");
        await tab.Field("Search the settings").FillAsync("time zone rule is no parameter");
        await tab.SeesAsync("No setting matches");
        await tab.Field("Search the settings").FillAsync("neighbours and weights");
        await tab.Field("consensus.neighbours").FillAsync("east:heavy");
        await tab.Button("Review 2 changes").ClickAsync();
        await tab.Button("Send").ClickAsync();
        await tab.SeesAsync("The station refused, and nothing has changed: consensus.neighbours");

        await site.Get<SiteClient>()
            .Station("north")
            .SetAsync(new Dictionary<string, object> { ["end.kp"] = 0.5 }, "day shift");
        await tab.SeesAsync("settings have changed since this review");
        await tab.SeesAsync("day shift at");
        await Expect(tab.Button("Send")).ToBeDisabledAsync();
        await tab.Button("Back").ClickAsync();
        await Expect(tab.Field("consensus.neighbours")).ToHaveValueAsync("east:heavy");
        Assert.Equal(0.5, site.Station.Settings.Number(ParameterId.EndKp));
    }

    [SkippableFact]
    public async Task An_edit_that_was_taken_back_does_not_undo_a_colleagues_change()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north/tuning");
        await tab.TypeUndisturbedAsync(tab.Field("end.kp"), "0.7505", "to 0.7505");
        await tab.Field("end.kp").FillAsync("0.750");
        await tab.SeesAsync("Nothing is sent before");
        await tab.KeepsDraftAsync("0.750\"");
        await tab.Page.ReloadAsync();
        await Expect(tab.Field("end.kp")).ToHaveValueAsync("0.750");

        await site.Get<SiteClient>()
            .Station("north")
            .SetAsync(new Dictionary<string, object> { ["end.kp"] = 0.5 }, "day shift");

        await Expect(tab.Field("end.kp")).ToHaveValueAsync("0.5");
        await Expect(tab.Button("Review the change")).ToBeDisabledAsync();
    }

    [SkippableFact]
    public async Task A_setpoint_out_of_reach_is_warned_of_before_and_after_it_is_sent()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north/tuning");
        await tab.Field("end.setpoint_m").FillAsync("55");
        await tab.Button("Review the change").ClickAsync();
        await Expect(tab.Page.Locator(".review .warning")).ToContainTextAsync("discharge.max_m, 45");

        await tab.Button("Send").ClickAsync();

        await Expect(tab.Page.Locator(".outcome .warning")).ToContainTextAsync("discharge.max_m, 45");
        Assert.Equal(55, site.Station.Settings.Number(ParameterId.EndSetpointM));
    }

    [SkippableFact]
    public async Task A_step_test_outlives_its_page_and_its_proposed_gains_reach_the_station()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        await site.Get<SiteClient>().Station("north")
            .SetAsync(new Dictionary<string, object> { ["telemetry.period_s"] = 0.25 }, "test");
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north/step-test");
        await tab.Page.GetByLabel("Loop").First.SelectOptionAsync("discharge");
        await tab.Page.GetByLabel("Hold still for").FillAsync("2");
        await tab.Page.GetByLabel("Then hold the step for").FillAsync("22");
        await tab.Button("Start the test").ClickAsync();
        await tab.CheckLayoutAsync("step-test-form");
        await tab.Button("Yes, start the test").ClickAsync();
        await tab.SeesAsync("A test is running");
        await tab.Page.ReloadAsync();

        await tab.SeesAsync("Result discharge loop");
        await tab.ChartShowsAsync(
            "Discharge pressure over time",
            "plot => plot.data.length == 2 && plot.data[1].y.at(-1) > plot.data[1].y[0] + 2");
        await tab.CheckLayoutAsync("step-test");
        await tab.Button("Review these gains").ClickAsync();
        ILocator gainRow = tab.Page.Locator(".review tr", new() { HasText = "discharge.kp" });
        string proposed = await gainRow.Locator("b").InnerTextAsync();
        await tab.Button("Send").ClickAsync();
        await tab.SeesAsync("The change is in force");
        Assert.Equal(proposed, $"{site.Station.Settings.Number(ParameterId.DischargeKp)} %/%");

        await tab.Button("Start the test").ClickAsync();
        await tab.Button("Yes, start the test").ClickAsync();
        await tab.Button("Abort the test").ClickAsync();
        await tab.SeesAsync("The test ended early");
    }
}
