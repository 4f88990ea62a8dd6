using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using EdgePump.Bursts;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using EdgePump.Protocol;

namespace EdgePump.Dashboard.Tests;

public class SecurityTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string Markup = "<b>x</b><a href='/alarms'>y</a><img src=z onerror=alert(1)>&amp;%{y}";

    [SkippableFact]
    public async Task A_wrong_password_is_refused_and_a_viewer_can_neither_tune_nor_acknowledge()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync(Role.Viewer);
        site.Get<AlarmManager>()
            .Raise(new AlarmKey("events_lost", "north"), AlarmSeverity.Warning, "3 events were lost.");
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north/tuning");
        await tab.LogInAsync("viewer", "not the password");
        await tab.SeesAsync("The name or the password is wrong");
        await tab.CheckLayoutAsync("login");

        await tab.LogInAsync("viewer", BenchSite.Password);
        await Expect(tab.Field("end.kp")).ToBeDisabledAsync();
        await tab.CheckLayoutAsync("tuning-viewer");

        // What is greyed out is only a courtesy: the refusal must come from the companion.
        await tab.Field("end.kp").EvaluateAsync("field => field.disabled = false");
        await tab.Field("end.kp").FillAsync("5");
        await tab.SeesAsync("Changed from 0.75");
        await tab.Page.Locator("form.settings").EvaluateAsync("form => form.requestSubmit()");
        await tab.Button("Send").ClickAsync();
        await tab.SeesAsync("The role technician is needed to change settings");
        Assert.Equal(0.75, site.Station.Settings.Number(ParameterId.EndKp));

        await tab.Page.GotoAsync("/alarms");
        await tab.SeesAsync("That takes an operator's account");
        await tab.Page.Locator(".alarm form").EvaluateAsync("form => form.requestSubmit()");
        await tab.SeesAsync("The role operator is needed to acknowledge alarms");

        await tab.Button("Log out").ClickAsync();
        await Expect(tab.Field("Password")).ToBeVisibleAsync();
        await tab.Page.GotoAsync("/audit");
        await Expect(tab.Page).ToHaveURLAsync(new Regex("/login"));
    }

    [SkippableFact]
    public async Task A_page_left_open_is_closed_when_its_account_is_removed()
    {
        Chromium.Require();
        await using BenchSite site = await BenchSite.StartAsync(null, Role.Operator, Role.Technician);
        await using Tab tab = await browser.OpenAsync(site.Url);
        await tab.LogInAsync("operator", BenchSite.Password);
        await tab.SeesAsync("North");

        await site.Get<AccountStore>().RemoveAsync("operator", "test");

        await Expect(tab.Field("Password")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task A_forged_form_post_is_refused_and_the_same_post_from_the_login_page_is_taken()
    {
        await using BenchSite site = await BenchSite.StartAsync(null, Role.Technician);
        using var client = new HttpClient(new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false })
        {
            BaseAddress = new Uri(site.Url),
        };
        string token = Regex.Match(await client.GetStringAsync("/login"),
            "__RequestVerificationToken\" value=\"([^\"]+)").Groups[1].Value;
        async Task<HttpStatusCode> PostAsync(string path, string withToken, string origin)
        {
            Dictionary<string, string> form = new()
            {
                ["name"] = "technician",
                ["password"] = BenchSite.Password,
                ["__RequestVerificationToken"] = withToken,
            };
            using var request = new HttpRequestMessage(HttpMethod.Post, path)
            {
                Content = new FormUrlEncodedContent(form),
            };
            request.Headers.Add("Origin", origin);
            return (await client.SendAsync(request)).StatusCode;
        }

        Assert.Equal(HttpStatusCode.BadRequest, await PostAsync("/account/login", "", site.Url));
        Assert.Equal(HttpStatusCode.Forbidden, await PostAsync("/account/login", token, "http://127.0.0.1:1"));
        Assert.Equal(
            HttpStatusCode.Unauthorized,
            await PostAsync("/_blazor/negotiate?negotiateVersion=1", token, site.Url));
        Assert.Equal(HttpStatusCode.Unauthorized, (await client.GetAsync("/")).StatusCode);

        Assert.Equal(HttpStatusCode.Redirect, await PostAsync("/account/login", token, site.Url));
        Assert.Equal(HttpStatusCode.BadRequest, await PostAsync("/account/logout", "", site.Url));
        Assert.Equal(
            HttpStatusCode.Forbidden,
            await PostAsync("/_blazor/negotiate?negotiateVersion=1", "", "http://127.0.0.1:1"));
        Assert.Equal(HttpStatusCode.OK, (await client.GetAsync("/")).StatusCode);
    }

    [SkippableFact]
    public async Task Markup_from_a_station_a_site_file_or_a_note_stays_text_also_on_the_map()
    {
        Chromium.Require();
        await using BenchSite site = await BenchSite.StartAsync(new Site("bench")
        {
            Name = Markup,
            Stations = [new SiteStation("north") { Name = Markup }],
            Bursts = new BurstSite([new("north/end", new(0, 0)), new("b/end", new(900, 0)), new("c/end", new(0, 900))]),
        });
        string text = JsonSerializer.Serialize(Markup);
        site.Publish("north", "telemetry",
            $$"""{"state":{{text}},"mode":{{text}},"pump_states":[null,{{text}}],"inputs":[null],"end_m":1e300}""");
        site.Publish("north", "config", $$$"""{"revision":1,"values":{"end.kp":{{{text}}}}}""");
        site.Publish("north", "config/schema",
            $$"""{"parameters":{"end.kp":{"type":"choice","choices":[null,{{text}}],"meaning":{{text}} } } }""");
        site.Publish(
            "north",
            "event",
            $$"""{"boot":1,"seq":1,"kind":"alarm","alarm":"hardware","active":true,"cause":{{text}}}""");
        site.Publish("north", "event", $$"""{"boot":1,"seq":2,"kind":"command","name":"stop","by":{{text}}}""");
        await using Tab tab = await browser.OpenAsync(site.Url, "/alarms");
        await tab.Field("Note").FillAsync(Markup);
        await tab.Button("Acknowledge").ClickAsync();
        await tab.SeesAsync("Acknowledged by local");

        foreach (string path in new[] { "/alarms", "/", "/stations/north", "/stations/north/tuning", "/audit", "/map" })
        {
            await tab.Page.GotoAsync(path);
            await Expect(path == "/map" ? tab.Page.Locator(".textpoint", new() { HasText = "onerror" }) : tab.Main)
                .ToContainTextAsync(Markup);
            await Expect(tab.Main).Not.ToContainTextAsync("cannot be shown");
            await Expect(tab.Page.Locator("img[src=z], .plot a, a:text-is('y'), b:text-is('x')")).ToHaveCountAsync(0);
            await tab.CheckLayoutAsync($"markup{path.Replace('/', '-')}");
        }
    }
}
