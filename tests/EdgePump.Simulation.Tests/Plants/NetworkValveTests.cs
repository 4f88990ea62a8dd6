using EdgePump.Common;
using EdgePump.Simulation.Rules;
using EdgePump.Simulation.Tests.Resilience;

namespace EdgePump.Simulation.Tests.Plants;

/// <summary>Two reducing valves feed one zone from a lake. A pump lifts from that zone to a tower.</summary>
public sealed class NetworkValveTests
{
    private const string Model = """
        [JUNCTIONS]
        inA 10 0
        inB 10 0
        outA 10 0
        outB 10 0
        town 5 120
        foot 5 0
        head 5 0
        [RESERVOIRS]
        lake 85
        [TANKS]
        tower 115 3 0 6 20 0
        [PIPES]
        a lake inA 800 250 120
        b lake inB 600 250 120
        c outA town 1500 200 120
        d outB town 1200 200 120
        e town foot 300 150 120
        f head tower 500 150 120
        [PUMPS]
        lift foot head HEAD rated
        [CURVES]
        rated 30 75
        [VALVES]
        east inA outA 150 PRV 40 0
        west inB outB 150 PRV 40 0
        [STATUS]
        lift Closed
        [OPTIONS]
        Units CMH
        """;

    private const string Pilot = "valve.actuator = 'pilot', valve.pilot_min_m = 25, valve.pilot_max_m = 55";

    [Theory]
    [InlineData("steady", Pilot)]
    [InlineData("elastic", Pilot)]
    [InlineData("steady", "valve.actuator = 'stem'")]
    [InlineData("elastic", "valve.actuator = 'stem'")]
    public void A_valve_starts_from_the_models_state_and_stays_there(string plant, string actuator)
    {
        RecordedRun trial = Run(plant, 200, Station("east", actuator), Station("west", actuator));

        trial.Stays(0, 200, row => row.DischargeM, 39.85, 40.15);
        Assert.DoesNotContain(trial.Simulator.Scada.Events, heard => heard.Kind == "alarm");
    }

    [Theory]
    [InlineData("steady", 0.05, Pilot)]
    [InlineData("rigid", 0.05, Pilot)]
    [InlineData("elastic", 0.05, Pilot)]
    [InlineData("elastic", 2, Pilot)]
    [InlineData("steady", 0.5, "valve.actuator = 'stem'")]
    [InlineData("elastic", 0.5, "valve.actuator = 'stem'")]
    [InlineData("elastic", 2, "valve.actuator = 'stem'")]
    public void The_default_gains_settle_a_change_of_setpoint(string plant, double demand, string actuator)
    {
        RecordedRun trial = Run(
            plant,
            500,
            Station("east", actuator, "pilot_error_m = -2\npilot_droop_m = 0.5"),
            Station("west", actuator, "pilot_error_m = 1\npilot_droop_m = 1"),
            FormattableString.Invariant($"[demand]\npattern = [{demand}]"),
            "[[event]]\nat_s = 20\nkind = 'set'\nvalues = { discharge.setpoint_m = 44 }");

        trial.Stays(0, 500, row => row.DischargeM, 38, 45);
        trial.Stays(400, 500, row => row.DischargeM, 43.85, 44.15);
    }

    [Theory]
    [InlineData("steady")]
    [InlineData("elastic")]
    public void A_valve_that_another_source_holds_shut_is_ready_when_that_source_fails(string plant)
    {
        RecordedRun trial = Run(
            plant,
            700,
            Station("east", Pilot),
            Station("west", Pilot),
            "[demand]\npattern = [0.4]",
            "[[event]]\nat_s = 5\nkind = 'set'\nstation = 'west'\nvalues = { discharge.setpoint_m = 44 }",
            "[[closure]]\nat_s = 500\npipe = 'd'");

        trial.Stays(200, 499, row => row.FlowM3h, -0.01, 0.01);
        trial.Stays(200, 499, row => row.DischargeM, 42, 44);
        trial.Stays(200, 499, row => row.ValvePct, 48, 52);
        trial.Stays(660, 700, row => row.DischargeM, 39.5, 40.5);
        Assert.DoesNotContain("discharge_sensor", trial.AlarmsRaised());
    }

    [Fact]
    public void A_bursts_wave_reaches_the_outlet_before_the_valve_answers()
    {
        RecordedRun trial = Run(
            "elastic", 150, Station("east", Pilot), "[[burst]]\nat_s = 60\nnode = 'town'\ncoefficient = 0.001");

        Assert.InRange(trial.Events("pressure_drop")[0].TimeS, 61.4, 63);
        Assert.InRange(trial.Between(60, 65).Min(row => row.DischargeM), 30, 38);
        trial.Stays(120, 150, row => row.DischargeM, 39.5, 40.5);
    }

    [Fact]
    public void A_pilot_needs_a_reducing_valve()
    {
        string toml = Toml("steady", 10, Station("east", Pilot)).Replace("150 PRV", "150 TCV");

        InputException error = Assert.Throws<InputException>(() => new Simulator(ScenarioFile.Parse(toml)));

        Assert.Contains("its valve 'east' is not a PRV", error.Message);
    }

    [Theory]
    [InlineData("steady", 0)]
    [InlineData("elastic", -10.1)]
    public void A_zone_that_is_cut_off_under_a_running_pump_reads_no_impossible_pressure(string plant, double lowestM)
    {
        const string Gauge = "[[station]]\nid = 'gauge'\nend_node = 'town'\n"
            + "settings = { control.mode = 'sensor', discharge.channel = 0, end.channel = 1 }";
        string closures = "[[closure]]\nat_s = 1\npipe = 'c'\n[[closure]]\nat_s = 1\npipe = 'd'";
        string toml = Toml(plant, 90, Gauge, closures).Replace("lift Closed", "lift Open").Replace("30 75", "30 130");

        RecordedRun trial = RecordedRun.Run(ScenarioFile.Parse(toml));

        trial.Stays(80, 90, row => row.EndM, lowestM, lowestM);
        Assert.Contains(trial.Simulator.Plant.Warnings, warning => warning.Contains("below zero"));
    }

    [Theory]
    [InlineData("trip.overpressure_m = 60", "113 m with no pump of its own running, which is above trip")]
    [InlineData("trip.overpressure_m = 140", "above what discharge.range_m can read, 100 m")]
    [InlineData("trip.overpressure_m = 113.5, discharge.range_m = 160", "with its pumps running")]
    public void A_limit_under_the_mains_pressure_is_warned_of(string limits, string warning) =>
        Assert.Contains(warning, Assert.Single(Warnings(Lift(limits))));

    [Fact]
    public void A_stem_that_cannot_close_far_enough_is_warned_of() =>
        Assert.Contains("at valve.min_pct, 35 %", Assert.Single(Warnings(Station("east", "valve.min_pct = 35"))));

    [Fact]
    public void Limits_that_suit_the_model_give_no_warning() =>
        Assert.Empty(Warnings(
            Lift("trip.overpressure_m = 140, discharge.range_m = 160"),
            Station("east", Pilot),
            Station("west", "valve.actuator = 'stem'")));

    private static string Lift(string limits) =>
        "[[station]]\nid = 'lift'\npumps = ['lift']\ntank = 'tower'\n"
        + $"settings = {{ control.mode = 'level', level.channel = 2, {limits} }}";

    private static string Station(string valve, string settings, string keys = "") =>
        $"[[station]]\nid = '{valve}'\nvalve = '{valve}'\n{keys}\n"
        + "settings = { control.mode = 'valve', valve.installed = true, pump.count = 0, discharge.setpoint_m = 40, "
        + $"discharge.max_m = 50, flow.channel = 2, flow.range_m3h = 400, {settings} }}";

    private static string Toml(string plant, int durationS, params string[] tables) =>
        $"plant = '{plant}'\nduration_s = {durationS}\n[network]\ninp = '''\n{Model}\n'''\n{string.Join('\n', tables)}";

    private static RecordedRun Run(string plant, int durationS, params string[] tables) =>
        RecordedRun.Run(ScenarioFile.Parse(Toml(plant, durationS, tables)));

    private static IReadOnlyList<string> Warnings(params string[] tables) =>
        LimitWarnings.Find(ScenarioFile.Parse(Toml("steady", 60, tables)));
}
