namespace EdgePump.Simulation.Tests.Plants;

/// <summary>The plant against its equations, run in Hand so that no controller takes part.</summary>
public class LumpedPlantTests
{
    private static Scenario InHand => (Samples.Read("evening-peak") with { RunInS = 0 })
        .WithStation("main", station => station with { Selector = Selector.Hand, HandSpeedPct = 80 });

    [Fact]
    public void The_evening_peak_follows_its_demand_pump_and_head_loss_curves()
    {
        var trial = RecordedRun.Run(InHand with { DurationS = 10_200, StepS = 0.5 });

        TraceRow first = trial.At(0);
        TraceRow middle = trial.At(10_200);
        Assert.Equal(400.007, first.FlowM3h, tolerance: 0.001);
        Assert.Equal(710, middle.FlowM3h, tolerance: 0.001);
        Assert.Equal(DischargeM(400.007, 2, 0.8), first.DischargeM, tolerance: 0.001);
        Assert.Equal(DischargeM(710, 2, 0.8), middle.DischargeM, tolerance: 0.001);
        Assert.Equal(first.DischargeM - (432 * Math.Pow(400.007 / 3600, 3.03)) + 2, first.EndM, tolerance: 0.001);
    }

    [Fact]
    public void A_step_at_the_station_reaches_the_end_after_25_s_with_a_lag_of_50_s()
    {
        var trial = RecordedRun.Run(
            (InHand with { DurationS = 200, Draws = [] }).WithEvent(10, simulator => simulator.Loads.SourceRiseM = 10));

        trial.HoldsEnd(0, 35, trial.At(0).EndM, 1e-9);
        Assert.Equal(10 * (1 - Math.Exp(-1)), trial.At(85).EndM - trial.At(0).EndM, tolerance: 0.01);
    }

    [Fact]
    public void A_pump_that_leaves_gives_up_its_share_over_10_s()
    {
        var trial = RecordedRun.Run((InHand with { DurationS = 30, Draws = [] })
            .WithEvent(10, simulator => simulator["main"].Drives[1].Fault = DriveFault.Trip));

        Assert.Equal(DischargeM(400, 1.5, 0.8), trial.At(15).DischargeM, tolerance: 0.001);
        Assert.Equal(DischargeM(400, 1, 0.8), trial.At(20).DischargeM, tolerance: 0.001);
    }

    [Fact]
    public void Energy_is_flow_times_lift_over_efficiency()
    {
        Score score = RecordedRun.Run(InHand with { DurationS = 1800, Draws = [], StepS = 0.5 }).Main.Score;

        Assert.Equal(200, score.VolumeM3, tolerance: 1e-6);
        Assert.Equal(200 * 9.80665 * DischargeM(400, 2, 0.8) / 3600 / 0.75, score.EnergyKwh, tolerance: 1e-6);
    }

    [Fact]
    public void With_the_pumps_off_a_vessel_gives_up_what_it_holds()
    {
        var trial = RecordedRun.Run(
            (
                InHand with
                {
                    DurationS = 400,
                    Draws = [],
                    Lumped = new() { VesselM3PerM = 0.5 },
                    Demand = new() { FlowM3h = 36 },
                }
            ).WithEvent(10, simulator => simulator["main"].HasMains = false));

        Assert.Equal(0.01 * 300 / 0.5, trial.At(100).DischargeM - trial.At(400).DischargeM, tolerance: 1e-6);
    }

    private static double DischargeM(double flowM3h, double pumps, double speed) =>
        flowM3h / 3600 / pumps is var each ? (-2247 * each * each) + (32 * each * speed) + (76 * speed * speed) : 0;
}
