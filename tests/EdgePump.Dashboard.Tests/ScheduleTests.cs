using System.Globalization;
using EdgePump.Client;
using EdgePump.Companion.Dashboard.Schedules;
using EdgePump.Companion.Dashboard.Tuning;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Scenarios;
using NodaTime;

namespace EdgePump.Dashboard.Tests;

public class ScheduleTests(Chromium browser) : IClassFixture<Chromium>
{
    private static readonly Setting EndSchedule = new("end.schedule", new ParameterSchema("text", MaxLength: 300));

    [SkippableFact]
    public async Task A_night_schedule_in_Tokyo_takes_bar_and_runs_on_the_sites_time()
    {
        DateTimeZone tokyo = DateTimeZoneProviders.Tzdb["Asia/Tokyo"];
        await using BenchSite site = await BenchSite.StartWithStationAsync(
            BenchSite.Default with { TimeZone = tokyo, PressureUnit = PressureUnit.Bar }, station => station);
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north/schedules");

        // A schedule that is taken back takes the zone with it.
        await tab.Button("Add a time").First.ClickAsync();
        await tab.Button("Remove entry 1").ClickAsync();
        await tab.SeesAsync("Nothing is sent before");

        // On UTC the station would be in the other entry.
        NodaTime.LocalTime now = SystemClock.Instance.GetCurrentInstant().InZone(tokyo).TimeOfDay;
        string night = $"{now.PlusHours(-2):HH:mm}";
        string morning = $"{now.PlusHours(2):HH:mm}";
        await AddEntryAsync(tab, 1, morning, "30 m");
        await AddEntryAsync(tab, 2, morning, "3");
        await tab.SeesAsync($"There are two entries for {morning}");
        await tab.Field("Time of entry 2").FillAsync(night);
        await tab.TypeUndisturbedAsync(tab.Field("Value of entry 2"), "3.5", seen: $"{night} 3.5 bar");
        await Expect(tab.Field("clock.zone")).ToHaveValueAsync("Asia/Tokyo");
        await tab.Button("Review 2 changes").ClickAsync();
        await tab.SeesAsync("JST-9 (now UTC+09:00)");
        await Expect(tab.Page.Locator(".review")).ToContainTextAsync($"{night} 3.5 bar");
        await tab.CheckLayoutAsync("schedule-review");
        await tab.Button("Send").ClickAsync();

        await tab.SeesAsync("Entry in force: 3.5 bar. Next: 2.942 bar on");
        await tab.SeesAsync($"at {morning}");
        await Wait.UntilAsync(() => site.Station.Status.SetpointM > 30.2, "the setpoint to rise to the night's");
        Assert.Contains($"{night}=35.69", site.Station.Settings.Text(ParameterId.EndSchedule));
        await tab.Button("Add a season").First.ClickAsync();
        await tab.SeesAsync("such as 06-01");
        await tab.Button("Add a time").First.ClickAsync();
        await Expect(tab.Field("Time of entry 3")).ToBeFocusedAsync();
        await tab.Page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Dark });
        await tab.CheckLayoutAsync("schedules");
        await tab.Button("Remove season 1").ClickAsync();
        await tab.Button("Remove entry 3").ClickAsync();
        await Expect(tab.Page.Locator(".setting.changed")).ToHaveCountAsync(0);
        await tab.Button("Discard").ClickAsync();

        await tab.Field("clock.zone").FillAsync("UTC+9");
        await tab.SeesAsync("A station reads UTC+9 as UTC-09:00");
        await Expect(tab.Button("Review the change")).ToBeDisabledAsync();
        await tab.Button("Discard").ClickAsync();

        await site.Get<SiteClient>().Station("north")
            .SetAsync(new Dictionary<string, object> { ["clock.zone"] = "UTC0" }, "day shift");
        await tab.SeesAsync("schedules run on UTC, not on the site's time, Asia/Tokyo");
        await tab.Button("Use the site's zone").ClickAsync();
        await tab.Button("Send").ClickAsync();
        await tab.SeesAsync("The change is in force");
        Assert.Equal("JST-9", site.Station.Settings.Text(ParameterId.ClockZone));
    }

    // Amsterdam's clocks change at 01:00 UTC. Spring skips 02:30, and autumn has it twice.
    [Theory]
    [InlineData("2027-03-27T22:40Z", "22:50=27 23:10=26 01:00=28 01:10=31")]
    [InlineData("2027-10-30T21:40Z", "21:50=27 22:10=26 00:30=28 02:10=31")]
    public void A_station_switches_when_the_page_says_across_midnight_and_a_clock_change(string start, string inUtc)
    {
        var startTime = DateTimeOffset.Parse(start, CultureInfo.InvariantCulture);
        string rule = BoardZone.Read("Europe/Amsterdam", Instant.FromDateTimeOffset(startTime)).Rule;
        string schedule = EndSchedule.Read(Draft("23:50=27 0:10=26 2:30=28 3:10=31")).Text;
        var simulator = new Simulator(BenchScenario.Create("bench", "north") with { Start = startTime });
        SimulatedStation station = simulator.RunFor(10)["north"];
        station.Set(
            ("clock.zone", rule), ("end.schedule", schedule), ("control.ramp_m_s", 5), ("sample.period_s", 0.5));
        simulator.RunUntil(30);

        List<string> switches = [];
        while (switches.Count < 4)
        {
            ScheduleOutlook outlook = ScheduleOutlook.Of(schedule, rule, simulator.UtcUs / 1000);
            var next = DateTimeOffset.FromUnixTimeMilliseconds(outlook.NextTMs.Value);
            double nextS = (next - startTime).TotalSeconds;
            Assert.Equal(outlook.Value, station.Status.SetpointM);
            Assert.True(simulator.RunUntil(() => station.Status.SetpointM != outlook.Value, 3 * 3600));
            Assert.InRange(simulator.NowS, nextS - 1, nextS + 10);
            simulator.RunFor(20);
            switches.Add($"{next:HH:mm}={station.Status.SetpointM}");
        }

        Assert.Equal(inUtc, string.Join(' ', switches));
    }

    [Fact]
    public void The_next_switch_may_be_the_start_of_a_season()
    {
        long nowTMs = Instant.FromUtc(2027, 1, 15, 12, 0).ToUnixTimeMilliseconds();
        long juneTMs = Instant.FromUtc(2027, 5, 31, 15, 0).ToUnixTimeMilliseconds();
        Assert.Equal(new(null, juneTMs, 41), ScheduleOutlook.Of("06-01..09-30 06:00=41", "JST-9", nowTMs));
        Assert.Equal(new(30, null, null), ScheduleOutlook.Of("06:00=30 22:00=30", "JST-9", nowTMs));
    }

    [Theory]
    [InlineData("22:00=30.004,6:0=38;", "06:00=38 22:00=30.004")]
    [InlineData("06:00=38; 11-1..2-29 23:00=32", "06:00=38; 11-01..02-29 23:00=32")]
    [InlineData("06-01..09-30 06:00=41; 07:00=30", "06-01..09-30 06:00=41; 01-01..12-31 07:00=30")]
    public void A_schedule_from_the_command_line_comes_through_the_editor_with_its_meaning(string text, string sent) =>
        Assert.Equal(sent, EndSchedule.Read(ScheduleRows.ToDraft(ScheduleRows.Of(text))).Text);

    [Theory]
    [InlineData("24:00=30", "from 00:00 to 23:59")]
    [InlineData("6:3=30", "from 00:00 to 23:59")]
    [InlineData("06:00=", "At 06:00: Enter a number")]
    [InlineData("06:00=50bar", "from 0 to 39.226 bar")]
    [InlineData("06:00=30;07:00", "Enter a number")]
    public void A_doubtful_entry_is_refused_with_its_reason(string entries, string reason) =>
        Assert.Contains(reason, EndSchedule.Read(Draft(entries)).Problem);

    private static string Draft(string entries) => ScheduleRows.ToDraft(entries.Split(' ')
        .Select(entry => entry.Split('='))
        .Select(cells => new ScheduleRow(IsSeason: false, cells[0], cells[1])));

    private static async Task AddEntryAsync(Tab tab, int number, string time, string value)
    {
        await tab.Button("Add a time").First.PressAsync("Enter");
        await Expect(tab.Field($"Time of entry {number}")).ToBeFocusedAsync();
        await tab.Page.Keyboard.TypeAsync(time);
        await tab.Page.Keyboard.PressAsync("Tab");
        await tab.Page.Keyboard.TypeAsync(value);
    }
}
