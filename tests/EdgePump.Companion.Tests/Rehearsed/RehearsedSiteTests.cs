using EdgePump.Benchmarks.Companion;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.FlowWatch;
using EdgePump.Companion.Plans;
using EdgePump.Planning;
using EdgePump.Simulation.Scenarios;
using Xunit.Abstractions;

namespace EdgePump.Companion.Tests.Rehearsed;

/// <summary>The real stations on the town's network, and a whole companion that serves the written site file.</summary>
public sealed class RehearsedSiteTests(ITestOutputHelper output) : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Two_stations_follow_an_approved_plan_and_their_reservoirs_keep_near_it()
    {
        await using RehearsedSite site = await RehearsedSite.StartAsync(Town.Design, _folder.Root);
        site.Run(hours: 1.0 / 60);
        LivePlan plan = await site.ApprovePlanAsync();
        List<(StationSchedule Station, int Pumps)> followed = [];
        List<double> sharesOff = [];

        // The cheap night ends at 06:00.
        site.Run(hours: 7, () =>
        {
            long sinceStartS = (site.NowMs - plan.StartTMs) / 1000;
            foreach (StationSchedule schedule in sinceStartS % plan.StepS == 300 ? plan.Stations : [])
            {
                var telemetry = site.Host.Get<FleetState>().Find(schedule.Station).Telemetry;
                Assert.Equal("plan", telemetry.Loop);
                Assert.Equal(schedule.Pumps[(int)sinceStartS / plan.StepS], telemetry.Pumps);
                followed.Add((schedule, telemetry.Pumps.Value));
            }

            foreach (PlannedLevels reservoir in plan.Reservoirs)
            {
                Assert.InRange(site.TrueLevelM(reservoir), reservoir.MinLevelM + 0.5, reservoir.MaxLevelM - 0.2);
                sharesOff.Add(Math.Abs(site.ShareOffPlan(plan, reservoir)));
            }
        });

        output.WriteLine($"At most {sharesOff.Max():P1} of a range off the plan");
        Assert.Equal([true, true], plan.Deliveries.Select(delivery => delivery.Ok));
        Assert.All(plan.Stations, schedule => Assert.Contains((schedule, 0), followed));
        Assert.All(plan.Stations, schedule => Assert.Contains((schedule, 1), followed));
        Assert.All(plan.Reservoirs, reservoir => Assert.True(reservoir.LevelsM[24] > reservoir.LevelsM[0] + 0.3));
        Assert.InRange(sharesOff.Max(), 0, 0.05);
        Assert.Empty(site.Raised);
    }

    [Fact]
    public async Task On_a_plant_that_differs_the_estimate_holds_and_only_a_leak_raises_an_alarm()
    {
        Scenario design = Town.Design;
        design = design with { Network = design.Network with { ModelErrorPct = 10 } };

        // The pumps run at once, so that the tanks both fill and drain.
        design = design.WithSetting("level.start_m", 3.3, "pump-lift1").WithSetting("level.stop_m", 3.8, "pump-lift1");
        design = design.WithSetting("level.start_m", 2.7, "pump-boost-1");
        await using RehearsedSite site = await RehearsedSite.StartAsync(design, _folder.Root);
        List<double> errorsM = [];
        HashSet<int?> pumps = [];

        site.Run(hours: 4, () =>
        {
            errorsM.AddRange(site.EstimateErrorsM());
            pumps.Add(site.Host.Get<FleetState>().Find("pump-boost-1").Telemetry.Pumps);
        });

        double rmsM = Math.Sqrt(errorsM.Average(error => error * error));
        output.WriteLine($"RMS error {rmsM:0.000} m in {errorsM.Count} estimates");
        Assert.Equal([0, 1], pumps.Order());
        Assert.InRange(rmsM, 0, 0.3);
        Assert.Null(site.Estimate.Doubt);
        Assert.Empty(site.Raised);

        // This is a seventh of what the booster delivers into that zone.
        site.Simulator.Loads.Draws.Add(new Draw(10, new Onset(site.Simulator.NowS, OverS: 3600), "Farm"));
        site.Run(hours: 3);

        ZoneStatus leaking = Assert.Single(site.Host.Get<FlowMonitorService>().Zones, zone => zone.Alarms.Count > 0);
        Assert.Equal(("Fed by Pump ~@Boost\\1", ZoneState.Alarm), (leaking.Name, leaking.State));
        Assert.InRange(leaking.Alarms[0].ExcessM3h, 5, 12);
        Assert.Equal("flow", Assert.Single(site.Raised).Kind);
    }
}
