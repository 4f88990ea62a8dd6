using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.RegularExpressions;
using EdgePump.Companion.Security;

namespace EdgePump.Dashboard.Tests;

public class ReportTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string Markup = "<img src=z onerror=alert(1)>";

    [SkippableFact]
    public async Task A_viewer_goes_from_a_trips_alarm_to_its_report_and_from_the_station_to_the_others()
    {
        await using BenchSite site = await BenchSite.StartWithStationAsync(Role.Viewer);
        await using Tab tab = await browser.OpenAsync(site.Url, "/alarms");
        await tab.LogInAsync("viewer", BenchSite.Password);
        site.Station.Pipework.IsDry = true;

        IPage incident = await OpenAsync(
            tab, tab.Page.Locator(".alarm", new() { HasText = "Dry run" }).GetByText("Incident report"));
        await Expect(incident.Locator(".answer")).ToContainTextAsync("North tripped on dry run at");
        await Expect(incident.GetByRole(AriaRole.Img, new() { Name = "Discharge pressure" })).ToBeVisibleAsync();

        await tab.Page.GotoAsync("/stations/north");
        await tab.Main.GetByRole(AriaRole.Link, new() { Name = "Reports" }).ClickAsync();
        await Expect(Form(tab, "Commissioning").GetByLabel("Station")).ToHaveValueAsync("north");
        await tab.CheckLayoutAsync("reports");
        IPage commissioning = await OpenAsync(tab, Form(tab, "Commissioning").GetByText("Open"));
        await Expect(commissioning.Locator("main")).ToContainTextAsync("North is commissioned, in cascade mode");

        IDownload download = await tab.Page.RunAndWaitForDownloadAsync(
            () => Form(tab, "Incident").GetByText("Download").ClickAsync());
        Assert.Matches(@"^incident-north-[\d-]+\.html$", download.SuggestedFilename);
        Assert.Contains("tripped on dry run", File.ReadAllText(await download.PathAsync()));

        await Form(tab, "Monthly").GetByLabel("Month").FillAsync("2020-01");
        IPage monthly = await OpenAsync(tab, Form(tab, "Monthly").GetByText("Open"));
        await Expect(monthly.Locator("h1")).ToHaveTextAsync("Monthly report: North, January 2020");
        await ExpectCutPartsAreMarkedAsync(incident);
        await ExpectCutPartsAreMarkedAsync(monthly);

        await Form(tab, "Incident").GetByLabel("Rough time").FillAsync(Markup);
        IPage refusal = await OpenAsync(tab, Form(tab, "Incident").GetByText("Open"));
        await Expect(refusal.Locator(".answer")).ToContainTextAsync($"'{Markup}' is not a time");
    }

    [Fact]
    public async Task Reports_need_a_login_and_a_wrong_request_gets_its_reason()
    {
        await using BenchSite site = await BenchSite.StartAsync(null, Role.Viewer);
        string stationPassword = await site.Get<AccountStore>().SetAsync("north", Role.Station, "test");
        using var client = new HttpClient(new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false });
        async Task<(HttpStatusCode Status, string Body)> GetAsync(string path, string login)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, $"{site.Url}/reports/{path}");
            request.Headers.Authorization = login is null
                ? null
                : new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(login)));
            using HttpResponseMessage answer = await client.SendAsync(request);
            return (answer.StatusCode, Regex.Unescape(await answer.Content.ReadAsStringAsync()));
        }

        string viewer = $"viewer:{BenchSite.Password}";
        foreach (string report in new[] { "commissioning", "incident", "monthly" })
        {
            string path = $"{report}.html?station=nort";
            Assert.Equal(HttpStatusCode.Unauthorized, (await GetAsync(path, null)).Status);
            Assert.Contains(
                (await GetAsync(path, $"north:{stationPassword}")).Status,
                new[] { HttpStatusCode.Unauthorized, HttpStatusCode.Forbidden });
            (HttpStatusCode status, string body) = await GetAsync(path, viewer);
            Assert.Equal(HttpStatusCode.BadRequest, status);
            Assert.Contains("Did you mean 'north'?", body);
        }

        Assert.Equal(HttpStatusCode.BadRequest, (await GetAsync("commissioning.html", viewer)).Status);
        Assert.Equal(HttpStatusCode.BadRequest, (await GetAsync("monthly.html?month=%00", viewer)).Status);
        Assert.Equal(HttpStatusCode.NotFound, (await GetAsync("incident.html?station=north", viewer)).Status);
    }

    // A phone draws no scroll bar, so a chart or a table that goes on would look complete.
    private static async Task ExpectCutPartsAreMarkedAsync(IPage report)
    {
        ILocator hint = report.GetByText("go on to the right");
        await Expect(hint).ToBeHiddenAsync();
        await report.BringToFrontAsync();
        await report.SetViewportSizeAsync(Tab.Phone.Width, Tab.Phone.Height);
        await Expect(hint).ToBeVisibleAsync();
        await report.WaitForFunctionAsync("""
            () => [...document.querySelectorAll('main *')]
                .filter(part => getComputedStyle(part).overflowX === 'auto')
                .every(part => (part.scrollWidth > part.clientWidth) === (getComputedStyle(part).maskImage !== 'none'))
            """);
    }

    private static ILocator Form(Tab tab, string name) => tab.Page.GetByRole(AriaRole.Form, new() { Name = name });

    private static Task<IPage> OpenAsync(Tab tab, ILocator control) =>
        tab.Page.Context.RunAndWaitForPageAsync(() => control.ClickAsync());
}
