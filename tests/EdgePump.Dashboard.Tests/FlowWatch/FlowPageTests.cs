using EdgePump.Companion.FlowWatch;
using EdgePump.Companion.History;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;

namespace EdgePump.Dashboard.Tests.FlowWatch;

public class FlowPageTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string SiteText = """
        site = { id = "bench", timezone = "Europe/Amsterdam" }
        stations = [{ id = "north" }]
        flow_zones = [
            { id = "new", name = "New estate", inflow = ["south"] },
            { id = "old", name = "Old <b>town</b>", inflow = ["north"], history = "history.csv", step_min = 15 },
        ]
        """;

    [SkippableFact]
    public async Task A_leak_is_shown_against_the_forecast()
    {
        Chromium.Require();
        using var folder = new TempFolder();
        string[] sample = File.ReadAllLines(Repository.PathOf("tools/samples/flows/inflow.csv"));
        File.WriteAllLines(
            folder.PathOf("history.csv"),
            sample.TakeWhile(row => !row.StartsWith("2024-04-08", StringComparison.Ordinal)));
        var clock = new SetClock();
        clock.Set(LocalTime("2024-04-07 23:48"));
        var options = new CompanionOptions(SiteFile.Read(folder.Write("site.toml", SiteText)), folder.PathOf("data"));
        await using CompanionHost host = await CompanionHost.StartAsync(
            options with
            {
                Urls = ["http://127.0.0.1:0"],
                Bus = new InMemoryBus(),
                Time = clock,
            });
        await host.Get<FlowMonitorService>().StepAsync(CancellationToken.None);

        // The sample's burst starts at 14:30 on the 9th.
        foreach (string[] cells in sample.Where(row => row is [_, _, _, _, '-', '0', '4', '-', '0', '8' or '9', ..])
            .Select(row => row.Split(',')))
        {
            long tMs = LocalTime(cells[0]).AddMinutes(-1).ToUnixTimeMilliseconds();
            host.Get<TelemetryHistory>().Add("north", tMs, new Telemetry { FlowM3h = double.Parse(cells[1], null) });
        }

        await host.Get<TelemetryHistory>().FlushAsync();
        clock.Set(LocalTime("2024-04-09 20:03"));
        await host.Get<RollUps>().RunAsync();
        await host.Get<FlowMonitorService>().StepAsync(CancellationToken.None);

        await using Tab tab = await browser.OpenAsync(host.WebUrls[0], "/flow");
        await tab.SeesAsync("Old <b>town</b>");
        await Expect(tab.Main.Locator("tbody tr")).ToContainTextAsync(["14:45:00"]);
        await tab.ChartShowsAsync(
            "Inflow over time",
            "plot => plot.data.filter(line => line.y.length > 90).length >= 3");
        await tab.CheckLayoutAsync("flow");
        await tab.Link("New estate Learning").ClickAsync();
        await tab.SeesAsync("Leak detection starts at 10 days of readings");
        await tab.CheckLayoutAsync("flow-learning");
    }

    private static DateTimeOffset LocalTime(string text) => DateTimeOffset.Parse(text + "+02:00", null);

    // It runs on from where it is set: a page takes a clock that stands still for lost contact.
    private sealed class SetClock : TimeProvider
    {
        private TimeSpan _offset;

        public void Set(DateTimeOffset now) => _offset = now - base.GetUtcNow();

        public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + _offset;
    }
}
