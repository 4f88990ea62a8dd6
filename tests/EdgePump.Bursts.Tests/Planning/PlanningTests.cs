using EdgePump.Benchmarks.Bursts;
using EdgePump.Bursts.Planning;
using static EdgePump.Bursts.Tests.SampleTown;

namespace EdgePump.Bursts.Tests.Planning;

public class PlanningTests
{
    [Fact]
    public void The_sizing_rule_gives_the_papers_example_and_its_inverse()
    {
        Assert.Equal(0.024, SizingRule.RegionKm2(6, 0.5), 0.0005);
        Assert.Equal(6, SizingRule.SensorsFor(SizingRule.RegionKm2(6, 0.5), 0.5));
        Assert.Equal(7, SizingRule.SensorsFor(0.023, 0.5));
        Assert.Equal(3, SizingRule.SensorsFor(100, 0.5));
    }

    [Fact]
    public void Each_planned_sensor_lowers_the_error_and_one_goes_down_the_unwatched_lane()
    {
        SensorPlan plan = SensorPlanner.Plan(Site, add: 3, periodS: 0.05);

        double[] meansM = [plan.Now.MeanM, .. plan.Next.Select(sensor => sensor.After.MeanM)];
        Assert.All(meansM.Zip(meansM.Skip(1)), pair => Assert.True(pair.Second < pair.First));
        Assert.Contains(plan.Next, sensor => sensor.Node is "Farm" or "Lane2" or "Lane3");
        Assert.True(SensorPlanner.Plan(Site, add: 0, periodS: 0.85).Now.MeanM > 1.5 * plan.Now.MeanM);
    }

    [Fact]
    public void The_expected_error_is_that_of_simulated_bursts_within_a_factor_of_two()
    {
        double expectedM = SensorPlanner.Plan(Site, add: 0, periodS: 0.05).Now.MeanM;

        List<LocationTrial> trials = new LocationStudy(Network, Nodes, bursts: 40).Run(
            Nodes.Length, 0.05, matchesWaveforms: false);

        Assert.InRange(trials.Where(trial => trial.Fix is not null).Average(trial => trial.MissM) / expectedM, 0.5, 2);
    }

    [Fact]
    public void The_papers_known_event_gives_its_range_of_wave_speeds()
    {
        var watch = new BurstWatch(new BurstSite([new("pump", new(0, 0)), new("end", new(2400, 0))]));
        double deviationS = 0.85 / Math.Sqrt(12);

        WaveSpeedEstimate estimate = watch.EstimateWaveSpeed(
            [new KnownEvent(new(0, 0), null, [new("pump", 0, deviationS), new("end", 3.4, deviationS)])]);

        Assert.Equal((627, 807), (Math.Round(estimate.Range.MinMs), Math.Round(estimate.Range.MaxMs)));
    }

    [Fact]
    public void A_stations_own_pump_stops_calibrate_the_wave_speed_despite_one_late_sensor()
    {
        var watch = new BurstWatch(Site);
        Assert.Null(watch.EstimateWaveSpeed());
        List<Arrival> arrivals = Arrivals("A1-B1", 0, _ => 930);
        arrivals[^1] = arrivals[^1] with { TimeS = arrivals[^1].TimeS + 1 };
        watch.Add(new StationAction("A1", 99.9, "pump_stop"));
        watch.With(arrivals).Finish();

        WaveSpeedEstimate estimate = watch.EstimateWaveSpeed();

        Assert.Equal(930, estimate.SpeedMs, 1.0);
        Assert.Equal(arrivals[^1].Sensor, Assert.Single(estimate.Paths, path => !path.IsUsed).To);
    }
}
