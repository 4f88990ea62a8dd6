using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Tests.Web;

public sealed class ApiTests : IAsyncLifetime
{
    private TestCompanion _companion;
    private HttpClient _http;

    public async Task InitializeAsync()
    {
        _companion = await TestCompanion.StartAsync();
        _http = _companion.Http();
    }

    public async Task DisposeAsync()
    {
        _http.Dispose();
        await _companion.DisposeAsync();
    }

    [Theory]
    [InlineData("oldest", new long[] { 1, 3, 5, 7, 9 })]
    [InlineData("newest", new long[] { 9, 7, 5, 3, 1 })]
    public async Task Following_the_next_links_gives_every_matching_event_once(string order, long[] expected)
    {
        Enumerable.Range(0, 10)
            .ToList()
            .ForEach(seq => _companion.Bus.Send($"s{seq % 2}/event", new { Boot = 1, Seq = seq, Kind = "state" }));
        await _companion.Get<Store>().FlushAsync();

        List<long> seen = [];
        for (string next = $"/api/v1/events?limit=2&station=s1&order={order}"; next is not null;)
        {
            using HttpResponseMessage page = await _http.GetAsync(next);
            seen.AddRange(
                (await page.Content.ReadFromJsonAsync<JsonElement>())
                    .EnumerateArray()
                    .Select(one => one.IntegerAt("seq").Value));
            next = page.Headers.TryGetValues("Link", out IEnumerable<string> link)
                ? link.Single().Split('<', '>')[1]
                : null;
        }

        Assert.Equal(expected, seen);
    }

    [Fact]
    public async Task An_event_cannot_pass_for_another_stations()
    {
        _companion.Bus.Send(
            "s1/event",
            """{"boot":1,"seq":2,"station":"north","site":"other","id":"c9","kind":"command","name":"<b>stop"}""");
        await _companion.Get<Store>().FlushAsync();

        JsonElement stored = (await _companion.ApiAsync("events"))[0];

        Assert.Equal(
            ("s1", "demo", 1, "c9"),
            (stored.TextAt("station"), stored.TextAt("site"), stored.IntegerAt("id"), stored.TextAt("request_id")));
        Assert.Single(stored.EnumerateObject(), member => member.Name == "station");
        Assert.Equal("<b>stop", stored.TextAt("name"));
        Assert.DoesNotContain("<b>", stored.GetRawText());
    }

    [Fact]
    public async Task One_stations_absurd_number_does_not_spoil_the_fleet_its_history_or_its_metrics()
    {
        _companion.Bus.Send("north/telemetry", """{"end_m":30.5,"terms":{"end_i_pct":41.5}}""");
        _companion.Bus.Send("south/telemetry", """{"end_m":1e999}""");
        _companion.Bus.Send("west/telemetry", """{"end_m":"high"}""");

        JsonElement fleet = await _companion.ApiAsync("stations");
        JsonElement history = await _companion.ApiAsync("stations/north/telemetry?signals=end_m,end_i_pct,level_m");
        string metrics = await _http.GetStringAsync("/metrics");

        Assert.Equal(
            [30.5, null, null],
            fleet.EnumerateArray().Select(station => station.GetProperty("telemetry").NumberAt("end_m")));
        Assert.Equal(
            """{"end_m":30.5,"end_i_pct":41.5,"level_m":null}""",
            history[0].GetProperty("values").GetRawText());
        Assert.Contains("\nedgepump_telemetry_total 2\n", metrics);
        Assert.Contains("\nedgepump_refusals_total{kind=\"malformed\"} 1\n", metrics);
        Assert.DoesNotContain("edgepump_station_end_m{station=\"south\"}", metrics);
    }

    [Theory]
    [InlineData("events?limit=0", 400, "'limit' must be at least 1")]
    [InlineData("events?limit=many", 400, "many")]
    [InlineData("alarms?order=sideways", 400, "oldest or newest")]
    [InlineData("stations/north/telemetry?signals=end_m;drop", 400, "is not a signal")]
    [InlineData("stations/nobody", 404, "nothing at /api/v1/stations/nobody")]
    [InlineData("bursts/7", 404, "nothing at")]
    [InlineData("evnets", 404, "nothing at")]
    [InlineData("alarms/1/acknowledge", 405, "does not take GET")]
    public async Task A_wrong_request_is_told_why(string route, int status, string reason)
    {
        using HttpResponseMessage response = await _http.GetAsync("/api/v1/" + route);

        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains(reason, (await response.Content.ReadFromJsonAsync<JsonElement>()).TextAt("detail"));
    }

    [Theory]
    [InlineData("application/x-www-form-urlencoded", """{"values":{"end.kp":1}}""", 415, "application/json")]
    [InlineData("application/json", """{"values":{"name":"\ud800"}}""", 400, "not Unicode")]
    public async Task A_body_that_cannot_be_passed_on_is_told_why(string type, string body, int status, string reason)
    {
        using HttpResponseMessage response = await _http.PostAsync(
            "/api/v1/stations/north/config", new StringContent(body, Encoding.UTF8, type));

        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains(reason, (await response.Content.ReadFromJsonAsync<JsonElement>()).TextAt("detail"));
    }

    [Fact]
    public async Task A_mistyped_address_in_a_browser_gets_a_page_that_leads_back()
    {
        _http.DefaultRequestHeaders.Accept.ParseAdd("text/html");

        using HttpResponseMessage response = await _http.GetAsync("/alarm");

        Assert.Equal(
            (HttpStatusCode.NotFound, "text/html"),
            (response.StatusCode, response.Content.Headers.ContentType.MediaType));
        Assert.Contains("""<a href="/">See the fleet</a>""", await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task A_stations_refusal_comes_back_with_its_reason_and_an_oversized_body_goes_nowhere()
    {
        Inbox requests = _companion.Bus.Collect("north/config/set");
        _companion.Bus.Listen("edgepump/v1/demo/north/config/set", request => _companion.Bus.Send(
                "north/config/result",
                $$"""
                {"id":"{{request.Body().TextAt("id")}}","ok":false,"revision":7,
                 "errors":[{"name":"end.kp","reason":"must be from 0 to 20"}]}
                """));

        using HttpResponseMessage refused = await PostAsync("stations/north/config", """{"values":{"end.kp":99}}""");
        using HttpResponseMessage oversized = await PostAsync(
            "stations/north/config", $$$"""{"values":{"a":"{{{new string('x', 70_000)}}}"}}""");

        Assert.Equal(HttpStatusCode.UnprocessableEntity, refused.StatusCode);
        Assert.Contains("must be from 0 to 20", await refused.Content.ReadAsStringAsync());
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, oversized.StatusCode);
        Assert.Equal("local", Assert.Single(requests).Body().TextAt("by"));
    }

    [Fact]
    public async Task A_dead_boards_settings_can_be_read_after_a_restart_until_it_is_forgotten()
    {
        _companion.Bus.Send("old/config", """{"revision":7,"values":{"end.kp":0.75}}""");
        await _companion.RestartAsync();
        using HttpClient http = _companion.Http();

        Assert.Equal(
            """{"revision":7,"values":{"end.kp":0.75}}""",
            (await _companion.ApiAsync("stations/old/config")).GetRawText());
        Assert.Equal(HttpStatusCode.NoContent, (await http.DeleteAsync("/api/v1/stations/old")).StatusCode);
        await _companion.RestartAsync();
        Assert.Equal(0, (await _companion.ApiAsync("stations")).GetArrayLength());
    }

    [Fact]
    public async Task The_manual_lists_every_route_of_the_OpenAPI_document()
    {
        string manual = File.ReadAllText(Repository.PathOf("docs/integrator/central-system.md"));

        List<string> routes =
        [
            .. (await _companion.ApiAsync("openapi.json"))
                .GetProperty("paths")
                .EnumerateObject()
                .SelectMany(path =>
                    path.Value.EnumerateObject().Select(method => $"`{method.Name.ToUpperInvariant()} {path.Name}`")),
        ];

        Assert.Contains("`GET /api/v1/events`", routes);
        Assert.All(routes, route => Assert.Contains(route, manual));
    }

    private Task<HttpResponseMessage> PostAsync(string route, string json) =>
        _http.PostAsync("/api/v1/" + route, new StringContent(json, Encoding.UTF8, "application/json"));
}
