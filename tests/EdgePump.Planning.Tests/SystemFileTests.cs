using EdgePump.Common;
using EdgePump.Planning.Files;
using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Tests;

public class SystemFileTests
{
    private static readonly DateTime Start = new(2026, 1, 5);

    [Theory]
    [InlineData("to = \"village\"", "to = \"vilage\"",
        "line 20: 'main.to' names 'vilage', which is not a reservoir or zone of this file. Did you mean 'village'?")]
    [InlineData("id = \"lift\"", "id = \"Tower\"", "cannot be told from 'tower'")]
    [InlineData("max_level_m = 5", "max_level_m = 1", "must be above min_level_m")]
    [InlineData("step_min = 60", "step_min = 25", "must divide an hour")]
    [InlineData("hours = 4\nstep_min = 60", "hours = 168\nstep_min = 1", "the limit for a system of this size is 672")]
    [InlineData("flow_m3h = 100", "flow_m3h = 100\nonly_with = 'lift'", "not lead round in a circle")]
    [InlineData("flow_m3h = 100", "flow_m3h = 100\nmin_run = 60", "Did you mean 'min_run_min'?")]
    [InlineData("demand_m3h = 50", "", "needs exactly one of")]
    [InlineData(
        "start_level_m = 2", "start_level_m = 2\nrecover = [{ at = '6 am', level_m = 3 }]", "must be a time of day")]
    [InlineData("[plan]", "version = 2\n[plan]", "Update EdgePump")]
    public void A_mistake_in_the_file_is_named(string right, string wrong, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<InputException>(() => Samples.Request(Samples.Tower.Replace(right, wrong))).Message);

    [Fact]
    public void A_version_1_file_still_opens()
    {
        SystemFile file = SystemFile.Read(
            Repository.PathOf("tests/EdgePump.Planning.Tests/Fixtures/every-key-v1.toml"));
        PlanRequest request = file.RequestAt(file.StartS(DateTimeOffset.UnixEpoch));

        Assert.Equal(
            (1767589200, 1800, 12),
            (request.Horizon.StartS, request.Horizon.StepS, request.Horizon.StepCount));
        Assert.True(
            request.System.Flows[2] is { MaxM3h: 40, ToReservoir: 0, OnlyWith: 1, KwhPerM3: 0.25, StationPumps: 2 });
        Assert.Equal((new PumpState(true, 600, 1), 100), (request.Pumps[1], request.UsedTodayM3[0]));
        Assert.Empty(PlanChecker.Check(Planner.Solve(request, SolveOptions.Quick)).Breaches);
    }

    [Theory]
    [InlineData(
        "time,village (L/s)\n2026-01-05 00:00,10\n2026-01-05 01:00,20\n2026-01-05 02:00,10\n2026-01-05 03:00,5")]
    [InlineData("Uhrzeit;Bedarf\n05.01.2026 00:00;30\n05.01.2026 00:30;42\n05.01.2026 01:00;72\n"
        + "05.01.2026 02:00;36,0\n05.01.2026 03:00;18\n05.01.2026 04:00;1\n13.01.2026 00:00;1")]
    public void Demand_from_a_file_is_each_steps_mean_in_m3h(string table) =>
        Assert.Equal(
            [36, 72, 36, 18],
            Samples
                .Request(WithDemand("demand_file = 'd.csv'"), ("d.csv", table))
                .DemandsM3h[0]
                .Select(flow => Math.Round(flow, 6)));

    [Fact]
    public void A_demand_file_that_ends_too_soon_is_refused_with_the_time()
    {
        InputException refusal = Assert.Throws<InputException>(
            () => Samples.Request(
                WithDemand("demand_file = 'd.csv'"), ("d.csv", "time,flow\n2026-01-05 00:00,10\n2026-01-05 01:00,20")));

        Assert.Contains("no usable demand of zone 'village' for 2026-01-05T02:00", refusal.Message);
    }

    [Fact]
    public void A_days_demand_by_clock_time_repeats_and_is_smoothed_for_short_steps()
    {
        string day =
            "time,flow\n"
            + string.Concat(Enumerable.Range(0, 24).Select(hour => $"{hour:00}:00,{(hour == 0 ? 80 : 40)}\n"));

        PlanRequest request = Samples.Request(
            WithDemand("demand_file = 'd.csv'").Replace("step_min = 60", "step_min = 30"),
            ("d.csv", day));

        Assert.Equal([70, 70, 50, 40], request.DemandsM3h[0][..4]);
    }

    [Fact]
    public void Demand_is_forecast_from_what_came_before_the_plan()
    {
        static string Row(int hour)
        {
            DateTime time = Start.AddHours(hour);
            double flowM3h = hour >= 0 ? 900 : 40 + (5 * time.Hour) + (hour % 5 * 0.1);
            return $"{time:s},{flowM3h}\n";
        }

        string history = "time,inflow\n" + string.Concat(Enumerable.Range(-21 * 24, 22 * 24).Select(Row));

        double[] demandsM3h = Samples.Request(WithDemand("forecast_from = 'h.csv'"), ("h.csv", history)).DemandsM3h[0];

        Assert.All(demandsM3h.Index(), step => Assert.Equal(40 + (5 * step.Index), step.Item, tolerance: 2));
    }

    [Fact]
    public void A_band_that_is_not_stated_is_the_records_quantiles()
    {
        string record = "time,Tower (cm)\n"
            + string.Concat(Enumerable.Range(1, 100).Select(row => $"{Start.AddHours(-row):s},{200 + row}\n"));

        LevelBand band = Samples
            .Request(Samples.Tower.Replace("[plan]", "[plan]\nrecord = 'r.csv'"), ("r.csv", record))
            .Bands[0];

        Assert.Equal((2.05, 2.9), (Math.Round(band.LowM, 6), Math.Round(band.HighM, 6)));
    }

    private static string WithDemand(string key) => Samples.Tower.Replace("demand_m3h = 50", key);
}
