using EdgePump.Benchmarks.Simulation;
using EdgePump.Protocol;
using EdgePump.Rehearsal.Design;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Tests;

/// <summary>Models that either get stations which raise no alarm, or a warning of the alarm before the run.</summary>
public sealed class OddModelTests : IDisposable
{
    private const string Town = """
        [JUNCTIONS]
        Works 0 0
        Market 5 10 Day
        [RESERVOIRS]
        Well 0
        [PIPES]
        Main Works Market 800 200 120
        [TIMES]
        Pattern Timestep 0:30
        [OPTIONS]
        Units LPS

        """;

    private const string OnePump = "[PUMPS]\nP Well Works HEAD C\n[CURVES]\nC 18 45\n";
    private const string EvenDemand = "[PATTERNS]\nDay 1\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_pump_that_finds_no_demand_at_time_0_starts_with_the_main_under_pressure()
    {
        SiteDesign design = Design(OnePump + "[PATTERNS]\nDay 0 1");

        Assert.Empty(Run(design, hours: 0.1).Alarms);
    }

    [Fact]
    public void A_pump_that_the_clock_starts_beside_another_source_is_given_time_to_come_up()
    {
        SiteDesign design = Design(EvenDemand + """
            [RESERVOIRS]
            Lake 35
            [PIPES]
            Gravity Lake Market 3000 150 120
            [PUMPS]
            P Well Works HEAD C
            [CURVES]
            C 15 38
            [CONTROLS]
            LINK P CLOSED AT TIME 0.25
            LINK P OPEN AT TIME 1
            """);

        Assert.Empty(Run(design, hours: 1.2).Alarms);
    }

    [Theory]
    [InlineData(2, ControlMode.Program)]
    [InlineData(6, ControlMode.Level)]
    public void Pumps_that_run_all_day_against_a_full_tank_follow_its_level_unless_it_is_tiny(
        double diameterM, ControlMode expected)
    {
        SiteDesign design = Design(OnePump + EvenDemand + Tank(floorM: 30, levelM: 3.8, diameterM));

        Assert.Equal(expected, SettingsOf(design, "pump-p").Mode);
        Assert.Empty(Run(design, hours: 0.5).Alarms);
    }

    [Fact]
    public void A_pressure_that_the_model_has_for_under_a_minute_is_not_held_all_day()
    {
        // The tank is full after some seconds, and the pump then lifts 10 L/s by 55.4 m.
        SiteDesign design = Design(OnePump + EvenDemand + Tank(floorM: 30, levelM: 3.8, diameterM: 2));

        string schedule = SettingsOf(design, "pump-p").Text(ParameterId.ProgramSchedule);
        Assert.InRange(double.Parse(schedule.Replace("00:00=", "")), 53, 55.4);
    }

    [Fact]
    public void A_tank_that_the_models_own_day_empties_is_warned_of()
    {
        string tank = Tank(floorM: 30.1, levelM: 1.3, diameterM: 6, lowestM: 0.3);

        SiteDesign design = Design(OnePump + tank + "[PATTERNS]\nDay 3");

        Assert.Matches("tank T is empty at .*level alarm from station pump-p", Assert.Single(design.Warnings));
    }

    [Fact]
    public void A_pump_that_feeds_only_a_level_station_holds_the_pressure_that_it_delivers_at()
    {
        SiteDesign design = Design(EvenDemand + Tank(floorM: 70, levelM: 2, diameterM: 6) + """
            [JUNCTIONS]
            Sump 0 0
            [PUMPS]
            P Well Sump HEAD C
            High Sump Works HEAD C
            [CURVES]
            C 18 45
            [CONTROLS]
            LINK High OPEN IF NODE T BELOW 1.5
            LINK High CLOSED IF NODE T ABOVE 3
            """);

        // Its shut-off head is 60 m.
        string[] entries = SettingsOf(design, "pump-p").Text(ParameterId.ProgramSchedule).Split(' ');
        Assert.All(entries, entry => Assert.InRange(double.Parse(entry.Split('=')[1]), 30, 45));
    }

    [Theory]
    [InlineData(46, 1, 5)]
    [InlineData(48.5, 2, 3.5)]
    public void Pumps_whose_heads_differ_get_a_wider_tolerance_or_a_station_each(
        double headM, int stations, double toleranceM)
    {
        SiteDesign design = Design(OnePump + EvenDemand + $"[PUMPS]\nQ Well Works HEAD D\n[CURVES]\nD 18 {headM}");

        Assert.Equal(stations, design.Duties.Count);
        Assert.Equal(toleranceM, SettingsOf(design, "pump-p").Number(ParameterId.CheckToleranceM));
    }

    [Theory]
    [InlineData(1.05, 0)]
    [InlineData(1.9, 1)]
    public void A_pump_of_constant_power_is_warned_of_if_its_flow_rises_far(double peak, int warnings)
    {
        SiteDesign design = Design($"[PUMPS]\nP Well Works POWER 6\n[PATTERNS]\nDay 1 {peak}");

        Assert.Equal(warnings, design.Warnings.Count(each => each.Contains("pump P a power and no curve")));
    }

    private static string Tank(double floorM, double levelM, double diameterM, double lowestM = 0) =>
        $"[TANKS]\nT {floorM} {levelM} {lowestM} 4 {diameterM}\n[PIPES]\nRiser Market T 300 150 120\n";

    private static Settings SettingsOf(SiteDesign design, string id) =>
        design.Scenario.SettingsOf(design.Scenario.Stations.Single(station => station.Id == id));

    private SiteDesign Design(string sections) =>
        SiteDesigner.Design(_folder.Write("odd.inp", Town + sections), ThreeZones.Now);

    private RehearsedDay Run(SiteDesign design, double hours)
    {
        Scenario written = RehearsedDay.WrittenScenario(design, _folder.Root);
        return new RehearsedDay(written with { DurationS = 3600 * hours });
    }
}
