using System.Text.Json;
using EdgePump.Bursts;
using EdgePump.Companion.Located;
using EdgePump.Companion.Storage;

namespace EdgePump.Dashboard.Tests;

public class MapTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string Map = "Map of the network";

    [SkippableFact]
    public async Task A_new_burst_is_shown_from_afar_with_one_most_likely_pipe_and_the_names_to_find_it_by()
    {
        Chromium.Require();
        string siteText = $$"""
            site = { id = "bench", network = '{{Repository.PathOf("tools/samples/networks/hillside.inp")}}' }
            stations = [
              { id = "a", end = { node = "Mill" } },
              { id = "b", end = { node = "Orchard" } },
              { id = "c", end = { node = "Bridge" } },
            ]
            """;
        await using ClockedSite site = await ClockedSite.StartAsync(siteText, DateTimeOffset.UtcNow);
        await SaveAsync(site, 1, """
            {"best":{"x_m":2150,"y_m":-195,"link":"P13","offset_m":200},
             "ranked_pipes":[{"link":"P13","probability":1,"from_m":180,"to_m":220}]}
            """);
        await using Tab tab = await browser.OpenAsync(site.Url, "/map");
        await Expect(tab.Main.Locator(".facts b")).ToHaveTextAsync("Pipe P13, 200 m from node Quay");
        await Expect(tab.Chart(Map)).ToContainTextAsync("Boatyard");
        await tab.Button("Close up").PressAsync("Enter");
        await tab.ChartShowsAsync(Map, "plot => plot.layout.xaxis.range[0] > 1200");

        // The best point is on a short stretch of P2, and most of the probability on a long one of P4.
        await SaveAsync(site, 2, """
            {"best":{"x_m":617,"y_m":741,"link":"P2","offset_m":550},
             "ranked_pipes":[{"link":"P4","probability":0.7,"from_m":0,"to_m":90},
                             {"link":"P2","probability":0.3,"from_m":540,"to_m":560}]}
            """);
        await Expect(tab.Main.Locator(".facts b")).ToHaveTextAsync("Pipe P4, 0 to 90 m from node Church");
        await Expect(tab.Main.Locator(".facts")).ToContainTextAsync("Pipe P2, 550 m from node Mill");
        await tab.ChartShowsAsync(Map, "plot => plot.layout?.xaxis.range[0] < 600");
        await Expect(tab.Chart(Map)).ToContainTextAsync("P4");
        Assert.True(await Tab.PollAsync(() => PointsAtP4Async(tab), isNamed => isNamed));
        await Expect(tab.Page.GetByRole(AriaRole.Row, new() { Name = "Burst 1" })).ToContainTextAsync("Pipe P13");
        await tab.CheckLayoutAsync("map-names");
        await Expect(tab.Chart(Map).Locator(".textpoint").GetByText("P4")).ToBeVisibleAsync();
        await tab.CheckKeyboardAsync();
    }

    // A new drawing takes the pointer's text away, so this may have to be done again.
    private static async Task<bool> PointsAtP4Async(Tab tab)
    {
        double[] place = await tab.Chart(Map).EvaluateAsync<double[]>(
            """
            plot => plot.data.filter(layer => layer.name == "Names")
              .flatMap(names => [names.x, names.y].map(values => values[names.text.indexOf("P4")]))
            """);
        Position pixel = await tab.PixelOfAsync(Map, place[0], place[1]);
        await tab.Chart(Map).HoverAsync(new() { Position = pixel });
        return (await tab.Chart(Map).TextContentAsync()).Contains("pipe P4, from Church to School");
    }

    private static Task SaveAsync(ClockedSite site, long id, string location)
    {
        long tMs = site.NowTMs;
        BurstArrival[] arrivals = [new("a", "end", tMs, 3, null, null)];
        var burst = new Burst(
            id, "bench", 1, PressureEventKind.Burst, tMs, tMs, "", arrivals, JsonElement.Parse(location), []);
        site.Get<BurstLog>().Table.Save(burst, null, isOpen: true);
        return site.Get<Store>().FlushAsync();
    }
}
