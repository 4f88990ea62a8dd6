using System.Text;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.NetworkEstimate;
using EdgePump.Companion.Sites;

namespace EdgePump.Dashboard.Tests.NetworkEstimate;

public class EstimatePageTests(Chromium browser) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task The_map_shows_the_lowest_pressure_and_says_why_it_is_not_yet_trusted()
    {
        Chromium.Require();
        using var folder = new TempFolder();
        string site = folder.Write("site.toml", $$"""
            site = { id = "bench" }
            [network_estimate]
            model = '{{Repository.PathOf("tools/samples/networks/hillside.inp")}}'
            sensors = [
              { station = "north", signal = "discharge", node = "Station" },
              { station = "tower", signal = "level", node = "Hilltop" },
            ]
            trims = [{ station = "north", min_pressure_m = 20, band_m = 3 }]
            """);
        await using CompanionHost host = await CompanionHost.StartAsync(
            new CompanionOptions(SiteFile.Read(site), folder.PathOf("data"))
            {
                Urls = ["http://127.0.0.1:0"],
                Bus = new InMemoryBus(),
            });
        host.Bus.Publish(
            new BusMessage(
                "edgepump/v1/bench/north/telemetry",
                Encoding.UTF8.GetBytes("""{"discharge_m":55,"discharge_quality":"good"}""")));
        await host.Get<NetworkEstimateService>().StepAsync(CancellationToken.None);

        await using Tab tab = await browser.OpenAsync(host.WebUrls[0], "/estimate");
        await tab.SeesAsync("Do not rely on this");
        await tab.SeesAsync("silent");

        // Which junction is lowest depends on the time of day.
        await Expect(tab.Page.Locator(".js-plotly-plot"))
            .ToContainTextAsync($"Lowest: {host.Get<NetworkEstimateService>().Status.Lowest.Id}");
        await tab.CheckLayoutAsync("estimate");
        Assert.Empty(tab.Faults);
    }
}
