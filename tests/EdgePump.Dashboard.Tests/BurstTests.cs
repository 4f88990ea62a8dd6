using System.Globalization;
using System.Text.RegularExpressions;
using EdgePump.Bursts;
using EdgePump.Cli.Commands.Demo;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Located;
using EdgePump.Companion.Sites;

namespace EdgePump.Dashboard.Tests;

public class BurstTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string Map = "Map of the network";

    [SkippableFact]
    public async Task A_pipe_burst_in_the_demo_is_seen_on_the_map_with_its_waveforms_and_acknowledged()
    {
        Chromium.Require();
        using var folder = new TempFolder();
        await using LiveDemo demo = await LiveDemo.StartAsync(folder.Root, seed: 1, webPort: 0, brokerPort: 0);
        demo.Plant.Speed = 10;
        await using Tab tab = await browser.OpenAsync(demo.Host.WebUrls[0]);
        await tab.SeesAsync("11 of 11 stations online");
        await Wait.UntilAsync(
            () => demo.Host.Get<FleetState>().Stations.All(each => each.Telemetry?.ClockUncertaintyMs < 100),
            "good clocks");
        await tab.CheckLayoutAsync("fleet");

        // The demo opens with a tank that starts to fill and a pump that joins. Their waves have died down after 30 s.
        long? UptimeMs() => demo.Host.Get<FleetState>().Find("west").Telemetry.UptimeMs;
        long? calmMs = UptimeMs() + 30_000;
        await Wait.UntilAsync(() => UptimeMs() > calmMs, "a calm district");
        await tab.Button("Burst a pipe").ClickAsync();
        await Expect(tab.Main.Locator(".facts")).ToContainTextAsync("from the waveforms");
        await tab.ChartShowsAsync(
            "The pressure at each sensor as the wave passed",
            "plot => plot.data.filter(line => line.x.length > 50).length >= 4");
        await tab.ChartShowsAsync(Map, "plot => plot.data.some(layer => layer.name == 'Suspect pipes')");
        SitePoint best = await PinAsync(tab, "Most likely place", "Best-fitting point");
        Assert.InRange(best.DistanceM(demo.OpenBurst.Value), 0, 200);
        await tab.CheckLayoutAsync("map");

        await tab.Page.GotoAsync("/stations/west");
        await tab.SeesAsync("The discharge pressure dropped by");
        await tab.CheckLayoutAsync("station");
        await tab.Page.GotoAsync("/alarms");
        await tab.SeesAsync("What to do: Send someone");
        await tab.CheckLayoutAsync("alarms");
        await tab.Link("Show it").First.ClickAsync();
        await Expect(tab.Page).ToHaveURLAsync(new Regex(@"/map/\d+$"));
        long burstId = long.Parse(tab.Page.Url.Split('/')[^1], CultureInfo.InvariantCulture);
        await tab.SeesAsync("Most likely");
        await tab.Field("Note").FillAsync("Crew 2 is on its way");
        await tab.Button("Acknowledge").ClickAsync();
        await Expect(tab.Main.Locator(".alarm")).ToHaveCountAsync(0);

        await tab.Page.GotoAsync("/alarms");
        await tab.SeesAsync("local: Crew 2 is on its way");
        Assert.Null(demo.Host.Get<AlarmManager>().FindOpen(BurstLog.AlarmKeyOf(burstId)));
        SitePoint firstPlace = demo.OpenBurst.Value;
        await tab.Button("Repair the pipe").ClickAsync();

        // The old burst keeps its own true place while another is open.
        await tab.Button("Burst a pipe").ClickAsync();
        await Wait.UntilAsync(() => demo.OpenBurst?.DistanceM(firstPlace) > 1, "a burst elsewhere");
        await tab.Page.GotoAsync($"/map/{burstId}");
        await tab.ChartShowsAsync(Map, "plot => plot.data.some(layer => layer.name == 'True place (simulated)')");
        Assert.InRange((await PinAsync(tab, "True place (simulated)")).DistanceM(firstPlace), 0, 0.01);
    }

    [SkippableFact]
    public async Task Without_a_network_the_map_shows_a_region_among_sensors_given_in_degrees()
    {
        Chromium.Require();
        SitePoint burst = new(1300, 2500);
        Sensor[] sensors =
        [
            new("a/end", new(0, 0)),
            new("b/end", new(4000, 0)),
            new("c/end", new(0, 4000)),
            new("d/end", new(4000, 4000)),
        ];
        var district = new BurstSite(sensors)
        {
            WaveSpeed = new(950, 1050),
            Bounds = new(0, 0, 4000, 4000),
            Projection = new(48, 11),
        };
        await using BenchSite site = await BenchSite.StartAsync(new Site("bench") { Bursts = district });
        await using Tab tab = await browser.OpenAsync(site.Url, "/map");
        await tab.SeesAsync("No burst in the last 24 hours");

        long openedTMs = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() - 5000;
        foreach (Sensor sensor in sensors)
        {
            long arrivalTMs = openedTMs + (long)sensor.Position.DistanceM(burst);
            site.Publish(
                sensor.Id[..1],
                "event",
                $$"""
                {"boot":1,"seq":1,"t_ms":{{arrivalTMs}},"clock_uncertainty_ms":5,
                 "kind":"pressure_drop","sensor":"end","drop_m":4,"onset_uncertainty_ms":10,"noise_m":0.05}
                """);
        }

        await tab.SeesAsync("48.02");
        await tab.ChartShowsAsync(
            Map,
            "plot => plot.data.some(layer => layer.name == 'Burst region' && layer.x.every(x => !x || (x > "
                + "700 && x < 1900)))");
        Assert.InRange((await PinAsync(tab, "Most likely place")).DistanceM(burst), 0, 100);
        await tab.CheckLayoutAsync("map-region");

        await tab.Button("Close up").ClickAsync();
        await tab.ChartShowsAsync(
            Map,
            "plot => plot.layout.yaxis.range[0] > 1000 && plot.layout.yaxis.range[0] < 2500");
        double southM = await tab.Chart(Map).EvaluateAsync<double>("plot => plot.layout.yaxis.range[0]");
        await tab.Page.Keyboard.PressAsync("ArrowUp");
        await tab.ChartShowsAsync(Map, $"plot => plot.layout.yaxis.range[0] > {southM + 50}");
    }

    private static async Task<SitePoint> PinAsync(Tab tab, params string[] layers)
    {
        double[] place = await tab.Chart(Map)
            .EvaluateAsync<double[]>(
                "(plot, names) => plot.data.filter(layer => names.includes(layer.name)).flatMap(layer => "
                    + "[layer.x[0], layer.y[0]])",
                layers);
        return new SitePoint(place[0], place[1]);
    }
}
