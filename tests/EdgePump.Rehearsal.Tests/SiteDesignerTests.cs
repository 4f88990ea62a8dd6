using EdgePump.Common;
using EdgePump.Protocol;
using EdgePump.Rehearsal.Design;
using EdgePump.Simulation.Rules;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Tests;

public sealed class SiteDesignerTests : IDisposable
{
    private const string Controls = """
         LINK Works1 OPEN IF NODE Tower BELOW 3
         LINK Works1 CLOSED IF NODE Tower ABOVE 4.6
         LINK Works2 OPEN IF NODE Tower BELOW 2
         LINK Works2 CLOSED IF NODE Tower ABOVE 3.8
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Pumps_that_levels_switch_get_those_levels_and_start_as_the_model_does()
    {
        (StationSpec station, Settings settings) = Station(ThreeZones.Design, "pump-works1");

        Assert.Equal(["Works1", "Works2"], station.Binding.Pumps);
        Assert.Equal(ControlMode.Level, settings.Mode);
        Assert.Equal("tank-tower", settings.Text(ParameterId.LevelSource));
        Assert.Equal((3, 4.6, 0.8), Band(settings));
        Assert.Equal(72, settings.Number(ParameterId.PumpShutoffHeadM));
        Assert.Equal((true, 1), (station.StartsWarm, station.HandPumps));
    }

    [Fact]
    public void A_booster_with_no_tank_holds_the_highest_customer_and_watches_its_suction()
    {
        (_, Settings settings) = Station(ThreeZones.Design, "pump-boost1");

        Assert.Equal(ControlMode.Cascade, settings.Mode);
        Assert.Equal("critical-beacon", settings.Text(ParameterId.EndSource));
        Assert.True(settings.Has(Signal.Suction));
    }

    [Fact]
    public void A_valve_with_a_night_setting_follows_it_by_its_pilot()
    {
        (_, Settings settings) = Station(ThreeZones.Design, "prv-harbour");

        Assert.True(settings.HasPilot);
        Assert.Equal("00:00=26 05:00=32 23:00=26", settings.Text(ParameterId.ProgramSchedule));
    }

    [Fact]
    public void Every_setting_has_an_effect_and_no_limit_is_under_the_models_pressure()
    {
        Scenario scenario = ThreeZones.Design.Scenario;

        Assert.Empty(StartingWarnings.Find(scenario));
        Assert.Empty(LimitWarnings.Find(scenario));
    }

    [Theory]
    [InlineData(true, 28, "holds only while program.schedule")]
    [InlineData(false, 90, "90 m is above discharge.max_m")]
    public void A_scheduled_stations_setpoint_is_still_warned_of_when_overridden_or_out_of_reach(
        bool isOverride, double setpointM, string expected)
    {
        const string Setpoint = "discharge.setpoint_m";
        Scenario scenario = ThreeZones.Design.Scenario.WithStation("prv-harbour", station => isOverride
            ? station with { Overrides = station.Overrides.With(Setpoint, setpointM) }
            : station with { Settings = station.Settings.With(Setpoint, setpointM) });

        Assert.StartsWith($"prv-harbour: {Setpoint}: {expected}", Assert.Single(StartingWarnings.Find(scenario)));
    }

    [Fact]
    public void Rules_give_the_levels_as_controls_do()
    {
        SiteDesign design = DesignWith((Controls, ""), ("[TIMES]", """
            [RULES]
            RULE 1
            IF TANK Tower HEAD BELOW 58.5
            THEN PUMP Works1 STATUS IS OPEN
            RULE 2
            IF SYSTEM CLOCKTIME >= 1 AM
            AND TANK Tower LEVEL ABOVE 4.2
            THEN PUMP Works1 STATUS IS CLOSED
            [TIMES]
            """));

        (_, Settings settings) = Station(design, "pump-works1");
        Assert.Equal((2.5, 4.2), (Band(settings).StartM, Band(settings).StopM));
        Assert.Equal(1, settings.Whole(ParameterId.PumpMaxRunning));
    }

    [Fact]
    public void A_level_switch_at_the_very_top_is_moved_down_so_that_the_pumps_can_stop()
    {
        (_, Settings settings) = Station(DesignWith(("ABOVE 4.6", "ABOVE 5")), "pump-works1");

        Assert.InRange(Band(settings).StopM, 4.8, 4.95);
        Assert.InRange(settings.Number(ParameterId.LevelMaxM), Band(settings).StopM + 0.04, 5.1);
    }

    [Fact]
    public void A_tank_that_starts_full_is_below_the_level_of_its_alarm()
    {
        (_, Settings settings) = Station(DesignWith(("Tower  56     2.6", "Tower 56 5")), "pump-works1");

        Assert.Equal(5.1, settings.Number(ParameterId.LevelMaxM));
    }

    [Fact]
    public void Unlike_pumps_get_a_station_each_since_a_station_lets_its_pumps_take_turns()
    {
        SiteDesign design = DesignWith(
            ("Works     HEAD Main\n Boost1", "Works     HEAD Half\n Boost1"), ("[CURVES]", "[CURVES]\n Half 60 58"));

        Assert.Equal(["Works2"], Station(design, "pump-works2").Station.Binding.Pumps);
        Assert.Equal(2, Band(Station(design, "pump-works2").Settings).StartM);
    }

    [Fact]
    public void A_pump_that_nothing_ever_starts_is_left_out_with_a_warning()
    {
        SiteDesign design = DesignWith(
            ("[VALVES]", " Spare Well Works HEAD Small\n[VALVES]"), ("[STATUS]", "[STATUS]\n Spare Closed"));

        Assert.StartsWith("No station drives pump Spare", Assert.Single(design.Warnings));
    }

    [Fact]
    public void The_day_begins_at_the_last_moment_with_the_models_time_of_day()
    {
        SiteDesign design = DesignWith(("[TIMES]", "[TIMES]\n Start ClockTime 4 PM"));

        Assert.Equal(new DateTimeOffset(2027, 1, 3, 16, 0, 0, TimeSpan.Zero), design.Scenario.Start);
        Assert.Equal(
            "16:00=26 05:00=32",
            Station(design, "prv-harbour").Settings.Text(ParameterId.ProgramSchedule));
    }

    [Fact]
    public void A_model_that_cuts_customers_off_says_why_it_cannot_be_rehearsed()
    {
        var failure = Assert.Throws<CannotCompleteException>(
            () => DesignWith(("[STATUS]", "[STATUS]\n Boost1 Closed\n Boost2 Closed")));

        Assert.Contains("town.inp cannot be rehearsed.", failure.Message);
        Assert.Matches("Ridge|Farm|Beacon|BoostOut", failure.Message);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(2.605, 2.605)]
    [InlineData(1, 1.2)]
    [InlineData(4.7, 8)]
    [InlineData(5.1, 9.3)]
    [InlineData(60, 65)]
    public void The_levels_stay_in_order_in_a_shallow_tank_and_with_switches_below_it(double lowestM, double highestM)
    {
        Settings settings = Station(DesignWell(floorM: 0, lowestM, highestM), "pump-p").Settings;

        (double startM, double stopM, _) = Band(settings);
        Assert.InRange(settings.Number(ParameterId.LevelMinM), 0, startM - 0.005);
        Assert.InRange(stopM, startM + 0.005, settings.Number(ParameterId.LevelMaxM));
    }

    [Fact]
    public void A_pressure_beyond_a_stations_settings_says_why_the_model_cannot_be_rehearsed()
    {
        var failure = Assert.Throws<CannotCompleteException>(() => DesignWell(floorM: 500, 1, 5));

        Assert.Contains("cannot be rehearsed. Its pressures, flows or levels are beyond", failure.Message);
        Assert.Contains("settings of station 'pump-p': discharge.max_m", failure.Message);
    }

    [Theory]
    [InlineData("~@Pump-1", "pump-1", "pump-1-2")]
    [InlineData("Brunnen/Süd #2", "pump-brunnen-s-d-2", "pump-brunnen-s-d-2-2")]
    [InlineData("水", "pump", "pump-2")]
    [InlineData("ABCDEFGHIJKLMNOPQRSTUVWXYZ01234", "pump-abcdefghijklmnopqrstuv", "pump-abcdefghijklmnopqrstuv-2")]
    public void Any_id_of_a_model_gives_a_station_id_of_its_own(string modelId, string first, string second)
    {
        var ids = new StationIds();

        Assert.Equal([first, second], [ids.Next("pump", modelId), ids.Next("pump", modelId)]);
    }

    private static (StationSpec Station, Settings Settings) Station(SiteDesign design, string id)
    {
        StationSpec station = design.Scenario.Stations.Single(each => each.Id == id);
        return (station, design.Scenario.SettingsOf(station));
    }

    private static (double StartM, double StopM, double StepM) Band(Settings settings) => (
        settings.Number(ParameterId.LevelStartM),
        settings.Number(ParameterId.LevelStopM),
        settings.Number(ParameterId.LevelStepM));

    /// <summary>One pump that fills a tank between 1 and 2 m, and a customer whom a reservoir can also feed.</summary>
    private SiteDesign DesignWell(double floorM, double lowestM, double highestM)
    {
        string model = FormattableString.Invariant($"""
            [JUNCTIONS]
            J -20 1
            [RESERVOIRS]
            Well -20
            Lake {floorM + lowestM}
            [TANKS]
            T {floorM} {lowestM} {lowestM} {highestM} 10
            [PIPES]
            1 J T 100 100 100
            2 Lake J 5000 80 100
            [PUMPS]
            P Well J HEAD C
            [CURVES]
            C 20 {floorM + highestM + 25}
            [CONTROLS]
            LINK P OPEN IF NODE T BELOW 1
            LINK P CLOSED IF NODE T ABOVE 2
            [OPTIONS]
            Units CMH
            """);
        return SiteDesigner.Design(_folder.Write("well.inp", model), ThreeZones.Now);
    }

    private SiteDesign DesignWith(params (string Old, string New)[] edits) => ThreeZones.DesignWith(_folder, edits);
}
