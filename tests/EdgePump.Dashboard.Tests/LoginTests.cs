using EdgePump.Companion.Audit;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Security;
using EdgePump.Companion.Storage;

namespace EdgePump.Dashboard.Tests;

public class LoginTests(Chromium browser) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task After_a_logout_in_one_tab_neither_Stop_in_another_nor_a_copied_cookie_works()
    {
        Chromium.Require();
        await using BenchSite site = await BenchSite.StartAsync(null, Role.Technician);
        using var reporting = new Timer(
            _ => site.Publish("north", "telemetry", """{"state":"running","mode":"cascade"}"""), null, 0, 200);
        int commands = 0;
        using IDisposable listening = site.Host.Bus.Listen("edgepump/v1/bench/north/command", _ => commands++);
        await using Tab first = await browser.OpenAsync(site.Url);
        await first.LogInAsync("technician", BenchSite.Password);
        await first.SeesAsync("North");
        await using Tab copy = await browser.OpenAsync(site.Url);
        IReadOnlyList<BrowserContextCookiesResult> cookies = await first.Page.Context.CookiesAsync();
        await copy.Page.Context.AddCookiesAsync(
            cookies.Select(cookie => new Cookie { Name = cookie.Name, Value = cookie.Value, Url = site.Url }));
        await copy.Page.GotoAsync("/");
        await copy.SeesAsync("North");
        Assert.Equal(204, (await copy.Page.APIRequest.GetAsync("/account/renew")).Status);
        Tab second = await first.OpenBesideAsync("/stations/north");
        await second.Button("Stop the pumps").ClickAsync();
        await Expect(second.Button("Yes, stop the pumps")).ToBeVisibleAsync();

        // The press follows the logout at once, as a rule before the page's next tick can close it.
        await second.Page.EvaluateAsync(
            """
            () => void fetch('account/logout', { method: 'POST', body: new FormData(logout), redirect: 'manual' })
                .then(() => document.querySelector('button.danger')?.click())
            """);

        foreach (Tab tab in new[] { second, first, copy })
        {
            await Expect(tab.Field("Password")).ToBeVisibleAsync();
        }

        Assert.Equal(0, commands);
        await reporting.DisposeAsync();
        await site.RestartAsync();
        Assert.Equal(401, (await copy.Page.APIRequest.GetAsync("/api/v1/stations")).Status);
    }

    [SkippableFact]
    public async Task Logging_in_or_out_in_a_second_tab_gives_a_page_and_all_tabs_follow()
    {
        Chromium.Require();
        await using BenchSite site = await BenchSite.StartAsync(null, Role.Technician, Role.Viewer);
        await using Tab first = await browser.OpenAsync(site.Url);
        Tab second = await first.OpenBesideAsync("/audit");
        await first.LogInAsync("technician", BenchSite.Password);
        await first.SeesAsync("North");
        string oldToken = await first.Page.Locator("#logout input").InputValueAsync();

        await second.LogInAsync("viewer", BenchSite.Password);
        await second.SeesAsync("Audit trail");
        await Expect(first.Page.Locator(".who").Or(first.Field("Password"))).Not.ToContainTextAsync("technician");

        await second.Page.SetViewportSizeAsync(Tab.Phone.Width, Tab.Phone.Height);
        await Expect(second.Page.Locator(".who")).ToBeInViewportAsync();
        await Expect(second.Page.Locator("header time")).ToBeInViewportAsync();

        // As in a tab that was asleep while the login changed.
        await second.Page.Locator("#logout input").EvaluateAsync("(field, old) => field.value = old", oldToken);
        await second.Button("Log out").ClickAsync();
        await second.SeesAsync("That page was out of date");
        await second.SeesAsync("This browser is logged in as viewer");
        await second.CheckLayoutAsync("login-outdated");

        await second.Link("Open the dashboard").ClickAsync();
        await Expect(second.Button("Log out")).ToBeVisibleAsync();
        await first.Page.Context.ClearCookiesAsync();
        await second.Button("Log out").ClickAsync();
        await second.LogInAsync("viewer", BenchSite.Password);
        await second.SeesAsync("North");
        await second.Page.GotoAsync("/account/logout");
        await second.SeesAsync("No such page");
    }

    [Theory]
    [InlineData("POST", "/_blazor/disconnect", false)]
    [InlineData("POST", "/_blazor/negotiate?negotiateVersion=1", false)]
    [InlineData("GET", "/account/renew", false)]
    [InlineData("GET", "/api/v1/stations", true)]
    public async Task A_page_whose_login_has_ended_does_not_bring_up_the_browsers_own_password_dialog(
        string method, string path, bool asksForPassword)
    {
        await using BenchSite site = await BenchSite.StartAsync(null, Role.Viewer);
        using var client = new HttpClient();
        using var request = new HttpRequestMessage(new HttpMethod(method), site.Url + path);

        using HttpResponseMessage answer = await client.SendAsync(request);

        Assert.Equal((401, asksForPassword), ((int)answer.StatusCode, answer.Headers.WwwAuthenticate.Count > 0));
    }

    [SkippableFact]
    public async Task The_audit_trail_lists_a_few_failed_logins_and_is_searched_by_any_part_of_a_name()
    {
        Chromium.Require();
        await using BenchSite site = await BenchSite.StartAsync(
            new("bench") { Stations = [new("p7") { Name = "Mill Lane" }] }, Role.Viewer);
        AuditTrail trail = site.Get<AuditTrail>();
        trail.Add(new AuditEntry(0, "anna", "setting", "p7", "end.ti_s", "1", "2"));
        trail.Add(new AuditEntry(0, "otto", "setting", "p8", "end.tixs", "3", "4"));
        await using Tab tab = await browser.OpenAsync(site.Url, "/audit");
        await tab.LogInAsync(BenchSite.Password, "in the wrong field");
        await tab.SeesAsync("is wrong");
        await tab.LogInAsync("viewer", BenchSite.Password);

        await Expect(tab.Main.Locator("tr", new() { HasText = "Login failed" })).ToContainTextAsync("no such account");
        await tab.CheckLayoutAsync("audit");
        foreach ((string words, string by) in new[] { ("mill l", "anna"), ("OTT", "otto"), ("ti_s", "anna") })
        {
            await tab.Field("Search the trail").FillAsync(words);
            await Expect(tab.Main.Locator("tbody td:nth-child(2)")).ToHaveTextAsync([by]);
        }
    }

    [Fact]
    public async Task A_night_of_guessing_adds_only_a_few_entries_an_hour_and_the_rest_are_counted()
    {
        await using BenchSite site = await BenchSite.StartAsync();
        site.Clock.Shift = TimeSpan.FromMinutes(60 - DateTime.UtcNow.Minute);
        FailedLogins failures = site.Get<FailedLogins>();

        for (int guess = 0; guess < 1000; guess++)
        {
            failures.Add("API", "admin", new System.Net.IPAddress([127, 0, 0, (byte)(guess / 100)]));
        }

        site.Clock.Shift += TimeSpan.FromHours(1);
        failures.Add("API", "admin", System.Net.IPAddress.Loopback);

        await site.Get<Store>().FlushAsync();
        List<AuditEntry> entries = await site.Get<AuditTrail>().PageAsync(new PageQuery(), FailedLogins.Action);
        Assert.Equal(FailedLogins.MaxPerHour + 1, entries.Count);
        Assert.EndsWith("695 earlier failures are not listed", entries[^1].Detail);
    }

    [Fact]
    public async Task A_login_outlasts_a_restart_while_it_is_used_and_an_account_cannot_collect_them_without_end()
    {
        await using BenchSite site = await BenchSite.StartAsync();
        OpenLogins logins = site.Get<OpenLogins>();
        (string used, string idle, string oldest) = (logins.Begin("anna"), logins.Begin("anna"), logins.Begin("otto"));
        site.Clock.Shift = TimeSpan.FromHours(11);
        logins.NoteUse(used);
        List<string> many = [.. Enumerable.Range(0, OpenLogins.MaxPerAccount).Select(_ => logins.Begin("otto"))];
        Assert.Equal((true, false), (logins.IsOpen(idle), logins.IsOpen(oldest)));

        await site.RestartAsync();
        site.Clock.Shift = TimeSpan.FromHours(13);

        logins = site.Get<OpenLogins>();
        Assert.Equal((true, false, true), (logins.IsOpen(used), logins.IsOpen(idle), many.All(logins.IsOpen)));
    }
}
