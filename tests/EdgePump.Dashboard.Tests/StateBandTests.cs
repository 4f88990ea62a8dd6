using System.Text.Json;
using EdgePump.Common;
using EdgePump.Companion.History;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Dashboard.Tests;

public class StateBandTests(Chromium browser) : IClassFixture<Chromium>
{
    private const long MinuteMs = 60_000;

    [SkippableFact]
    public async Task An_open_trend_gains_the_trip_that_happened_while_the_companion_was_away()
    {
        Chromium.Require();
        await using BenchSite site = await BenchSite.StartAsync();
        long nowMs = site.Clock.GetUtcNow().ToUnixTimeMilliseconds();
        long outageTMs = (nowMs / MinuteMs * MinuteMs) - (40 * MinuteMs);
        await StoreSamplesAsync(site, outageTMs - (20 * MinuteMs), outageTMs, "auto");
        await StoreSamplesAsync(site, outageTMs + (20 * MinuteMs), outageTMs + (25 * MinuteMs), "hand");
        await StoreSamplesAsync(site, outageTMs + (25 * MinuteMs), nowMs, "auto");
        await site.Get<RollUps>().RunAsync();
        site.Host.Bus.Listen("edgepump/v1/bench/north/history/request", request => Answer(site, request, outageTMs));

        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north");
        await tab.Button("1 h").ClickAsync();
        await Expect(Band(tab, "Selector").Locator(".warning")).ToContainTextAsync("Hand");
        await Expect(Band(tab, "State").Locator(".critical")).ToHaveCountAsync(0);

        await Wait.UntilAsync(
            () =>
            {
                site.Publish("north", "telemetry", Json.Text(Sample(site.Clock.NowMs(), "auto")));
                return OperatingSpan.Read(site.Get<Store>(), "north", outageTMs, outageTMs + 1, Resolution.Minute)
                    is [{ Operating.State: "tripped" }];
            },
            "the backfill");

        await Expect(Band(tab, "State").Locator(".critical")).ToContainTextAsync("Tripped");
        await Expect(Band(tab, "Pump 2").Locator(".critical")).ToContainTextAsync("Failed");
        await tab.ChartShowsAsync("Pressure over time", "plot => plot.data[0].y.filter(y => y == 12).length == 20");

        // On a phone the five minutes in Hand are too short for their word, so the key must give it.
        await Expect(tab.Page.Locator(".bands .keys li")).ToHaveTextAsync(["Failed, Tripped", "Hand"]);
        await tab.SeesAsync("Where samples are missing");
        await tab.CheckLayoutAsync("station-backfilled");
    }

    private static ILocator Band(Tab tab, string name) =>
        tab.Page.GetByRole(AriaRole.Group, new() { Name = name, Exact = true });

    private static Telemetry Sample(long tMs, string selector) => new()
    {
        TMs = tMs,
        EndM = 30 + (0.3 * Math.Sin(tMs / 60_000.0)),
        PowerKw = 22,
        State = selector == "hand" ? "hand" : "running",
        Selector = selector,
        PumpStates = ["running", "ready"],
    };

    private static Task StoreSamplesAsync(BenchSite site, long fromTMs, long toTMs, string selector)
    {
        for (long tMs = fromTMs; tMs < toTMs; tMs += 1000)
        {
            site.Get<TelemetryHistory>().Add("north", tMs, Sample(tMs, selector));
        }

        return site.Get<TelemetryHistory>().FlushAsync();
    }

    private static void Answer(BenchSite site, BusMessage message, long outageTMs)
    {
        JsonElement request = JsonElement.Parse(message.Payload.Span);
        IEnumerable<string> rows = Enumerable.Range(0, 20)
            .Select(minute => outageTMs + (minute * MinuteMs))
            .Where(tMs => tMs >= request.IntegerAt("from_t_ms") && tMs < request.IntegerAt("to_t_ms"))
            .Select(tMs => $"""[{tMs},60,12,"tripped","auto",["ready","failed"]]""");
        site.Publish("north", "history", $$"""
            {"id":"{{request.TextAt("id")}}","columns":["t_ms","covered_s","end_m","state","selector","pump_states"],
             "rows":[{{string.Join(',', rows)}}]}
            """);
    }
}
