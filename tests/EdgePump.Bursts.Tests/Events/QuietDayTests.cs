using EdgePump.Benchmarks.Bursts;

namespace EdgePump.Bursts.Tests.Events;

public class QuietDayTests
{
    [Fact]
    public void Staging_demand_noise_a_filling_tank_and_a_broken_wire_raise_no_burst_and_a_real_one_does()
    {
        SimulatedDay day = SimulatedDay.Run(dayS: 1440, seed: 1);

        Assert.All(["pump_start", "pump_stop", "pressure_drop", "alarm"], kind => Assert.NotEmpty(day.Reports[kind]));
        Assert.DoesNotContain(day.DuringDay, each => each.Kind == PressureEventKind.Burst);
        Assert.Equal(
            2,
            day.DuringDay.Where(each => each.Kind == PressureEventKind.KnownDraw).DistinctBy(each => each.Id).Count());
        Assert.Single(day.AfterBurst.Where(each => each.Kind == PressureEventKind.Burst).DistinctBy(each => each.Id));
    }
}
