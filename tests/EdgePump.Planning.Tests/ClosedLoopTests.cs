using EdgePump.Benchmarks.Planning;

namespace EdgePump.Planning.Tests;

public class ClosedLoopTests
{
    // Through the evening's low and the morning's high.
    private const int Hours = 16;

    [Theory]
    [InlineData(1.05)]
    [InlineData(0.95)]
    public void Stations_that_follow_one_plan_keep_every_level_inside_its_limits_with_demand_5_percent_off(
        double demandFactor)
    {
        var loop = new ClosedLoop(Samples.FourReservoirs, _ => demandFactor);
        loop.Simulator.RunUntil(0);
        IReadOnlyList<StationSchedule> schedules = loop.Replan(SolveOptions.Quick).Plan.StationSchedules();

        for (int step = 0; step < 4 * Hours; step++)
        {
            loop.Simulator.RunUntil((step + 0.9) * 900);
            Assert.All(schedules, schedule =>
                Assert.Equal(schedule.Pumps[step], loop.Simulator[schedule.Station].Pipework.RunningPumps));
        }

        Assert.Equal(4, loop.Simulator.Scada.Answers.Count(answer => answer.IsOk));
        Assert.True(loop.SmallestMarginM > 0, $"A level passed its limit by {-loop.SmallestMarginM} m.");
        Assert.True(loop.HighestM[0] - loop.LowestM[0] > 1, "The levels hardly moved.");
    }
}
