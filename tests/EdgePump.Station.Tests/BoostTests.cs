using EdgePump.Control;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

public class BoostTests
{
    [Theory]
    [InlineData("")]
    [InlineData(Bench.PumpCurve)]
    public void A_large_draw_during_the_boost_gets_a_second_pump_as_soon_as_at_any_other_time(string curve)
    {
        Bench bench = Stations.Boosting(curve);

        bench.Plant.FlowM3h = 500;

        // staging.delay_s is 10 s.
        Assert.InRange(bench.RunUntil(() => bench.PumpsOn == 2, 200), 0, 12);
        Assert.Equal(35, bench.Run(200).Plant.DischargeM, 0.2);
        Assert.Equal(StationState.Running, bench.Status.State);
        Assert.Empty(bench.Events("pump_stop"));
    }
}
