using EdgePump.Simulation.Studies;

namespace EdgePump.Simulation.Tests.Studies;

/// <summary>At very low demand little damps a main's waves, and a slight move of the speed keeps them up.</summary>
public class LowDemandTests
{
    [Theory]
    [InlineData(0.03, 0.3)]
    [InlineData(0.045, 0.36)]
    public void The_guard_calms_hunting_and_says_so(double demandFactor, double endKp)
    {
        Scenario night = Night(demandFactor).WithSetting("end.kp", endKp, "works");

        RecordedRun unguarded = new RecordedRun(night.WithSetting("guard.enabled", false), periodS: 0.5).Until(1800);
        RecordedRun guarded = new RecordedRun(night, periodS: 0.5).Until(1800);

        Assert.InRange(SwingM(unguarded, 1600, 1800), 3, 20);
        Assert.Equal(["oscillation"], guarded.AlarmsRaised());
        Assert.InRange(SwingM(guarded, 1600, 1800), 0, 0.5);
        Assert.InRange(guarded.Main.Status.GainScale, 0.25, 0.5);
    }

    [Theory]
    [InlineData(0.03)]
    [InlineData(0.15)]
    public void The_guard_lets_the_network_ring_out_after_a_hydrant_is_slammed_twice(double demandFactor)
    {
        Scenario night = Night(demandFactor)
            .WithSetting("end.kp", 0.1, "works")
            .WithSetting("discharge.kp", 0.2, "works");
        Draw hydrant = Samples.Read("hillside").Draws[0] with { FlowM3h = 12 };
        night = night with
        {
            Draws =
            [
                hydrant with { Onset = new(800, 1, UntilS: 865) },
                hydrant with { Onset = new(930, 1, UntilS: 995) },
            ],
        };

        RecordedRun trial = new RecordedRun(night, periodS: 0.5).Until(1500);

        Assert.InRange(SwingM(trial, 1000, 1050), 3, 40);
        Assert.DoesNotContain("oscillation", trial.AlarmsRaised());
    }

    [Theory]
    [InlineData("0.3", "0.5", true)]
    [InlineData("0.15", "0.25", false)]
    public void The_gain_check_warns_of_gains_that_hunt_only_at_very_low_demand(
        string endKp, string dischargeKp, bool hunts)
    {
        Dictionary<string, string> gains = new() { ["end.kp"] = endKp, ["discharge.kp"] = dischargeKp };

        var trials = GainCheck.Run(Samples.Read("hillside"), "works", gains);

        Assert.All(trials, trial => Assert.Null(trial.Objection));
        Assert.True(hunts == trials.Any(trial => trial.Warning is not null), string.Join('\n', trials));
    }

    /// <summary>The demand falls away over ten minutes, and stays down.</summary>
    private static Scenario Night(double demandFactor)
    {
        Scenario hillside = Samples.Read("hillside") with { Draws = [], Seed = 5 };
        double[] pattern = [1, 0.3, 0.1, .. Enumerable.Repeat(demandFactor, 10)];
        return hillside with { Demand = hillside.Demand with { Pattern = [.. pattern], PatternStepS = 200 } };
    }

    private static double SwingM(RecordedRun trial, double fromS, double toS)
    {
        List<TraceRow> rows = trial.Between(fromS, toS);
        return rows.Max(row => row.EndM) - rows.Min(row => row.EndM);
    }
}
