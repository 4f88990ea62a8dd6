using EdgePump.Companion.NetworkEstimate;

namespace EdgePump.Dashboard.Tests.NetworkEstimate;

public class EstimatePageTests(Chromium browser) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task The_page_waits_for_the_first_step_then_shows_the_lowest_pressure_and_a_sensor_that_dies()
    {
        Chromium.Require();
        string siteText = $$"""
            site = { id = "bench" }
            alarms = { offline_after_s = 200 }
            [network_estimate]
            model = '{{Repository.PathOf("tools/samples/networks/hillside.inp")}}'
            sensors = [
              { station = "north", signal = "discharge", node = "Station" },
              { station = "tower", signal = "level", node = "Hilltop" },
            ]
            trims = [{ station = "north", min_pressure_m = 20, band_m = 3 }]
            """;
        await using ClockedSite site = await ClockedSite.StartAsync(siteText, DateTimeOffset.UtcNow);
        NetworkEstimateService estimator = site.Get<NetworkEstimateService>();
        await using Tab tab = await browser.OpenAsync(site.Url, "/estimate");
        ILocator states = tab.Main.Locator("td .tag");
        await tab.SeesAsync("Waiting for the first step");
        await Expect(states).ToHaveTextAsync(["waiting", "waiting"]);

        void Report(object state) => site.SendTelemetry("north", new { discharge_m = 55, discharge_quality = "good" });
        await using (new Timer(Report, null, 0, 200))
        {
            site.NowTMs += 300_000;
            Report(null);
            await estimator.StepAsync(CancellationToken.None);
            await tab.SeesAsync("Do not rely on this");
            await Expect(states).ToHaveTextAsync(["good", "silent"]);
        }

        // No further step has run.
        site.NowTMs += 6000;
        await Expect(states).ToHaveTextAsync(["silent", "silent"]);

        // Which junction is lowest depends on the time of day.
        await Expect(tab.Page.Locator(".js-plotly-plot")).ToContainTextAsync($"Lowest: {estimator.Status.Lowest.Id}");
        await tab.CheckLayoutAsync("estimate");
        await tab.CheckKeyboardAsync();
    }
}
