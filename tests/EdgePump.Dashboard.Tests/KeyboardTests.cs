using EdgePump.Companion.Alarms;
using EdgePump.Protocol;

namespace EdgePump.Dashboard.Tests;

public class KeyboardTests(Chromium browser) : IClassFixture<Chromium>
{
    // Each page, with what it says once it has been drawn. Optional pages are walked in their own tests.
    private static readonly (string Path, string Text)[] Pages =
    [
        ("/", "stations online"), ("/map", "Map"), ("/alarms", "Weak link"), ("/alarms/on-call", "Heartbeat"),
        ("/reports", "Rough time"), ("/audit", "Account"), ("/stations/north", "Details"),
        ("/stations/north/tuning", "end.kp"), ("/stations/north/revisions", "Revision 0"),
        ("/stations/north/revisions/0", "Compare with"), ("/stations/north/schedules", "clock.zone"),
        ("/stations/north/step-test", "Start the test"), ("/stations/north/commissioning", "end.channel"),
        ("/stations/north/commissioning/limits", "discharge.max_m"),
        ("/stations/north/commissioning/calibration", "Hold it"), ("/stations/north/commissioning/pumps", "Pump speed"),
        ("/stations/north/commissioning/auto", "control.mode"),
    ];

    [SkippableFact]
    public async Task Tab_reaches_every_control_of_every_page_and_keeps_it_in_sight()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        site.Get<AlarmManager>().Raise(new AlarmKey("test", "north"), AlarmSeverity.Warning, "Weak link");
        await using Tab tab = await browser.OpenAsync(site.Url);
        await tab.Page.SetViewportSizeAsync(Tab.Phone.Width, Tab.Phone.Height);
        foreach ((string path, string text) in Pages)
        {
            await tab.Page.GotoAsync(path);
            await tab.SeesAsync(text);
            await tab.CheckKeyboardAsync();
        }

        // A long schedule puts its buttons where the form's own buttons stay in view.
        await tab.Link("Schedules").PressAsync("Enter");
        for (int entry = 1; entry <= 8; entry++)
        {
            await tab.Button("Add a time").First.PressAsync("Enter");
            await Expect(tab.Field($"Time of entry {entry}")).ToBeFocusedAsync();
        }

        await tab.CheckKeyboardAsync();
        await tab.Link("Commissioning").PressAsync("Enter");
        await Expect(tab.Link("3. Calibration")).ToBeVisibleAsync();
    }

    [SkippableFact]
    public async Task Escape_takes_back_a_question_and_a_review_and_Enter_twice_stops_nothing()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north");
        foreach (string key in new[] { "Escape", "Enter" })
        {
            await tab.Button("Stop the pumps").PressAsync("Enter");
            await Expect(tab.Button("Cancel")).ToBeFocusedAsync();
            await tab.Page.Keyboard.PressAsync(key);
            await Expect(tab.Button("Stop the pumps")).ToBeFocusedAsync();
        }

        await tab.Link("Tuning").PressAsync("Enter");
        await tab.Field("end.kp").FillAsync("0.6");
        await tab.SeesAsync("Not sent yet");
        await tab.Field("end.kp").PressAsync("Enter");
        await Expect(tab.Page.Locator("#review")).ToBeFocusedAsync();
        await tab.Page.Keyboard.PressAsync("Escape");

        await Expect(tab.Field("end.kp")).ToBeVisibleAsync();
        await Expect(tab.Field("end.kp")).ToHaveValueAsync("0.6");
        Assert.NotEqual(0.6, site.Station.Settings.Number(ParameterId.EndKp));
    }

    [SkippableFact]
    public async Task No_key_is_lost_while_the_companions_answers_lag_behind()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        site.Get<AlarmManager>().Raise(new AlarmKey("test", "north"), AlarmSeverity.Warning, "Weak link");
        await using Tab tab = await browser.OpenAsync(site.Url);
        await tab.Page.AddInitScriptAsync(Typing.LaggingLink);

        await tab.Page.GotoAsync("/stations/north/tuning");
        await tab.TypeAheadAsync(tab.Field("end.setpoint_m"), "31.234567890123456789012345678");
        await tab.SeesAsync("to 31.23");
        await tab.Page.GotoAsync("/alarms");
        await tab.TypeAheadAsync(tab.Field("Note"), "The antenna was loose and is now fixed");
        await tab.Field("Note").PressAsync("Enter");

        await tab.SeesAsync(": The antenna was loose and is now fixed");
    }
}
