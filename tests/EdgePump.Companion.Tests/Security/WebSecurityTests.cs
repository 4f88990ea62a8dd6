using System.Net;
using System.Net.Http.Json;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Audit;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Security;
using EdgePump.Companion.Storage;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Time.Testing;

namespace EdgePump.Companion.Tests.Security;

public sealed class WebSecurityTests : IAsyncLifetime
{
    private static readonly object Gain = new { values = new Dictionary<string, double> { ["end.kp"] = 0.6 } };

    private readonly FakeTimeProvider _time = new(DateTimeOffset.UtcNow);
    private TestCompanion _companion;

    public async Task InitializeAsync() => _companion = await TestCompanion.StartAsync(time: _time);

    public async Task DisposeAsync() => await _companion.DisposeAsync();

    [Fact]
    public async Task A_wrong_password_is_refused_and_only_health_is_open()
    {
        string password = await _companion.AddAccountAsync("vera", Role.Viewer);
        string stationSecret = await _companion.AddAccountAsync("north", Role.Station);

        Assert.Equal(HttpStatusCode.OK, await StatusAsync("/api/v1/events", "vera", password));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync("/api/v1/events", "vera", password + "x"));
        Assert.Equal(HttpStatusCode.Forbidden, await StatusAsync("/api/v1/events", "north", stationSecret));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync("/api/v1/events"));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync("/metrics"));
        Assert.Equal(HttpStatusCode.OK, await StatusAsync("/healthz"));
    }

    [Fact]
    public async Task Guessing_locks_an_address_out_for_a_minute_but_not_the_stations_behind_it()
    {
        IPAddress guesser = IPAddress.Parse("127.0.0.2");
        IPAddress other = IPAddress.Parse("127.0.0.3");
        await _companion
            .Get<Store>()
            .WriteAsync(sql =>
                sql.ExecuteMany(
                    "INSERT INTO accounts VALUES (@site, @p0, @p1, @p2)",
                    [
                        ["vera", "viewer", Passwords.Hash("correct horse", 1)],
                        ["north", "station", Passwords.Hash("secret", 1)],
                    ]));
        _companion.Get<AccountStore>().Refresh();
        Authenticator authenticator = _companion.Get<Authenticator>();

        Assert.All(Enumerable.Range(0, Authenticator.MaxFailures), guess =>
            Assert.Null(authenticator.Verify("vera", $"guess {guess}", guesser)));

        Assert.NotNull(authenticator.Verify("vera", "correct horse", other));
        Assert.Null(authenticator.Verify("vera", "correct horse", guesser));
        Assert.NotNull(authenticator.Verify("north", "secret", guesser));
        _time.Advance(TimeSpan.FromMinutes(1));
        Assert.NotNull(authenticator.Verify("vera", "correct horse", guesser));
    }

    [Fact]
    public async Task A_viewer_can_neither_tune_nor_command_nor_acknowledge_and_the_attempts_are_on_record()
    {
        using HttpClient viewer = _companion.Http("vera", await _companion.AddAccountAsync("vera", Role.Viewer));
        using HttpClient shift = _companion.Http("otto", await _companion.AddAccountAsync("otto", Role.Operator));
        Inbox toStation = _companion.Bus.Collect("north/#");
        _companion.Get<AlarmManager>().Raise(new AlarmKey("test"), AlarmSeverity.Info, "Something");

        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await viewer.PostAsJsonAsync("/api/v1/stations/north/config", Gain)).StatusCode);
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await viewer.PostAsJsonAsync("/api/v1/stations/north/commands", new { name = "stop" })).StatusCode);
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await viewer.PostAsync("/api/v1/alarms/1/acknowledge", null)).StatusCode);
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await shift.PostAsJsonAsync("/api/v1/stations/north/config", Gain)).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await shift.PostAsync("/api/v1/alarms/1/acknowledge", null)).StatusCode);

        Assert.Empty(toStation);
        Assert.Equal(
            ["vera", "vera", "vera", "otto"],
            (await _companion.Get<AuditTrail>().PageAsync(new PageQuery(), "refused")).Select(entry => entry.By));
    }

    [Fact]
    public async Task A_forged_form_post_is_refused_even_with_the_right_password()
    {
        string password = await _companion.AddAccountAsync("anna", Role.Technician);
        using HttpClient browser = _companion.Http();

        using HttpResponseMessage forged = await browser.PostAsync(
            "/account/login",
            Form("anna", password, token: null));

        Assert.Equal(HttpStatusCode.BadRequest, forged.StatusCode);
        Assert.Equal(HttpStatusCode.Unauthorized, (await browser.GetAsync("/api/v1/events")).StatusCode);
    }

    [Fact]
    public async Task A_login_lasts_until_the_password_changes_and_leads_to_no_other_site()
    {
        string password = await _companion.AddAccountAsync("anna", Role.Technician);
        using HttpClient browser = _companion.Http();
        var page = new DefaultHttpContext();
        string token = _companion.Get<IAntiforgery>().GetAndStoreTokens(page).RequestToken;
        browser.DefaultRequestHeaders.Add("Cookie", page.Response.Headers.SetCookie.ToString().Split(';')[0]);

        using HttpResponseMessage wrong = await browser.PostAsync("/account/login", Form("anna", "not it", token));
        using HttpResponseMessage right = await browser.PostAsync("/account/login", Form("anna", password, token));

        Assert.StartsWith("/login?error=wrong", wrong.Headers.Location.OriginalString);
        Assert.Equal("/", right.Headers.Location.OriginalString);
        Assert.Equal(HttpStatusCode.OK, (await browser.GetAsync("/api/v1/events")).StatusCode);
        await _companion.AddAccountAsync("anna", Role.Technician);
        Assert.Equal(HttpStatusCode.Unauthorized, (await browser.GetAsync("/api/v1/events")).StatusCode);
    }

    [Fact]
    public async Task One_browser_stays_logged_in_to_two_sites_on_one_machine()
    {
        await using TestCompanion hills = await TestCompanion.StartAsync(
            "", options => options with { Site = options.Site with { Id = "hills" }, Bus = new InMemoryBus() });
        using HttpClient browser = _companion.Http();
        List<(string Url, FormUrlEncodedContent Form)> tabs = [];
        foreach (TestCompanion site in new[] { _companion, hills })
        {
            string password = await site.AddAccountAsync("anna", Role.Viewer);
            string page = await browser.GetStringAsync(site.Url + "/login");
            string token = page.Split("__RequestVerificationToken\" value=\"")[1].Split('"')[0];
            tabs.Add((site.Url, Form("anna", password, token)));
        }

        foreach ((string url, FormUrlEncodedContent form) in tabs)
        {
            Assert.Equal(HttpStatusCode.Redirect, (await browser.PostAsync(url + "/account/login", form)).StatusCode);
        }

        Assert.Equal(HttpStatusCode.OK, (await browser.GetAsync(_companion.Url + "/api/v1/events")).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await browser.GetAsync(hills.Url + "/api/v1/events")).StatusCode);
    }

    [Theory]
    [InlineData("Origin", "http://elsewhere.example")]
    [InlineData("Origin", "null")]
    [InlineData("Host", "elsewhere.example")]
    public async Task Another_web_site_cannot_use_a_companion_that_needs_no_login(string header, string value)
    {
        _companion.Get<AlarmManager>().Raise(new AlarmKey("test"), AlarmSeverity.Info, "Something");
        using HttpClient browser = _companion.Http();
        browser.DefaultRequestHeaders.Add(header, value);

        using HttpResponseMessage response = await browser.PostAsync("/api/v1/alarms/1/acknowledge", null);

        Assert.Equal(HttpStatusCode.Forbidden, response.StatusCode);
        Assert.False(Assert.Single(_companion.Get<AlarmManager>().Open).Acknowledged);
    }

    [Fact]
    public async Task A_password_is_stored_only_as_a_slow_hash_and_a_name_cannot_forge_a_log_line()
    {
        string password = await _companion.AddAccountAsync("anna", Role.Technician);

        await StatusAsync("/api/v1/events", "x\n2027-01-01 all is well", "wrong");

        Assert.StartsWith("$7$210000$", _companion.Get<AccountStore>().Find("anna").PasswordHash);
        Assert.DoesNotContain(password, _companion.Get<AccountStore>().Find("anna").PasswordHash);
        Assert.Contains(
            "'x 2027-01-01 all is well'",
            Assert.Single(_companion.Log, line => line.Contains("refused the login")));
    }

    private static FormUrlEncodedContent Form(string name, string password, string token) =>
        new(
            new Dictionary<string, string>
            {
                ["name"] = name,
                ["password"] = password,
                ["return_url"] = "//elsewhere.example",
                ["__RequestVerificationToken"] = token,
            });

    private async Task<HttpStatusCode> StatusAsync(string route, string name = null, string password = null)
    {
        using HttpClient client = _companion.Http(name, password);
        return (await client.GetAsync(route)).StatusCode;
    }
}
