using System.Text.Json;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Plans;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;

namespace EdgePump.Dashboard.Tests.Plans;

public class PlansPageTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string InForce = "Approved by technician";
    private const string Sample = "tools/samples/plans/hilltop.toml";
    private const string MoreMains = """

        [[zone]]
        id = "farm"
        demand_m3h = [1, 2]

        [[main]]
        id = "old main"
        from = "tower"
        to = "village"

        [[main]]
        id = "farm main"
        from = "tower"
        to = "farm"
        """;

    private volatile string _state = "running";
    private volatile bool _hasPlan;

    [SkippableFact]
    public async Task A_technician_sees_the_proposal_approves_it_and_withdraws_it_and_a_viewer_can_only_look()
    {
        await using BenchSite site = await StartAsync();
        await using Tab tab = await browser.OpenAsync(site.Url, "/plans");
        await tab.LogInAsync("technician", BenchSite.Password);
        await tab.SeesAsync("No plan is in force");
        await tab.SeesAsync("Waiting for the first step");

        using Timer reporting = RunLift(site);
        await Expect(tab.Button("Approve and send")).ToBeVisibleAsync();
        await tab.Button("Plan again from now").ClickAsync();
        await tab.SeesAsync("not sent");
        await tab.CheckLayoutAsync("plan-proposed");
        await tab.Button("Approve and send").ClickAsync();
        await tab.SeesAsync(InForce);
        await tab.ChartShowsAsync(
            "Level of tower over time",
            "chart => chart.data.some(line => line.name === 'In force')");
        LivePlan plan = site.Get<PlanApproval>().InForce;
        ILocator times = tab.Page.GetByRole(AriaRole.Group, new() { Name = "Times of the plan in force" }).Last;
        await Expect(times.Locator("th")).ToHaveTextAsync(["From", "lift pumps", "gravity m³/h", "old main m³/h"]);
        await Expect(times.Locator("tbody tr:first-child .number"))
            .ToContainTextAsync([$"{plan.Stations[0].Pumps[0]}", $"{Math.Round(plan.OperatorFlowsM3h["gravity"][0])}"]);
        await tab.CheckLayoutAsync("plan-in-force");
        await tab.CheckKeyboardAsync();

        await using Tab viewer = await browser.OpenAsync(site.Url, "/plans");
        await viewer.LogInAsync("viewer", BenchSite.Password);
        await viewer.SeesAsync(InForce);
        await Expect(viewer.Button("Withdraw").Or(viewer.Button("Plan again from now"))).ToHaveCountAsync(0);

        await tab.Button("Withdraw").ClickAsync();
        await Expect(tab.Button("Cancel")).ToBeFocusedAsync();
        Assert.NotNull(site.Get<PlanApproval>().InForce);
        await tab.Button("Yes, withdraw").ClickAsync();
        await tab.SeesAsync("The plan was withdrawn");
        Assert.Null(site.Get<PlanApproval>().InForce);
        await tab.Link("Audit").ClickAsync();
        await tab.SeesAsync("Approve plan");
    }

    [SkippableFact]
    public async Task A_stopped_or_restarted_station_is_not_said_to_follow_the_plan_and_can_be_sent_it_again()
    {
        await using BenchSite site = await StartAsync();
        _state = "stopped";
        using Timer reporting = RunLift(site);
        await using Tab tab = await browser.OpenAsync(site.Url, "/plans");
        await tab.LogInAsync("technician", BenchSite.Password);

        await tab.Button("Approve and send").ClickAsync();
        await tab.SeesAsync("Stopped, so it does not follow the plan");
        _state = "running";
        await tab.SeesAsync("Follows the plan");
        await Expect(tab.Button("Send it again")).ToHaveCountAsync(0);

        _hasPlan = false;
        await tab.SeesAsync("On level control, without the plan");
        await tab.CheckLayoutAsync("plan-lost");
        await tab.ConfirmAsync("Send it again");
        await tab.SeesAsync("Follows the plan");

        await reporting.DisposeAsync();
        site.Publish("lift", "status", """{"online":false}""");
        await tab.SeesAsync("Not known: there is no contact with it");
    }

    private static async Task<BenchSite> StartAsync()
    {
        Chromium.Require();
        using var folder = new TempFolder();

        // Someone must share the village's demand between two mains. The farm's one main carries what is drawn.
        string system = folder.Write("system.toml", File.ReadAllText(Repository.PathOf(Sample)) + MoreMains);
        Site planned = SiteFile.Read(
            folder.Write(
                "site.toml",
                $"[site]\nid = 'bench'\n[planning]\nsystem = '{system}'\ngap = 1\ntime_limit_s = 120"));
        return await BenchSite.StartAsync(planned, Role.Technician, Role.Viewer);
    }

    /// <summary>Stands in for a station in level mode, which takes a plan also while it is stopped.</summary>
    private Timer RunLift(BenchSite site)
    {
        site.Host.Bus.Listen("edgepump/v1/bench/lift/command", command =>
        {
            var request = JsonElement.Parse(command.Payload.Span);
            _hasPlan = request.GetProperty("name").GetString() == "plan";
            site.Publish("lift", "command/result", $$"""{"id":"{{request.GetProperty("id")}}","ok":true}""");
        });
        return new Timer(_ => site.Publish("lift", "telemetry", LiftTelemetry()), null, 0, 200);
    }

    private string LiftTelemetry()
    {
        string loop = (_state, _hasPlan) switch
        {
            ("stopped", _) => "none",
            (_, true) => "plan",
            _ => "level",
        };
        return $$"""{"state":"{{_state}}","mode":"level","loop":"{{loop}}","level_m":3.4,"level_quality":"good"}""";
    }
}
