using EdgePump.Common;
using EdgePump.Simulation.Scenarios;
using EdgePump.Simulation.Studies;

namespace EdgePump.Simulation.Tests.Studies;

public class StudyTests
{
    [Fact]
    public void At_the_limit_draw_the_lowest_pressure_is_zero_and_consensus_raises_the_limit()
    {
        Scenario scenario = FireFlow.Read() with { RunInS = 60 };

        DrawLimit limit = new ConsensusStudy(scenario).LimitAt("b4n1");

        Assert.InRange(limit.WithM3h / limit.WithoutM3h, 1.03, 1.5);
        Scenario atLimit = scenario.Alone() with { Draws = [scenario.Draws[0] with { FlowM3h = limit.WithoutM3h }] };
        Assert.Equal(0, DrawResponse.Of(atLimit).LowestM, 0.5);
    }

    [Fact]
    public void The_lowered_setpoint_gives_the_same_worst_pressure_and_saves_what_the_pressures_say()
    {
        Scenario scenario = FireFlow.Read();

        SetpointSaving saving = new ConsensusStudy(scenario).FindSaving();

        Assert.Equal(
            saving.LowestWithoutM,
            DrawResponse.Of(scenario.WithSetting("end.setpoint_m", 30.6 - saving.LoweringM)).LowestM,
            0.06);
        Assert.Equal(100 * saving.LoweringM / 36, saving.EnergySavedPct, 0.3);
        Assert.Equal(100 * (1 - Math.Pow(1 - (saving.LoweringM / 31.6), 1.15)), saving.LeakageSavedPct, 0.3);
    }

    [Fact]
    public void A_scenario_without_neighbours_or_an_unknown_node_is_refused()
    {
        Assert.Contains(
            "nothing to compare",
            Assert
                .Throws<InputException>(() =>
                    new ConsensusStudy(FireFlow.Read().WithSetting("consensus.neighbours", "")))
                .Message);
        Assert.Contains(
            "no junction 'x'",
            Assert.Throws<InputException>(() => new ConsensusStudy(FireFlow.Read()).NodesToStudy(["x"])).Message);
    }

    [Fact]
    public void The_gain_check_gives_no_verdict_on_a_station_that_sits_at_its_cap()
    {
        Scenario capped = FireFlow
            .Read()
            .Elastic()
            .WithSetting("sample.period_s", 0.25)
            .WithSetting("discharge.max_m", 28);

        Assert.Contains(
            "cannot be judged",
            Assert
                .Throws<InputException>(() => GainCheck.Run(capped, "block4", new Dictionary<string, string>()))
                .Message);
    }

    [Theory]
    [InlineData("0.1", "5", true)]
    [InlineData("1.5", "10", false)]
    public void The_gain_check_tells_gains_that_ring_the_pipes_from_safe_ones(string kp, string tiS, bool safe)
    {
        Dictionary<string, string> gains = new() { ["end.kp"] = kp, ["end.ti_s"] = tiS };

        var trials = GainCheck.Run(FireFlow.Read().Elastic().WithSetting("sample.period_s", 0.25), "block4", gains);

        Assert.True(safe == trials.All(trial => trial.Objection is null), string.Join('\n', trials));
    }
}
