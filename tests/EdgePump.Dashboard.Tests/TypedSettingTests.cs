using EdgePump.Client;
using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.Dashboard.Tuning;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Protocol;
using NodaTime;

namespace EdgePump.Dashboard.Tests;

public class TypedSettingTests(Chromium browser) : IClassFixture<Chromium>
{
    private static readonly Display InBar = new(PressureUnit.Bar, DateTimeZone.Utc, 0);

    [SkippableFact]
    public async Task A_setpoint_is_typed_in_the_unit_of_the_header_and_outlasts_the_page()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync();
        StationClient north = site.Get<SiteClient>().Station("north");
        await north.SetAsync(new Dictionary<string, object> { ["discharge.setpoint_m"] = 35.004 }, "test");
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north/tuning");
        await tab.Field("Pressure unit").SelectOptionAsync("Bar");
        await tab.SeesAsync("0 to 39.226 bar, default 2.942 bar");
        await Expect(tab.Field("discharge.setpoint_m")).ToHaveValueAsync("3.433");
        await tab.Field("discharge.setpoint_m").FillAsync("35 m");
        await tab.SeesAsync("to 3.432 bar (35 m)");
        await tab.Field("discharge.setpoint_m").FillAsync("3.433");
        await tab.TypeUndisturbedAsync(tab.Field("end.setpoint_m"), "3.5", seen: "to 3.5 bar (35.69 m)");
        await tab.SeesAsync("Not sent yet: end.setpoint_m.");

        await tab.Field("Pressure unit").SelectOptionAsync("M");
        await Expect(tab.Field("end.setpoint_m")).ToHaveValueAsync("3.5\u00a0bar");
        await tab.Field("Pressure unit").SelectOptionAsync("Bar");
        await tab.Link("Revisions").ClickAsync();
        await tab.SeesAsync("3.432 bar (35 m) → 3.433 bar (35.004 m)");
        await tab.Link("Tuning").ClickAsync();
        await Expect(tab.Field("end.setpoint_m")).ToHaveValueAsync("3.5");

        // A page that cannot rejoin the companion reloads itself.
        await tab.Page.ReloadAsync();
        await north.SetAsync(new Dictionary<string, object> { ["end.setpoint_m"] = 31 }, "day shift");
        await tab.SeesAsync("changed since you began to type");
        await Expect(tab.Field("end.setpoint_m")).ToHaveValueAsync("3.5");
        await north.CommandOrThrowAsync(
            StepTestOptions.CommandName, "day shift", new StepTestOptions { StepPct = 2 }.ToArguments());
        await tab.Button("Review the change").ClickAsync();
        ILocator review = tab.Page.Locator(".review");
        await Expect(review).ToContainTextAsync("3.5 bar (35.69 m)");
        await Expect(review).ToContainTextAsync("day shift at");
        await Expect(review).ToContainTextAsync("Sending a change ends it");
        await tab.CheckLayoutAsync("review-in-bar");
        await tab.Button("Send").ClickAsync();

        await tab.SeesAsync("end.setpoint_m 3.04 bar (31 m) → 3.5 bar (35.69 m)");
        await Expect(tab.Button("Discard")).ToBeDisabledAsync();
        Assert.Equal(35.69, site.Station.Settings.Number(ParameterId.EndSetpointM));
        Assert.Equal(35.004, site.Station.Settings.Number(ParameterId.DischargeSetpointM));

        await tab.Link("Step test").ClickAsync();
        await tab.Page.Locator(".field select").SelectOptionAsync("discharge");
        ILocator allowedMovement = tab.Page.GetByLabel("Allowed movement");
        await tab.TypeUndisturbedAsync(allowedMovement, "1.97", seen: "Must be from 0.05 to 1.961 bar");
        await allowedMovement.FillAsync("0.1");
        await tab.Button("Start the test").ClickAsync();
        await tab.Button("Yes, start the test").ClickAsync();
        await tab.SeesAsync("the allowed movement is 0.1 bar");
        await tab.Link("Trends").ClickAsync();
        await tab.SeesAsync("Changed end.setpoint_m to 3.5 bar (35.69 m)");
        await tab.SeesAsync("the allowed movement is 0.1 bar");

        await tab.Link("Tuning").ClickAsync();
        await tab.Field("end.kp").FillAsync("0.6");
        await tab.SeesAsync("Not sent yet: end.kp");
        await tab.KeepsDraftAsync("0.6");
        await site.SilenceStationAsync();
        await site.Host.DisposeAsync();
        await Expect(tab.Page.Locator("form[inert]")).ToHaveCountAsync(1);
        await site.StartAgainAsync();
        await Expect(tab.Page.Locator("form[inert]")).ToHaveCountAsync(0);
        await tab.KeepsDraftAsync("0.6");
    }

    [Theory]
    [InlineData(PressureUnit.Bar)]
    [InlineData(PressureUnit.Kpa)]
    [InlineData(PressureUnit.Mpa)]
    [InlineData(PressureUnit.Psi)]
    public void Both_ends_of_every_shown_range_can_be_typed(PressureUnit unit)
    {
        Setting[] pressures =
        [
            .. ParameterTable.All()
                .Select(each => new Setting(each.Name, new ParameterSchema("number", each.Unit, each.Min, each.Max)))
                .Where(setting => setting.IsPressure),
        ];
        Assert.NotEmpty(pressures);
        foreach (Setting setting in pressures)
        {
            string[] words = setting.RangeIn(unit).Split(' ');
            Assert.All(
                [words[0], words[2]],
                input => Assert.Null(setting.Read(setting.FromInput(input, InBar with { Unit = unit })).Problem));
        }
    }

    [Theory]
    [InlineData(
        "about 11 m, and max_deviation_m is 2: use step_pct 1.2",
        "about 1.079 bar, and the allowed movement is 0.196 bar: use a step of 1.2 %")]
    [InlineData("1 % needs max_deviation_m 2.5", "1 % needs an allowed movement of 0.245 bar")]
    [InlineData("moving by more than max_deviation_m.", "moving by more than the allowed movement.")]
    [InlineData("55 m is above discharge.max_m, 45.", "5.394 bar is above discharge.max_m, 4.413 bar.")]
    [InlineData("above trip.overpressure_m, 60 m", "above trip.overpressure_m, 5.884 bar")]
    [InlineData("12 m is beyond level.range_m, 10", "12 m is beyond level.range_m, 10 m")]
    [InlineData("must be from 1 to 50 m", "must be from 0.098 to 4.903 bar")]
    [InlineData("at 1000 m3/h", "at 1000 m3/h")]
    public void A_stations_reason_is_put_in_the_readers_words_and_unit(string reason, string shown) =>
        Assert.Equal(shown, StationWords.Of(reason, InBar));
}
