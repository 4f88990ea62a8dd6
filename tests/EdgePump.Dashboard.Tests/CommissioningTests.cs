using EdgePump.Companion.Fleet;
using EdgePump.Protocol;

namespace EdgePump.Dashboard.Tests;

public class CommissioningTests(Chromium browser) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task A_board_from_the_box_is_led_to_Auto()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync(
            BenchSite.Default,
            station => station with { StartsWarm = false, IsFromTheBox = true, AllowsRemoteProtection = false });
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north");

        // Plotly logs errors if its page is left while it is still drawing.
        await Expect(tab.Page.Locator(".plot .main-svg").First).ToBeAttachedAsync();
        await Expect(tab.Page.Locator(".plot:not(:has(.main-svg))")).ToHaveCountAsync(0);
        await tab.Link("Commission it step by step").ClickAsync();
        await Expect(tab.Page.Locator(".inputs tbody tr")).ToContainTextAsync(["Connected", "Open circuit"]);
        await tab.Field("end.channel").FillAsync("2");
        await tab.Field("flow.channel").FillAsync("3");
        await tab.CheckLayoutAsync("commissioning-inputs");
        await tab.Button("Review 2 changes").ClickAsync();
        await tab.Button("Send").ClickAsync();
        await Expect(tab.Page.Locator(".review .bad")).ToContainTextAsync("commissioning key");
        site.Station.Panel.IsKeyOn = true;
        await tab.Button("Back").ClickAsync();
        await tab.Button("Review 2 changes").ClickAsync();
        await tab.Button("Send").ClickAsync();
        await tab.SeesAsync("The change is in force");

        await tab.Link("Next: Limits").ClickAsync();
        await tab.Field("pump.count").FillAsync("2");
        await tab.SeesAsync("Not sent yet: pump.count");
        await tab.Link("5. Go to Auto").ClickAsync();
        await tab.SeesAsync("Send or discard the settings that you have typed first");
        await Expect(tab.Button("Review and commission")).ToBeDisabledAsync();
        await tab.Button("Review the change").ClickAsync();
        await tab.Button("Send").ClickAsync();
        await tab.SeesAsync("The change is in force");

        await tab.Link("3. Calibration").ClickAsync();
        ILocator discharge = tab.Page.GetByRole(AriaRole.Region, new() { Name = "Discharge sensor" });
        await discharge.GetByText("Hold it to calibrate").ClickAsync();
        await discharge.GetByLabel("Height above its datum").FillAsync("0.4");
        await tab.Button("Set the zero").ClickAsync();
        await tab.SeesAsync("The zero is set: as found");
        await tab.Button("Set the elevation").ClickAsync();
        await tab.SeesAsync("as found 0 m, as left 0.4 m");
        await tab.CheckLayoutAsync("commissioning-calibration");
        await tab.Link("5. Go to Auto").ClickAsync();
        await tab.SeesAsync("The discharge sensor is not ready");
        await tab.Link("3. Calibration").ClickAsync();
        await tab.Button("Put it back in use").ClickAsync();
        await tab.SeesAsync("The sensor is in use again");

        await tab.Link("Next: Pump check").ClickAsync();
        await tab.Page.GetByLabel("For").Last.FillAsync("3");
        await tab.Page.GetByLabel("Pump speed").FillAsync("10");
        await tab.SeesAsync("Must be from 60 to 100 %");
        await Expect(tab.Button("Run pump 2")).ToBeDisabledAsync();
        await tab.Page.GetByLabel("Pump speed").FillAsync("65");
        await tab.Button("Run pump 2").ClickAsync();
        await tab.SeesAsync("at 65 % speed");
        await tab.CheckLayoutAsync("commissioning-pumps");

        // The run lasts 3 s, which polling could miss on a busy machine. No telemetry is missed.
        var hasRun = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        site.Get<FleetState>().TelemetryReceived += (_, now) =>
        {
            if (now.Pumps == 1)
            {
                hasRun.TrySetResult();
            }
        };
        await tab.Button("Yes, run pump 2").ClickAsync();
        await Wait.UntilAsync(() => hasRun.Task.IsCompleted, "the pump to run");
        await Wait.UntilAsync(() => site.Station.Pipework.RunningPumps == 0, "the forced output to expire");

        await tab.Link("Next: Go to Auto").ClickAsync();
        await tab.Button("Review and commission").ClickAsync();
        await Expect(tab.Page.Locator(".review")).ToContainTextAsync("There is no pump curve");
        await tab.Button("Commission the station").ClickAsync();
        await tab.SeesAsync("Pumps may start at once");
        await tab.CheckLayoutAsync("commissioning-auto");
        Assert.False(site.Station.Settings.Flag(ParameterId.Commissioned));
        await tab.Button("Yes, commission the station").ClickAsync();
        await tab.SeesAsync("The station is commissioned");
        Assert.True(site.Station.Settings.Flag(ParameterId.Commissioned));
        Assert.Equal(0.4, site.Station.Settings.Number(ParameterId.DischargeElevationM));

        await tab.Link("3. Calibration").ClickAsync();
        await discharge.GetByText("Hold it to calibrate").ClickAsync();
        await tab.SeesAsync("pumps may still start or stop. Take the sensor out of use?");
        await tab.CheckLayoutAsync("calibration-question");
        await tab.Button("Yes, hold it to calibrate").ClickAsync();
        await tab.ConfirmAsync("Put it back in use");
        await tab.SeesAsync("The sensor is in use again");
    }
}
