namespace EdgePump.Planning.Tests;

public class SoftRecoveryPlannerTests
{
    // The pump can raise the tower to 4 m by 04:00. That is 0.3 m short, which is more than 5 % of its 4 m range.
    private readonly PlanRequest _request = Samples.Request(
        Samples.Tower.Replace("start_level_m = 2", "start_level_m = 2\nrecover = [{ at = '04:00', level_m = 4.3 }]"));

    [Fact]
    public void A_recovery_level_that_is_out_of_reach_is_lowered_no_further_than_needed()
    {
        (Plan plan, double loweredShare) = SoftRecoveryPlanner.Solve(_request, Samples.Exact);

        Assert.Equal(0.1, loweredShare);
        Assert.Equal(4, plan.LevelsM[0][^1], 6);
    }

    [Fact]
    public void The_released_name_still_lowers_it()
    {
#pragma warning disable CS0618 // This test is of the obsolete name.
        Assert.Equal(0.1, RecoveryEasing.Solve(_request, Samples.Exact).EasedShare);
#pragma warning restore CS0618
    }
}
