using EdgePump.Benchmarks.Simulation;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Rehearsal.Design;
using EdgePump.Rehearsal.Model;
using EdgePump.Rehearsal.RealTime;
using EdgePump.Simulation.Plants;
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

    [Theory]
    [InlineData(3, 18.5, 1.5, 32)]
    [InlineData(-9, 2.5, 0.3, 26)]
    public void A_written_day_that_starts_at_another_hour_has_that_hours_demand_and_setpoint(
        int days, double hour, double demandShare, double harbourM)
    {
        Scenario written = RehearsedDay.WrittenScenario(ThreeZones.Design, _folder.Root);
        Scenario moved = OutsideBrokerRun.StartingAt(written, written.Start.AddDays(days).AddHours(hour));

        var day = new RehearsedDay(moved with { DurationS = 600, Demand = new DemandSpec() });

        HydraulicSolver plant = ((NetworkPlant)day.Simulator.Plant).Solver;
        Junction customer = plant.Network.Junctions.First(each => each.Demands.Sum(demand => demand.BaseM3s) > 0);
        Assert.Equal(demandShare, plant.DemandM3s(customer) / customer.Demands.Sum(demand => demand.BaseM3s), 0.02);
        Assert.Equal(harbourM, plant.PressureM(plant.Network.FindLink("Harbour").To), 0.5);
        AssertGood(day);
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
