namespace EdgePump.Simulation.Tests.Field;

public class ModeTests
{
    private static Scenario PaperSettings => Samples.Read("evening-peak")
        .WithSetting("end.ti_s", 60).WithSetting("headloss.feedforward", false).WithSetting("staging.trim", "off");

    [Fact]
    public void Through_the_evening_peak_the_shipped_cascade_holds_the_end_within_centimetres()
    {
        Score score = new Simulator(Samples.Read("evening-peak")).Run()["main"].Score;

        Assert.InRange(score.MeanAbsErrorM, 0, 0.03);
        Assert.InRange(score.MaxAbsErrorM, 0, 0.4);
        Assert.InRange(score.MaxDischargeM, 37, 42.5);
        Assert.Equal(2, score.Starts);
    }

    [Theory]
    [InlineData(0.9, 0.9)]
    [InlineData(0.9, 1.1)]
    [InlineData(1.1, 0.9)]
    [InlineData(1.1, 1.1)]
    public void Curves_that_are_a_tenth_off_still_hold_the_end_within_centimetres(double head, double loss)
    {
        Scenario scenario = Samples.Read("evening-peak").WithSetting("headloss.loss_m", 8.91 * loss)
            .WithSetting("pump.shutoff_head_m", 76 * head).WithSetting("pump.mid_head_m", 71.98 * head)
            .WithSetting("pump.rated_head_m", 56.73 * head);

        Score score = new Simulator(scenario).Run()["main"].Score;

        Assert.InRange(score.MeanAbsErrorM, 0, 0.01);
        Assert.InRange(score.MaxAbsErrorM, 0, 0.1);
        Assert.Equal(2, score.Starts);
    }

    [Fact]
    public void With_the_papers_settings_cascade_beats_parallel()
    {
        Scenario parallel = PaperSettings.WithSetting("control.mode", "parallel").WithSetting("end.gap_pct", 0.375);

        double cascadeM = new Simulator(PaperSettings).Run()["main"].Score.MeanAbsErrorM;
        Assert.InRange(new Simulator(parallel).Run()["main"].Score.MeanAbsErrorM, 2 * cascadeM, 0.5);
    }

    [Fact]
    public void The_lag_plant_answers_a_step_test_with_its_gain_dead_time_and_time_constant()
    {
        var trial = RecordedRun.Run("lag");
        double beforeM = trial.At(84).EndM;
        double riseM = 0.93 * 0.06 * 80;

        Assert.Equal(beforeM, trial.At(80).EndM, tolerance: 0.02);
        Assert.Equal(0.632 * riseM, trial.At(60 + 25 + 50).EndM - beforeM, tolerance: 0.08);
        Assert.Equal(riseM, trial.At(415).EndM - beforeM, tolerance: 0.08);
    }

    [Fact]
    public void A_valve_holds_the_end_by_day_and_keeps_its_minimum_opening_at_night()
    {
        var trial = RecordedRun.Run("valve-night");

        trial.HoldsEnd(0, 8 * 3600, 30, 0.2);
        trial.Stays(0, 86_400, row => row.ValvePct, 21, 100);
        trial.Stays(13 * 3600, 14 * 3600, row => row.ValvePct, 21, 21.01);
    }

    [Fact]
    public void Transfer_pumps_keep_a_reservoir_between_its_limits_and_share_the_work()
    {
        var trial = RecordedRun.Run("reservoir");

        trial.Stays(0, 86_400, row => row.LevelM, 1.3, 4.05);
        Assert.Equal(2, trial.Rows.Max(row => row.Pumps));
        Assert.All(trial.Main.Pipework.Motors, motor => Assert.InRange(motor.Starts, 2, 10));
    }

    [Theory]
    [InlineData("parallel")]
    [InlineData("estimated")]
    [InlineData("discharge")]
    [InlineData("program")]
    public void A_change_of_mode_and_back_moves_the_speed_without_a_bump(string mode)
    {
        var trial = RecordedRun.Run(
            Samples.Quiet
                .WithSetting("headloss.loss_m", 8.9)
                .WithSetting("headloss.exponent", 3)
                .WithEvent(10, simulator => simulator["main"].Set(("control.mode", mode)))
                .WithEvent(300, simulator => simulator["main"].Set(("control.mode", "cascade"))));

        Assert.Equal([true, true], trial.Answers());
        Assert.InRange(trial.LargestMove(0, 900, row => row.SpeedPct), 0, 0.2);
        trial.HoldsEnd(850, 900, 30, 0.1);
    }

    [Fact]
    public void A_curve_learned_over_one_peak_carries_the_next_without_the_end_sensor()
    {
        var trial = RecordedRun.Run((Samples.Read("evening-peak") with
        {
            DurationS = 8 * 3600,
            StepS = 0.25,
            Draws = [],
            Demand = new DemandSpec { FlowM3h = 450, Pattern = [1, 1.4, 2.1, 1.5] },
        })
            .WithSetting("headloss.loss_m", 0).WithSetting("headloss.static_m", 0).WithSetting("sample.period_s", 0.25)
            .WithSetting("control.average_samples", 2)
            .WithEvent(4 * 3600, simulator => simulator["main"].Sensors[Signal.End].Fault = SensorFault.BrokenWire));

        // A fixed discharge would lose 6.7 m at the peak.
        trial.HoldsEnd(4 * 3600, 8 * 3600, 30, 0.7);
    }
}
