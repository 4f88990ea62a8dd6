using System.Globalization;
using System.Text.RegularExpressions;

namespace EdgePump.Simulation.Tests.Field;

public class StepTestTests
{
    private const double BeginS = 10;
    private const double StepS = 20;

    [Theory]
    [InlineData("cascade", "discharge", -5)]
    [InlineData("cascade", "discharge", 4)]
    [InlineData("cascade", "end", -5)]
    [InlineData("parallel", "discharge", -5)]
    [InlineData("parallel", "end", 4)]
    [InlineData("discharge", "discharge", -5)]
    [InlineData("discharge", "end", 6)]
    [InlineData("program", "discharge", 4)]
    [InlineData("estimated", "discharge", -5)]
    [InlineData("valve cascade", "discharge", -2)]
    [InlineData("valve cascade", "end", 5)]
    [InlineData("valve parallel", "end", 2)]
    [InlineData("valve discharge", "discharge", -2)]
    public void After_a_test_the_discharge_is_back_at_once_and_the_far_end_follows(
        string mode, string loop, double stepPct)
    {
        const double OverS = StepS + 150;

        RecordedRun trial = new RecordedRun(WithTest(Station(mode), loop, stepPct, 150)).Until(900);

        Assert.Equal("done", Outcome(trial).Phase);
        TraceRow resting = trial.At(BeginS);
        Assert.InRange(Math.Abs(trial.At(OverS - 1).DischargeM - resting.DischargeM), 2, 10);
        HoldsDischarge(trial, OverS + 30, 900, resting.DischargeM, 0.5);
        trial.HoldsEnd(OverS + 180, 900, resting.EndM, 0.4);
    }

    [Theory]
    [InlineData("command", 15)]
    [InlineData("command", 100)]
    [InlineData("the settings changed", 100)]
    [InlineData("a sensor was lost", 100)]
    [InlineData("a gap between scans", 100)]
    public void An_aborted_test_puts_the_setpoint_back_too(string cause, double afterS)
    {
        double abortS = StepS + afterS;
        Scenario scenario = WithTest(Station("cascade"), "discharge", -5, 600)
            .WithEvent(abortS, simulator => Upset(simulator["main"], cause))
            .WithEvent(abortS + 4, simulator => simulator["main"].IsStalled = false);

        RecordedRun trial = new RecordedRun(scenario).Until(600);

        Assert.Equal(("aborted", cause), Outcome(trial));
        HoldsDischarge(trial, abortS + 30, 600, trial.At(BeginS).DischargeM, 0.5);
    }

    [Fact]
    public void Feed_forward_does_not_take_the_step_back_a_second_time()
    {
        Scenario scenario = WithCurve(Station("cascade")).WithSetting("discharge.feedforward", true);

        RecordedRun trial = new RecordedRun(WithTest(scenario, "discharge", -5, 100)).Until(400);

        double restingM = trial.At(BeginS).DischargeM;
        trial.Stays(StepS + 100, 400, row => row.DischargeM, restingM - 6, restingM + 0.5);
    }

    [Fact]
    public void A_fire_just_after_a_test_gets_the_end_loop_back_at_once()
    {
        Scenario scenario = WithTest(Station("cascade"), "end", 3, 100)
            .WithEvent(StepS + 105, simulator => simulator.Loads.DemandFactor = 1.6);
        scenario = scenario with { Lumped = scenario.Lumped with { Resistance = 900, Exponent = 2 } };

        RecordedRun trial = new RecordedRun(scenario).Until(StepS + 103);

        Assert.Equal(ControlLoop.Discharge, trial.Main.Status.Loop);
        Assert.Equal(ControlLoop.Cascade, trial.Until(StepS + 110).Main.Status.Loop);
    }

    [Theory]
    [InlineData("cascade", "end", 10, false)]
    [InlineData("cascade", "discharge", 10, true)]
    [InlineData("cascade", "discharge", -5, false)]
    [InlineData("parallel", "end", 10, false)]
    public void A_step_too_large_for_its_limit_is_refused_and_the_step_that_is_offered_fits(
        string mode, string loop, double stepPct, bool hasCurve)
    {
        Scenario station = hasCurve ? WithCurve(Station(mode)) : Station(mode);

        RecordedRun refused = new RecordedRun(WithTest(station, loop, stepPct, 300, limitM: 2)).Until(60);
        string reason = Assert.Single(refused.Simulator.Scada.Answers).Reason;
        Assert.Matches(@"by about [\d.]+ m, and max_deviation_m is 2: .*step_pct -?[\d.]+", reason);
        string offered = Regex.Match(reason, @"step_pct (-?[\d.]+)").Groups[1].Value;
        double offeredPct = double.Parse(offered, CultureInfo.InvariantCulture);
        RecordedRun trial = new RecordedRun(WithTest(station, loop, offeredPct, 300, limitM: 2)).Until(700);

        Assert.Equal("done", Outcome(trial).Phase);
        Assert.Equal(Math.Sign(stepPct), Math.Sign(offeredPct));
        StaysWithin(trial, 2);
    }

    [Theory]
    [InlineData("valve parallel", "end", 10)]
    [InlineData("valve parallel", "end", -6)]
    [InlineData("valve cascade", "discharge", 10)]
    public void A_valve_step_is_taken_back_before_either_pressure_passes_the_limit(
        string mode, string loop, double stepPct)
    {
        Scenario scenario = WithTest(Station(mode), loop, stepPct, 300, limitM: 2);
        RecordedRun trial = new RecordedRun(scenario, periodS: 0.1).Until(500);

        Assert.Contains("max_deviation_m", Outcome(trial).Cause);
        StaysWithin(trial, 2);
    }

    [Fact]
    public void A_pump_that_is_stronger_than_the_station_thinks_is_taken_back_in_time()
    {
        Scenario station = Station("parallel") with { Lumped = new LumpedSpec { PumpA = -9000, PumpC = 124 } };

        RecordedRun trial = new RecordedRun(WithTest(station, "end", 3.3, 300, limitM: 4), periodS: 0.1).Until(500);

        Assert.Contains("max_deviation_m", Outcome(trial).Cause);
        StaysWithin(trial, 4);
    }

    [Fact]
    public void The_discharge_loop_can_be_tested_while_the_far_end_still_comes_up_after_a_fill()
    {
        Scenario cold = Station("cascade").WithStation("main", spec => spec with { StartsWarm = false });
        var trial = new RecordedRun(cold with { RunInS = 0, Lumped = cold.Lumped with { LagS = 90 } });
        while (trial.Main.Status.State != StationState.Running)
        {
            trial.Until(trial.Simulator.NowS + 1);
        }

        double beganS = trial.Simulator.NowS;
        trial.Main.Command("step_test", ("loop", "discharge"), ("step_pct", 3), ("duration_s", 120));
        trial.Until(beganS + 160);

        Assert.Equal("done", Outcome(trial).Phase);
        Assert.InRange(trial.At(beganS + 150).EndM - trial.At(beganS).EndM, 10, 40);
    }

    [Theory]
    [InlineData("end.max_m", 33, 5)]
    [InlineData("end.min_m", 28, -4)]
    public void A_step_that_would_take_the_far_end_past_its_limit_is_refused(string name, double limitM, double stepPct)
    {
        Scenario station = Station("cascade").WithSetting(name, limitM);

        RecordedRun trial = new RecordedRun(WithTest(station, "discharge", stepPct, 100)).Until(30);

        Assert.Contains($"{name}, {limitM}", Assert.Single(trial.Simulator.Scada.Answers).Reason);
    }

    [Theory]
    [InlineData("end", 6)]
    [InlineData("discharge", 6)]
    public void The_default_step_runs_to_its_end_on_a_network_with_water_hammer(string loop, double stepPct)
    {
        Scenario hillside = Samples.Read("hillside") with { Draws = [] };

        RecordedRun trial = new RecordedRun(WithTest(hillside, loop, stepPct, 100), periodS: 0.1).Until(300);

        Assert.Equal("done", Outcome(trial).Phase);
        StaysWithin(trial, 10);
    }

    /// <summary>A settled station with 30 m at the far end, and 33 m or so at the discharge.</summary>
    private static Scenario Station(string mode)
    {
        Scenario pumps = (Samples.Quiet with { RunInS = 1500, Lumped = new LumpedSpec { FallM = -3 } })
            .WithSetting("discharge.setpoint_m", 33)
            .WithSetting("program.schedule", "00:00=33")
            .WithSetting("headloss.static_m", 3)
            .WithSetting("headloss.loss_m", 8.9)
            .WithSetting("headloss.exponent", 3.03);
        if (mode.Split(' ') is not ["valve", var loop])
        {
            return pumps.WithSetting("control.mode", mode);
        }

        return (pumps with { Lumped = pumps.Lumped with { SourceM = 50 } })
            .WithStation("main", spec => spec with { HandPumps = 0, HandValvePct = 32 })
            .WithSetting("control.mode", "valve")
            .WithSetting("valve.loop", loop)
            .WithSetting("valve.installed", true)
            .WithSetting("valve.min_pct", 5)
            .WithSetting("pump.count", 0)
            .WithSetting("end.kp", loop == "parallel" ? 0.2 : 0.75)
            .WithSetting("discharge.kp", 0.2);
    }

    private static Scenario WithCurve(Scenario scenario) => scenario
        .WithSetting("pump.shutoff_head_m", 76)
        .WithSetting("pump.mid_head_m", 72)
        .WithSetting("pump.rated_head_m", 56.7);

    private static Scenario WithTest(Scenario scenario, string loop, double stepPct, double forS, double limitM = 10) =>
        scenario.WithEvent(BeginS, simulator => simulator.Stations[0].Command(
            "step_test",
            ("loop", loop),
            ("step_pct", stepPct),
            ("baseline_s", StepS - BeginS),
            ("duration_s", forS),
            ("max_deviation_m", limitM)));

    private static void Upset(SimulatedStation station, string cause)
    {
        switch (cause)
        {
            case "command":
                station.Command("abort");
                break;
            case "the settings changed":
                station.Set(("end.kp", 0.7));
                break;
            case "a sensor was lost":
                station.Sensors[Signal.End].Fault = SensorFault.BrokenWire;
                break;
            default:
                station.IsStalled = true;
                break;
        }
    }

    private static (string Phase, string Cause) Outcome(RecordedRun trial)
    {
        Assert.All(trial.Simulator.Scada.Answers, answer => Assert.True(answer.IsOk, answer.Reason));
        var last = trial.Events("step_test")[^1].Json;
        return (last.GetProperty("phase").GetString(), last.GetProperty("cause").GetString());
    }

    private static void HoldsDischarge(
        RecordedRun trial, double fromS, double toS, double dischargeM, double withinM) =>
        trial.Stays(fromS, toS, row => row.DischargeM, dischargeM - withinM, dischargeM + withinM);

    private static void StaysWithin(RecordedRun trial, double limitM)
    {
        TraceRow resting = trial.At(BeginS);
        HoldsDischarge(trial, BeginS, trial.Simulator.NowS, resting.DischargeM, limitM);
        trial.HoldsEnd(BeginS, trial.Simulator.NowS, resting.EndM, limitM);
    }
}
