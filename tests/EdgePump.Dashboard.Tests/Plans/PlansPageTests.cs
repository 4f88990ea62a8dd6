using System.Text.Json;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Plans;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;

namespace EdgePump.Dashboard.Tests.Plans;

public class PlansPageTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string Telemetry =
        """{"state":"running","mode":"level","level_m":3.4,"level_quality":"good","pumps":0}""";

    [SkippableFact]
    public async Task A_technician_sees_the_proposal_approves_it_and_withdraws_it_and_a_viewer_can_only_look()
    {
        Chromium.Require();
        using var folder = new TempFolder();
        string system = Repository.PathOf("tools/samples/plans/hilltop.toml");
        Site planned = SiteFile.Read(
            folder.Write(
                "site.toml",
                $"[site]\nid = 'bench'\n[planning]\nsystem = '{system}'\ngap = 1\ntime_limit_s = 120"));
        await using BenchSite site = await BenchSite.StartAsync(planned, Role.Technician, Role.Viewer);
        using var reporting = new Timer(_ => site.Publish("lift", "telemetry", Telemetry), null, 0, 200);
        using IDisposable answering = site.Host.Bus.Listen("edgepump/v1/bench/lift/command", command =>
            site.Publish(
                "lift",
                "command/result",
                $$"""{"id":"{{JsonElement.Parse(command.Payload.Span).GetProperty("id")}}","ok":true}"""));
        await using Tab tab = await browser.OpenAsync(site.Url, "/plans");
        await tab.LogInAsync("technician", BenchSite.Password);

        await tab.SeesAsync("The stations are on level control");
        await tab.Button("Plan again from now").ClickAsync();
        await tab.SeesAsync("Nothing has been sent");
        await tab.CheckLayoutAsync("plan-proposed");
        await tab.Button("Approve and send").ClickAsync();
        await tab.SeesAsync("Approved by technician");
        await tab.ChartShowsAsync(
            "Level of tower over time",
            "chart => chart.data.some(line => line.name === 'In force')");
        await tab.CheckLayoutAsync("plan-in-force");

        await using Tab viewer = await browser.OpenAsync(site.Url, "/plans");
        await viewer.LogInAsync("viewer", BenchSite.Password);
        await viewer.SeesAsync("Approved by technician");
        await Expect(viewer.Button("Withdraw").Or(viewer.Button("Plan again from now"))).ToHaveCountAsync(0);

        await tab.Button("Withdraw").ClickAsync();
        await tab.SeesAsync("back on level control");
        Assert.Null(site.Get<PlanApproval>().InForce);
    }
}
