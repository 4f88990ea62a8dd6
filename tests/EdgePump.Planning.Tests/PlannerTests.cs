using EdgePump.Tables;

namespace EdgePump.Planning.Tests;

public class PlannerTests
{
    [Fact]
    public void With_a_tariff_the_pump_runs_in_the_cheap_hour()
    {
        PlanRequest request = Samples.Request(
            Samples.Tower + "power_kw = 20\n[tariff]\nweight = 1\nprices = { '01:00' = 0.1, '02:00' = 0.3 }");

        Assert.Equal([0, 100, 0, 0], Planner.Solve(request, Samples.Exact).FlowsM3h[0]);
    }

    [Fact]
    public void A_works_that_feeds_through_a_clear_well_runs_flat()
    {
        string toml =
            Samples
                .Tower.Replace("demand_m3h = 50", $"demand_m3h = [{string.Join(',', Enumerable.Repeat("20, 80", 12))}]")
                .Replace("start_level_m = 2", "start_level_m = 2\nrecover = [{ at = '04:00', level_m = 2 }]")
            + """
                from = "clear"
                [[reservoir]]
                id = "clear"
                area_m2 = 100
                min_level_m = 0
                max_level_m = 2
                start_level_m = 1
                recover = [{ at = "04:00", level_m = 1 }]
                [[main]]
                id = "works"
                to = "clear"
                max_m3h = 60
                even = true
                """;

        Plan plan = Planner.Solve(Samples.Request(toml), Samples.Exact);

        Assert.Equal(200, plan.FlowsM3h[0].Sum());
        Assert.All(plan.FlowsM3h[2], flow => Assert.Equal(plan.FlowsM3h[2][0], flow, 4));
        Assert.InRange(plan.FlowsM3h[2][0], 50 - 1e-6, 60 + 1e-6);
    }

    [Fact]
    public void A_system_without_pumps_is_planned_too()
    {
        Plan plan = Planner.Solve(Samples.Request(Samples.Tower.Replace("[[pump]]", "[[supply]]")));

        Assert.Equal(4, plan.LevelsM[0][^1], 6);
    }

    [Fact]
    public void A_licence_too_small_for_the_demand_is_named_with_what_it_conflicts_with_and_when()
    {
        PlanRequest request = Samples.Request(
            Samples.Tower + "min_run_min = 60\n[[limit]]\nid = 'well'\nflows = ['lift']\nmax_m3_per_day = 20");

        NoPlanException conflict = Assert.Throws<NoPlanException>(() => Planner.Solve(request, Samples.Exact));

        Assert.Equal(["reservoir 'tower' stays at or above 1 m", "zone 'village' gets exactly its demand",
            "limit 'well' allows 20 m3 a day"], conflict.Rules);
        Assert.Equal(request.Horizon.TimeS(3), conflict.ByS);
    }

    [Fact]
    public void A_minimum_run_that_would_overflow_the_tank_is_named_though_fractions_of_a_pump_would_do()
    {
        string toml = Samples.Tower.Replace("max_level_m = 5", "max_level_m = 2.2").Replace("hours = 4", "hours = 8")
            + "min_run_min = 180\nmin_rest_min = 60";

        NoPlanException conflict = Assert.Throws<NoPlanException>(() =>
            Planner.Solve(Samples.Request(toml), Samples.Exact));

        Assert.Contains("pump 'lift' runs for at least 180 min", conflict.Rules);
        Assert.Contains("reservoir 'tower' stays at or below 2.2 m", conflict.Rules);
        Assert.DoesNotContain(conflict.Rules, rule => rule.Contains("rests", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("2026-03-29T00:00", "2026-03-29T03:00:00+02:00")]
    [InlineData("2026-10-25T00:00", "2026-10-25T02:30:00+02:00")]
    public void A_recovery_in_the_hour_that_the_clocks_skip_or_repeat_is_due_once(string start, string due)
    {
        string toml = Samples
            .Tower.Replace("2026-01-05T00:00\"", $"{start}\"\ntimezone = 'Europe/Berlin'")
            .Replace("step_min = 60", "step_min = 30")
            .Replace(
                "start_level_m = 2",
                "start_level_m = 2\nband_m = [1, 2]\nrecover = [{ at = '02:30', level_m = 2.7 }]");

        Plan plan = Planner.Solve(Samples.Request(toml), Samples.Exact);

        int fullest = Array.IndexOf(plan.LevelsM[0], plan.LevelsM[0].Max());
        Assert.Equal(due, TimeZones.Iso(plan.Request.Horizon.TimeS(fullest + 1), plan.Request.System.TimeZone));
    }

    [Fact]
    public void A_station_is_told_the_sum_of_its_groups_pumps()
    {
        string toml =
            Samples.Tower
            + "station = 's'\nstation_pumps = 2\n[[pump]]\nid = 'second'\nto = 'tower'\nflow_m3h = 40\n"
            + "only_with = 'lift'\nstation = 's'";

        Plan plan = Samples.WithFlows(Samples.Request(toml), [100, 100, 0, 0], [0, 40, 0, 0], [50, 50, 50, 50]);

        StationSchedule schedule = Assert.Single(plan.StationSchedules());
        Assert.Equal(("s", 1767571200000, 3600), (schedule.Station, schedule.StartTMs, schedule.StepS));
        Assert.Equal([2, 3, 0, 0], schedule.Pumps);
    }
}
