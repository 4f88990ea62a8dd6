namespace EdgePump.Planning.Tests;

public class PlanCheckerTests
{
    private static readonly double[] Demand = [50, 50, 50, 50];

    [Theory]
    [InlineData("", new double[] { 0, 0, 0, 100 }, "'tower' is outside its limits in step 3")]
    [InlineData("", new double[] { 60, 100, 0, 0 }, "'lift' has a flow that it cannot carry in step 1")]
    [InlineData("min_run_min = 90", new double[] { 100, 0, 0, 100 }, "'lift' stops too soon in step 2")]
    [InlineData("min_rest_min = 120", new double[] { 100, 0, 100, 0 }, "'lift' starts too soon in step 3")]
    [InlineData("min_run_min = 60\nrunning = true\nsince_min = 10", new double[] { 0, 100, 100, 0 },
        "'lift' stops too soon in step 1")]
    [InlineData(
        "max_starts_per_day = 2\nstarts_today = 1",
        new double[] { 100, 0, 100, 0 },
        "'lift' starts too often in step 3")]
    [InlineData("[[limit]]\nid = 'well'\nflows = ['lift']\nmax_m3_per_day = 250", new double[] { 100, 100, 0, 100 },
        "'well' is exceeded in step 4")]
    [InlineData(
        "[[mix]]\nid = 'm'\nfactors = { lift = 1, gravity = -1 }\nmin_m3h = 0",
        new double[] { 100, 100, 0, 100 },
        "'m' is outside its range in step 3")]
    public void A_schedule_that_breaks_one_rule_is_caught_at_that_step(
        string rule,
        double[] pumpedM3h,
        string breach) =>
        Assert.Equal(
            [breach],
            PlanChecker.Check(Samples.WithFlows(Samples.Request(Samples.Tower + rule), pumpedM3h, Demand)).Breaches);

    [Fact]
    public void Water_that_goes_missing_is_caught()
    {
        Plan plan = Samples.WithFlows(Samples.Request(Samples.Tower), [100, 0, 100, 0], [50, 40, 50, 50]);
        plan.LevelsM[0][3] += 0.01;

        Assert.Equal(["'tower' does not balance in step 4", "'village' does not get its demand in step 2"],
            PlanChecker.Check(plan).Breaches);
    }

    [Fact]
    public void A_missed_recovery_and_a_second_pump_alone_are_caught()
    {
        string toml =
            Samples.Tower.Replace("start_level_m = 2", "start_level_m = 2\nrecover = [{ at = '03:00', level_m = 3 }]")
            + "[[pump]]\nid = 'second'\nto = 'tower'\nflow_m3h = 100\nonly_with = 'lift'";

        Plan plan = Samples.WithFlows(Samples.Request(toml), [100, 0, 0, 0], [0, 100, 0, 0], Demand);

        Assert.Equal(
            ["'tower' has not recovered in step 3", "'second' runs alone in step 2"],
            PlanChecker.Check(plan).Breaches);
    }

    [Fact]
    public void The_objective_is_worked_out_again_from_levels_flows_and_prices()
    {
        string toml = Samples.Tower.Replace("start_level_m = 2", "start_level_m = 2\nband_m = [2.2, 2.4]")
            .Replace("hours = 4", "hours = 4\nflow_weight = 0.001")
            + "power_kw = 20\neven = true\n[tariff]\nweight = 0.1\nprices = { '02:00' = 0.3, '22:00' = 0.1 }";

        PlanVerdict verdict = PlanChecker.Check(Samples.WithFlows(Samples.Request(toml), [100, 0, 100, 0], Demand));

        Assert.Equal((300, 40), (verdict.FlowChangeM3h, verdict.EnergyKwh));
        Assert.Equal(0.1 + 0.2 + 0.1 + 0.2 + (0.001 * 300) + (0.1 * ((20 * 0.1) + (20 * 0.3))), verdict.Objective, 9);
        Assert.StartsWith("the objective is", Assert.Single(verdict.Breaches));
    }
}
