using EdgePump.Common;

namespace EdgePump.Hydraulics.Tests;

public class ExtendedPeriodTests
{
    /// <summary>A tank of 100 m2 whose level falls 0.36 m an hour, and a spare pipe for controls to work on.</summary>
    private const string Draining = """
        [JUNCTIONS]
        J 0 10
        [TANKS]
        T 50 4 1 5 11.28379167
        [PIPES]
        P T J 100 200 120
        Spare T J 100 200 120
        [OPTIONS]
        Units LPS
        [TIMES]
        Duration 6
        Start ClockTime 10 PM

        """;

    [Theory]
    [InlineData("[CONTROLS]\nLINK Spare CLOSED AT TIME 1.25", 4500)]
    [InlineData("[CONTROLS]\nlink Spare closed at time 1:15:20", 4520)]
    [InlineData("[CONTROLS]\nLINK Spare 0 AT CLOCKTIME 12:30 AM", 9000)]
    [InlineData("[CONTROLS]\nLINK Spare CLOSED AT CLOCKTIME 23:10", 4200)]
    [InlineData("[CONTROLS]\nLINK Spare CLOSED IF NODE T BELOW 3.5", 5000)]
    [InlineData("[CONTROLS]\nLINK Spare CLOSED IF NODE J BELOW 53.4", 7200)]
    [InlineData("[RULES]\nRULE 1\nIF TANK T LEVEL < 3.5\nTHEN PIPE Spare STATUS IS CLOSED", 5040)]
    [InlineData("[RULES]\nRULE 1\nIF SYSTEM CLOCKTIME = 1:01 AM\nTHEN PIPE Spare STATUS IS CLOSED", 11160)]
    [InlineData("[RULES]\nRULE 1\nIF TANK T DRAINTIME BELOW 6\nTHEN PIPE Spare STATUS IS CLOSED", 8640)]
    [InlineData(
        "[RULES]\nRULE 1\nIF SYSTEM TIME < 2\nTHEN PIPE Spare STATUS IS OPEN\nELSE PIPE Spare STATUS IS CLOSED",
        7200)]
    [InlineData(
        "[RULES]\nRULE 1\nIF LINK P FLOW > 99\nOR SYSTEM DEMAND > 9\nAND SYSTEM TIME >= 3\nTHEN PIPE Spare "
            + "STATUS IS CLOSED",
        10800)]
    [InlineData(
        "[RULES]\nRULE a\nIF LINK P STATUS IS OPEN\nTHEN PIPE Spare STATUS IS CLOSED\n"
        + "RULE b\nIF SYSTEM TIME < 4\nTHEN PIPE Spare STATUS IS OPEN\nPRIORITY 2",
        14400)]
    public void A_control_or_rule_acts_when_it_is_due(string section, long closedAtS)
    {
        PipeNetwork network = InpFile.Parse(Draining + section);
        var steps = Models.Trace(network, run => (run.TimeS, Status: run.Solver.StatusOf(network.Pipe("Spare"))));
        Assert.Equal(closedAtS, steps.First(step => step.Status == LinkStatus.Closed).TimeS);
    }

    [Fact]
    public void A_tank_with_a_volume_curve_falls_faster_where_it_narrows()
    {
        string text =
            Draining.Replace("11.28379167", "1 0 Funnel") + "[CURVES]\nFunnel 0 0\nFunnel 3.64 364\nFunnel 5 636";
        PipeNetwork network = InpFile.Parse(text);
        List<double> levelsM = Models.Trace(network, run => run.Solver.PressureM(network.Tanks.Single()));
        Assert.Equal([4, 3.82, 3.64, 3.28, 2.92, 2.56, 2.2], levelsM, (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void A_tank_without_a_diameter_keeps_its_level_as_in_EPANET_even_with_a_volume_curve()
    {
        PipeNetwork network = InpFile.Parse(
            Draining.Replace("11.28379167", "0 0 Funnel") + "[CURVES]\nFunnel 0 0\nFunnel 5 636");
        Assert.Equal([54], Models.Trace(network, run => run.Solver.HeadM(network.FindNode("T"))).Distinct());
        Assert.Contains("follow its volume curve", Assert.Single(network.ReadWarnings));
    }

    [Theory]
    [InlineData("0.0002", "DDA")]
    [InlineData("-0.05", "DDA")]
    [InlineData("-0.05", "PDA")]
    public void A_trickle_behind_a_closed_pipe_has_no_solution_either(string demand, string model)
    {
        PipeNetwork network = InpFile.Parse(
            Draining
                + $"[JUNCTIONS]\nTap 0 {demand}\n[PIPES]\nService J Tap 10 25 120 Closed\n[OPTIONS]\nDemand "
                + $"Model {model}");
        Assert.Contains(
            "junction Tap is cut off from every source; pipe Service is closed",
            Assert.Throws<CannotCompleteException>(() => Models.Trace(network, run => run.TimeS)).Message);
    }

    [Theory]
    [InlineData("CLOSED", LinkStatus.Closed, 1)]
    [InlineData("0", LinkStatus.Open, 0)]
    public void A_pressure_switch_that_cannot_start_its_pump_is_pointed_out(
        string status,
        LinkStatus expected,
        int warnings)
    {
        PipeNetwork network = InpFile.Parse(Models.HillsideText
            .Replace("Hilltop BELOW 1.5", "School BELOW 99").Replace("[END]", $"[STATUS]\nWellPump {status}"));
        var run = new ExtendedPeriodRun(network);
        run.SolveNext();
        Assert.Equal(expected, run.Solver.StatusOf(network.Pump("WellPump")));
        Assert.Equal(warnings, network.ReadWarnings.Count(warning => warning.Contains("cannot start pump WellPump")));
    }

    [Fact]
    public void Demand_categories_replace_the_junctions_own_and_follow_their_patterns()
    {
        PipeNetwork network = InpFile.Parse(
            Draining
                + "Pattern Start 1\n[DEMANDS]\nJ 2 Works\nJ 1\n[PATTERNS]\nWorks 0 1 2\n1 1 3\n[OPTIONS]\n"
                + "Demand Multiplier 0.5");
        List<double> demandsLs = Models.Trace(network, run => 1000 * run.Solver.OutflowM3s(network.Junction("J")));
        Assert.Equal([2.5, 2.5, 1.5, 1.5], demandsLs[..4], (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void The_well_pump_keeps_the_village_tank_between_its_marks()
    {
        PipeNetwork network = InpFile.Parse(Models.HillsideText.Replace("24:00", "96:00"));
        List<double> levelsM = Models.Trace(network, run => run.Solver.PressureM(network.Tanks.Single()));
        Assert.Equal(1.5, levelsM.Min(), 0.001);
        Assert.Equal(4.5, levelsM.Max(), 0.001);
    }

    [Theory]
    [InlineData("Duration 6", "Duration 12", "At 8:20 ", "junction J is cut off from every source; tank T is empty")]
    [InlineData("100 200 120", "100 0.2 120", "At 0:00 ", "0.2 mm wide")]
    public void A_run_that_loses_its_meaning_stops_and_says_why(string from, string to, string when, string cause)
    {
        PipeNetwork network = InpFile.Parse(Draining.Replace(from, to));
        string message = Assert.Throws<CannotCompleteException>(() => Models.Trace(network, run => run.TimeS)).Message;
        Assert.StartsWith(when, message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void A_house_above_the_tank_is_one_warning_for_the_whole_run()
    {
        PipeNetwork network = InpFile.Parse(Draining.Replace("J 0 10", "J 53 10"));
        Assert.Equal(
            [
                "Pressure is negative where water is drawn (in 4 steps, first at 3:00). "
                    + "The lowest is -1.18 m, in junction J at 6:00.",
            ],
            Models.Trace(network, run => run.Warnings)[^1]);
    }

    [Fact]
    public void Switches_that_undo_each_other_give_a_warning_instead_of_an_endless_solve()
    {
        string controls = "[CONTROLS]\nLINK Spare CLOSED IF NODE J ABOVE 53.95\nLINK Spare OPEN IF NODE J BELOW 53.94";
        PipeNetwork network = InpFile.Parse(Draining.Replace("Duration 6", "Duration 0") + controls);
        Assert.Contains("frozen", Assert.Single(Models.Trace(network, run => run.Warnings).Single()));
    }

    [Fact]
    public void A_time_between_steps_is_given_the_solution_that_holds_then()
    {
        List<(double TimeS, double HeadM)> frames = [];
        RunSummary summary = new ReportedRun(InpFile.Parse(Draining))
            .Run([0, 1800, 3600, 9000], frame => frames.Add((frame.TimeS, Math.Round(frame.HeadsM[1], 6))));
        Assert.Equal([(0, 54), (1800, 54), (3600, 53.64), (9000, 53.28)], frames);
        Assert.Equal(3, summary.Steps);
    }

    [Fact]
    public async Task The_toy_network_of_the_warm_up_solves() =>
        Assert.Null(
            await Record.ExceptionAsync(() => Task.WhenAll(WarmUp.ExtendedPeriodAsync(), WarmUp.TransientAsync())));
}
