using System.Text.RegularExpressions;
using EdgePump.Bursts;
using EdgePump.Companion.FlowWatch;
using EdgePump.Companion.History;
using EdgePump.Companion.Located;
using EdgePump.Companion.Stations;

namespace EdgePump.Dashboard.Tests.FlowWatch;

public class FlowPageTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string SiteText = """
        site = { id = "bench", timezone = "Europe/Amsterdam" }
        stations = [{ id = "north" }]
        flow_zones = [
            { id = "new", name = "New estate", inflow = ["nort"] },
            { id = "old", name = "Old <b>town</b>", inflow = ["north"], history = "history.csv", step_min = 15 },
        ]
        """;

    private static readonly string[] Sample = File.ReadAllLines(Repository.PathOf("tools/samples/flows/inflow.csv"));

    [SkippableFact]
    public async Task A_leak_is_shown_against_the_forecast()
    {
        await using ClockedSite site = await StartAsync("2024-04-07 23:48");

        // The sample's burst starts at 14:30 on the 9th.
        await RunAsync(site, "2024-04-09 20:03", (_, flowM3h) => flowM3h);

        await using Tab tab = await browser.OpenAsync(site.Url, "/flow");
        await tab.SeesAsync("Old <b>town</b>");
        await Expect(tab.Main.Locator("tbody tr")).ToContainTextAsync(["14:45:00"]);
        await tab.ChartShowsAsync(
            "Inflow over time",
            "plot => plot.data.filter(line => line.y.length > 90).length >= 3");
        await tab.CheckLayoutAsync("flow");
        await tab.CheckKeyboardAsync();
        await Expect(tab.Main.Locator("nav a[aria-current]")).ToHaveCSSAsync("font-weight", "600");
        await tab.Link("New estate Learning").ClickAsync();
        await tab.SeesAsync("Leak detection starts at 10 days of readings");
        await tab.SeesAsync("This site knows no station 'nort'");
        await tab.SeesAsync("Did you mean 'north'?");
        await tab.CheckLayoutAsync("flow-learning");
    }

    [SkippableFact]
    public async Task A_leak_just_after_a_gap_is_not_dated_into_the_gap_nor_blamed_on_a_later_burst()
    {
        await using ClockedSite site = await StartAsync("2024-04-07 23:48");
        long burstTMs = LocalTime("2024-04-08 11:25").ToUnixTimeMilliseconds();
        BurstArrival[] arrivals = [new("north", "discharge", burstTMs, 3, null, null)];
        var burst = new Burst(1, "bench", 1, PressureEventKind.Burst, burstTMs, burstTMs, "", arrivals, null, []);
        site.Get<BurstLog>().Table.Save(burst, null, isOpen: true);

        await RunAsync(site, "2024-04-08 12:03", (time, flowM3h) => time.TimeOfDay.TotalHours switch
        {
            <= 8 => flowM3h,
            <= 11 => null,
            _ => flowM3h + 78,
        });

        await using Tab tab = await browser.OpenAsync(site.Url, "/flow");
        await Expect(tab.Main.Locator("td[data-label=Lost]")).ToHaveTextAsync(new Regex(@"^(7[5-9]|8[01])\sm³$"));
        await Expect(tab.Main.Locator("td[data-label=Burst]")).ToHaveTextAsync("None located");
        await tab.Page.GotoAsync("/alarms");
        await tab.SeesAsync("since 2024-04-08 11:00");
    }

    [SkippableTheory]
    [InlineData("2027-01-02 12:00", "runs from 2024-03-04 to 2024-04-07. Only the last 18 weeks count, so none of it")]
    [InlineData("2024-06-20 12:00", "There is no forecast: the readings end 73 days before")]
    public async Task A_history_that_is_too_old_is_given_as_the_reason(string now, string reason)
    {
        await using ClockedSite site = await StartAsync(now);
        await using Tab tab = await browser.OpenAsync(site.Url, "/flow/old");
        await tab.SeesAsync(reason);
        await tab.SeesAsync("Station 'north' has not reported");
    }

    // The history is the sample up to the 7th of April.
    private static async Task<ClockedSite> StartAsync(string now)
    {
        Chromium.Require();
        IEnumerable<string> history = Sample.TakeWhile(row => !row.StartsWith("2024-04-08", StringComparison.Ordinal));
        ClockedSite site =
            await ClockedSite.StartAsync(SiteText, LocalTime(now), ("history.csv", string.Join('\n', history)));
        await site.Get<FlowMonitorService>().StepAsync(CancellationToken.None);
        return site;
    }

    // Stores the next two days of the sample as the station's telemetry, and lets the watch catch up.
    private static async Task RunAsync(ClockedSite site, string until, Func<DateTimeOffset, double, double?> measure)
    {
        TelemetryHistory history = site.Get<TelemetryHistory>();
        foreach (string[] cells in Sample.Where(row => row is [_, _, _, _, '-', '0', '4', '-', '0', '8' or '9', ..])
            .Select(row => row.Split(',')))
        {
            DateTimeOffset time = LocalTime(cells[0]);
            var telemetry = new Telemetry { FlowM3h = measure(time, double.Parse(cells[1], null)) };
            history.Add("north", time.AddMinutes(-1).ToUnixTimeMilliseconds(), telemetry);
        }

        await history.FlushAsync();
        site.NowTMs = LocalTime(until).ToUnixTimeMilliseconds();
        await site.Get<RollUps>().RunAsync();
        await site.Get<FlowMonitorService>().StepAsync(CancellationToken.None);
    }

    private static DateTimeOffset LocalTime(string text) => DateTimeOffset.Parse(text + "+02:00", null);
}
