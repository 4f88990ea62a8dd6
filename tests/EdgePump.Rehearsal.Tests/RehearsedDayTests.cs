using EdgePump.Benchmarks.Simulation;
using EdgePump.Protocol;
using EdgePump.Rehearsal.Design;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Tests;

public sealed class RehearsedDayTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_written_day_has_no_alarm_on_a_plant_that_differs_from_its_model()
    {
        var day = new RehearsedDay(RehearsedDay.WrittenScenario(ThreeZones.Design.WithModelError(10), _folder.Root));

        AssertGood(day);
        Assert.InRange(day.TankMarginM, 0.3, 5);
        Assert.InRange(day.Simulator["pump-works1"].Score.Starts, 1, 6);
    }

    // The benchmark "rehearsed-day" runs the whole day.
    [SkippableTheory]
    [InlineData("L-Town", 4)]
    [InlineData("C-Town", 8)]
    [InlineData("Net3", 2)]
    [InlineData("ky4", 2)]
    public void A_published_model_starts_with_no_alarm(string name, int controllingStations)
    {
        SiteDesign design = SiteDesigner.Design(Prerequisite.ReferenceData($"networks/{name}.inp"), ThreeZones.Now);

        var day = new RehearsedDay(RehearsedDay.WrittenScenario(design, _folder.Root) with { DurationS = 1800 });

        Assert.Equal(controllingStations, design.Duties.Count);
        Assert.All(design.Gains.Values, result => Assert.Null(result.Objection));
        AssertGood(day);
    }

    [Fact]
    public void Two_boosters_that_share_a_zone_both_keep_their_pressure_through_the_morning_rise()
    {
        SiteDesign design = ThreeZones.DesignWith(
            _folder, ("Boost2  BoostIn  BoostOut", "Boost2 Church Farm"), ("Small  20    26", "Small 24 12"));

        var day = new RehearsedDay(RehearsedDay.WrittenScenario(design, _folder.Root) with { DurationS = 9 * 3600 });

        Assert.Equal(ControlMode.Program, day.Simulator["pump-boost1"].Settings.Mode);
        Assert.Equal(ControlMode.Program, day.Simulator["pump-boost2"].Settings.Mode);
        AssertGood(day);
    }

    [Fact]
    public void Gains_that_swing_are_halved_until_they_do_not_and_the_others_are_kept()
    {
        Scenario design = ThreeZones.Design.Scenario;
        Scenario eager = design.WithStation("pump-boost1", station => station with
        {
            Settings = station.Settings.With(("end.kp", 4), ("end.ti_s", 5), ("end.max_step_pct", 5)),
        });

        var search = new GainSearch(eager, new ModelDay(design.Network!.Model), CancellationToken.None);

        Assert.All(search.Results.Values, result => Assert.Null(result.Objection));
        Assert.InRange(SettingsOf(search.Design, "pump-boost1").Number(ParameterId.EndKp), 0.5, 2);
        Assert.Equal(
            SettingsOf(design, "prv-harbour").Number(ParameterId.DischargeKp),
            SettingsOf(search.Design, "prv-harbour").Number(ParameterId.DischargeKp));
    }

    private static Settings SettingsOf(Scenario scenario, string id) =>
        scenario.SettingsOf(scenario.Stations.Single(station => station.Id == id));

    private static void AssertGood(RehearsedDay day)
    {
        Assert.False(day.Alarms.Any(), string.Join('\n', day.Alarms));
        Assert.False(day.WorstMeanErrorM > 1, $"The mean error was {day.WorstMeanErrorM} m.");
    }
}
