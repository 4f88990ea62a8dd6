using System.Net;
using System.Security.Claims;
using System.Text.Json;
using EdgePump.Common;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Audit;
using EdgePump.Companion.History;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Plans;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;
using EdgePump.Planning;

namespace EdgePump.Cli.Tests.Plans;

public class LivePlanTests
{
    private static readonly ClaimsPrincipal Local = WebUsers.Local("test");

    [Fact]
    public async Task Nothing_moves_until_approval_then_the_station_follows_and_returns_to_level_control_at_the_end()
    {
        await using PlannedSite site = await PlannedSite.StartAsync();
        LivePlan proposal = await site.Approval.ReplanAsync(Local);
        IReadOnlyList<int> pumps = proposal.Stations[0].Pumps;
        Assert.Equal(site.Station.Pipework.LevelM, proposal.Reservoirs[0].LevelsM[0], tolerance: 0.1);
        Assert.Equal((2, 0), (pumps.Take(3).Sum(), pumps.Skip(3).Sum()));
        site.Simulator.RunFor(20);
        Assert.Equal((0, null), (site.Station.Pipework.Motors.Sum(motor => motor.Starts), site.Approval.InForce));

        LivePlan approved = await site.CarryAsync(site.Approval.ApproveAsync(Local, proposal.Id));
        Assert.True(Assert.Single(approved.Deliveries).Ok);

        for (int step = 0; step < pumps.Count; step++)
        {
            site.Simulator.RunUntil((step + 0.5) * 600);
            Assert.Equal(pumps[step], site.Station.Pipework.RunningPumps);
        }

        site.Simulator.Loads.DemandFactor = 10;
        site.Simulator.RunUntil(3590);
        Assert.Equal(0, site.Station.Pipework.RunningPumps);
        site.Simulator.RunUntil(4900);
        Assert.Null(site.Approval.InForce);
        Assert.True(site.Station.Pipework is { RunningPumps: > 0, LevelM: > 1 });
    }

    [Fact]
    public async Task Only_a_technician_may_approve_and_both_the_refusal_and_the_approval_are_audited()
    {
        await using PlannedSite site = await PlannedSite.StartAsync();
        ClaimsPrincipal operating = await site.PersonAsync(Role.Operator);
        ClaimsPrincipal tuning = await site.PersonAsync(Role.Technician);
        LivePlan proposal = await site.Approval.ReplanAsync(operating);

        await Assert.ThrowsAsync<NotAllowedException>(() =>
            site.CarryAsync(site.Approval.ApproveAsync(operating, proposal.Id)));
        Assert.Empty(site.Simulator.Scada.Answers);
        await site.CarryAsync(site.Approval.ApproveAsync(tuning, proposal.Id));

        await site.Host.Get<Store>().FlushAsync();
        List<AuditEntry> audit = await site.Host.Get<AuditTrail>().PageAsync(new PageQuery());
        Assert.Contains(audit, entry => entry is { By: "operator", Action: "refused" });
        Assert.Contains(audit, entry =>
            entry is { By: "technician", Name: "approve_plan" }
            && entry.Detail == $"Plan {proposal.Id}. transfer: done.");
    }

    [Fact]
    public async Task A_proposal_that_was_replaced_or_no_longer_fits_the_levels_is_not_sent()
    {
        await using PlannedSite site = await PlannedSite.StartAsync();
        LivePlan seen = await site.Approval.ReplanAsync(Local);
        LivePlan latest = await site.Approval.ReplanAsync(Local);
        site.Simulator.RunUntil(1500);

        InputException replaced = await Assert.ThrowsAsync<InputException>(() =>
            site.CarryAsync(site.Approval.ApproveAsync(Local, seen.Id)));
        InputException stale = await Assert.ThrowsAsync<InputException>(() =>
            site.CarryAsync(site.Approval.ApproveAsync(Local, latest.Id)));

        Assert.Contains("no longer the latest", replaced.Message);
        Assert.Contains("Nothing was sent: the level of hill is at 2.", stale.Message);
        Assert.Empty(site.Simulator.Scada.Answers);
    }

    [Fact]
    public async Task A_level_that_leaves_the_plan_raises_an_alarm_which_withdrawing_the_plan_clears()
    {
        await using PlannedSite site = await PlannedSite.StartAsync();
        await site.CarryAsync(site.Approval.ApproveAsync(Local, (await site.Approval.ReplanAsync(Local)).Id));
        site.Simulator.Loads.DemandFactor = 8;
        site.Simulator.RunUntil(900);

        await site.Host.Get<PlanDeviationMonitor>().StepAsync(default);
        Assert.Contains("hill is at", site.Host.Get<AlarmManager>().FindOpen(new AlarmKey("off_plan")).Message);
        await site.CarryAsync(site.Approval.WithdrawAsync(Local));
        await site.Host.Get<PlanDeviationMonitor>().StepAsync(default);

        Assert.Null(site.Approval.InForce);
        Assert.False(site.Host.Get<AlarmManager>().FindOpen(new AlarmKey("off_plan")).Active);
    }

    [Fact]
    public async Task A_plan_that_reaches_its_station_late_is_shown_in_force_and_can_be_withdrawn()
    {
        await using PlannedSite site = await PlannedSite.StartAsync();
        Task<LivePlan> approval = site.Approval.ApproveAsync(Local, (await site.Approval.ReplanAsync(Local)).Id);
        site.Simulator.RunFor(15);
        Assert.True(Assert.Single((await approval).Deliveries).Unanswered);

        await site.CarryAsync(approval);
        Assert.Equal("plan", site.Loop);
        Assert.NotNull(site.Approval.InForce);

        await site.CarryAsync(site.Approval.WithdrawAsync(Local));
        Assert.Equal(("level", null), (site.Loop, site.Approval.InForce));
    }

    [Fact]
    public async Task A_station_that_drops_its_plan_raises_the_alarm_before_any_level_strays()
    {
        await using PlannedSite site = await PlannedSite.StartAsync();
        await site.CarryAsync(site.Approval.ApproveAsync(Local, (await site.Approval.ReplanAsync(Local)).Id));
        site.Simulator.RunUntil(120);
        await site.Host.Get<PlanDeviationMonitor>().StepAsync(default);
        Assert.Null(site.Host.Get<AlarmManager>().FindOpen(new AlarmKey("off_plan")));

        site.Station.Command("abort");
        site.Simulator.RunFor(5);
        await site.Host.Get<PlanDeviationMonitor>().StepAsync(default);

        Assert.Equal("Off the plan: station transfer is back on level control.",
            site.Host.Get<AlarmManager>().FindOpen(new AlarmKey("off_plan")).Message);
    }

    [Theory]
    [InlineData("\"pumps-b\"", "\"wells-b\"", "would pump it dry")]
    [InlineData("\"tank-d\"", "\"tank-a\"", "cannot measure 'A' and 'D'")]
    public void A_station_that_would_watch_the_wrong_level_is_refused(string station, string instead, string message)
    {
        using var folder = new TempFolder();
        string system = File.ReadAllText(Repository.PathOf("tools/samples/plans/four-reservoirs.toml"));
        folder.Write("system.toml", system.Replace(station, instead).Replace("record = ", "# "));
        string site = folder.Write("site.toml", "[site]\nid = 'sim'\n[planning]\nsystem = 'system.toml'");

        Assert.Contains(message, Assert.Throws<InputException>(() => SiteFile.Read(site)).Message);
    }

    [Fact]
    public async Task A_replan_knows_the_starts_and_the_water_of_the_day_so_far()
    {
        await using PlannedSite site = await PlannedSite.StartAsync();
        site.Station.Command(
            "plan",
            ("start_t_ms", site.Simulator.UtcUs / 1000),
            ("step_s", 300),
            ("pumps", new[] { 0, 1, 1, 0, 1, 1, 1 }));
        site.Simulator.RunUntil(1800);
        await site.Host.Get<TelemetryHistory>().FlushAsync();
        await site.Host.Get<RollUps>().RunAsync();

        PlanRequest request = await site.Host.Get<PlanInputs>().BuildRequestAsync(site.Simulator.UtcUs / 1_000_000);

        Assert.Equal(new PumpState(true, 600, 2), request.Pumps[0]);
        Assert.Equal(400 * 20 / 60.0, request.UsedTodayM3[0], tolerance: 10);
    }

    [Fact]
    public async Task A_recovery_that_is_out_of_reach_is_lowered_and_the_proposal_says_so()
    {
        await using PlannedSite site = await PlannedSite.StartAsync(licenceM3: 100);

        LivePlan proposal = await site.Approval.ReplanAsync(Local);

        Assert.Equal((0.1, 1), (proposal.EasedShare, proposal.Stations[0].Pumps.Sum()));
    }

    [Fact]
    public async Task Rules_that_clash_raise_an_alarm_and_the_api_says_which()
    {
        await using PlannedSite site = await PlannedSite.StartAsync(licenceM3: 10, demandM3h: 500);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new Uri(site.Host.WebUrls[0]),
        };

        await site.Host.Get<ReplanningService>().StepAsync(default);

        Assert.Contains("limit 'licence'", site.Host.Get<AlarmManager>().FindOpen(new AlarmKey("no_plan")).Message);
        Assert.Contains("limit 'licence'",
            JsonElement.Parse(await http.GetStringAsync("/api/v1/plans")).GetProperty("problem").GetString());
        Assert.Equal(HttpStatusCode.BadRequest, (await http.PostAsync("/api/v1/plans/1/approve", null)).StatusCode);
    }

    [Fact]
    public async Task The_plan_in_force_outlives_a_restart_and_a_version_1_plan_still_opens()
    {
        await using PlannedSite site = await PlannedSite.StartAsync();
        LivePlan approved = await site.CarryAsync(
            site.Approval.ApproveAsync(Local, (await site.Approval.ReplanAsync(Local)).Id));
        await site.RestartAsync();
        Assert.Equivalent(approved, site.Approval.InForce);

        await site
            .Host.Get<ModelStore>()
            .SaveAsync(
                PlanApproval.ModelName,
                1,
                """
                {"id":1799020800000,"start_t_ms":1799020800000,"step_s":600,
                 "objective":1.5,"gap":0,"energy_kwh":12,"energy_cost":null,
                 "reservoirs":[{"id":"hill","station":"transfer","min_level_m":1,"max_level_m":4.5,
                                "band":{"low_m":2,"high_m":4},"levels_m":[3,3.5]}],
                 "stations":[{"station":"transfer","start_t_ms":1799020800000,"step_s":600,"pumps":[1]}],
                 "approved_by":"local","approved_t_ms":1799020801000,
                 "deliveries":[{"station":"transfer","ok":true,"reason":null}]}
                """);
        await site.RestartAsync();
        Assert.Equal(3.25, site.Approval.InForce.LevelAtM(site.Approval.InForce.Reservoirs[0], 1799021100000));
    }
}
