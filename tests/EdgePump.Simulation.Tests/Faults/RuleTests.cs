using EdgePump.Simulation.Rules;
using static EdgePump.Simulation.Tests.Faults.Booster;

namespace EdgePump.Simulation.Tests.Faults;

public sealed class RuleTests
{
    private const string NoEndSensor = "settings.end.channel = 0";
    private const string ReadsHigh = "kind = 'sensor_error'; sensor = 'discharge'; offset = 9";

    // With its only pressure sensor lost, this station is set to stop.
    private const string StopsWhenBlind = "settings = { fallback.action = 'stop', end.channel = 0, flow.channel = 0 }";
    private static readonly string LostDischarge =
        Event("kind = 'sensor_fault'; sensor = 'discharge'; fault = 'broken_wire'");

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_station_without_a_fault_breaks_no_rule(bool onNetwork) =>
        Assert.Empty(RuleCheck.Run(With(onNetwork: onNetwork)));

    [Fact]
    public void A_surge_from_upstream_breaks_the_trip_pressure()
    {
        BrokenRule broken = Only(Rule.Overpressure, With(Event("kind = 'source_rise'; rise_m = 30; for_s = 0.5")));

        Assert.Equal(65, broken.Reading, 0.2);
        Assert.Equal(60, broken.Limit);
        Assert.Equal(100, broken.TimeS, 0.5);
    }

    [Fact]
    public void A_false_reading_that_is_believed_leaves_the_pressure_off_in_silence()
    {
        BrokenRule broken = Only(Rule.SilentError, With(Event(ReadsHigh), NoEndSensor).WithSlowAlarms());

        Assert.InRange(broken.Reading, 1300, 1400);
        Assert.Contains("m under its setpoint", broken.Text);
    }

    [Theory]
    [InlineData("kind = 'sensor_fault'; sensor = 'flow'; fault = 'broken_wire'")]
    [InlineData("kind = 'link_outage'")]
    [InlineData("kind = 'power_cut'")]
    public void Any_alarm_or_a_station_that_is_offline_announces_the_error(string notice) =>
        Assert.Empty(RuleCheck.Run(With(Event(ReadsHigh) + Event(notice, atS: 300), NoEndSensor).WithSlowAlarms()));

    [Fact]
    public void An_error_that_ends_within_four_minutes_is_allowed() =>
        Assert.Empty(RuleCheck.Run(With(Event(ReadsHigh + "; for_s = 230"), NoEndSensor).WithSlowAlarms()));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Sound_pumps_that_stand_still_leave_the_customers_short(bool onNetwork)
    {
        BrokenRule broken = Only(Rule.LowSupply, With(LostDischarge, StopsWhenBlind, onNetwork));

        Assert.InRange(broken.Reading, 1200, 1400);
        Assert.Equal(600, broken.Limit);
    }

    [Theory]
    [InlineData(false, "kind = 'power_cut'")]
    [InlineData(false, "kind = 'dry_run'")]
    [InlineData(false, "kind = 'selector'; position = 'off'")]
    [InlineData(false, "kind = 'command'; name = 'stop'")]
    [InlineData(false, "kind = 'pump_fault'; pump = 1; fault = 'trip'")]
    [InlineData(true, "kind = 'pump_fault'; pump = 1; fault = 'no_delivery'")]
    public void A_station_that_cannot_or_may_not_pump_owes_no_supply(bool onNetwork, string cause)
    {
        Scenario scenario = With(LostDischarge + Event(cause), StopsWhenBlind, onNetwork).WithSetting("pump.count", 1);

        Assert.DoesNotContain(RuleCheck.Run(scenario), broken => broken.Rule == Rule.LowSupply);
    }

    [Fact]
    public void A_trip_that_stays_latched_after_a_real_dry_run_owes_no_supply() =>
        Assert.Empty(RuleCheck.Run(With(Event("kind = 'dry_run'; for_s = 30"))));

    [Theory]
    [InlineData(false, 45, 45)]
    [InlineData(false, 90, 70.8)]
    [InlineData(true, 45, 45)]
    [InlineData(true, 90, 69.9)]
    public void What_a_station_could_give_is_bound_by_its_cap_and_its_pump(bool onNetwork, double capM, double headM)
    {
        Scenario scenario = With(Event("kind = 'pump_fault'; pump = 2; fault = 'trip'"), "selector = 'hand'", onNetwork)
            .WithSetting("trip.overpressure_m", 95)
            .WithSetting("discharge.max_m", capM);
        var simulator = new Simulator(scenario);
        SimulatedStation main = simulator.RunUntil(200)["main"];
        main.Panel.Selector = Selector.Auto;
        double lossM = main.Pipework.DischargeM - main.Pipework.EndM;

        Assert.Equal(headM - lossM, new ObservedStation(simulator, main).BestEndM(200), 0.2);
    }

    [Fact]
    public void Customers_who_are_short_without_the_fault_too_do_not_count()
    {
        Scenario scenario = With(LostDischarge, StopsWhenBlind).WithSetting("end.min_m", 0);

        Assert.Empty(RuleCheck.Run(scenario with { Lumped = new LumpedSpec { FallM = -23 } }));
        Only(Rule.LowSupply, scenario with { Lumped = new LumpedSpec { FallM = -17 } });
    }

    [Theory]
    [InlineData(1.9, "silent_overflow")]
    [InlineData(4.2, "silent_empty")]
    public void A_false_level_that_is_believed_spills_or_empties_the_reservoir(double readingM, string rule)
    {
        Scenario scenario = (Samples.Read("reservoir") with { DurationS = 1500 })
            .WithSetting("check.enabled", false)
            .WithEvent(10, simulator => simulator["transfer"].Sensors[Signal.Level].Applied = readingM);

        List<BrokenRule> broken = RuleCheck.Run(scenario with { Lumped = scenario.Lumped with { AreaM2 = 5 } });

        Assert.Equal([rule], broken.Select(each => each.Name));
    }

    [Theory]
    [InlineData(12, 100, 0)]
    [InlineData(13, 100, 13)]
    [InlineData(20, 460, 0)]
    public void More_than_twelve_starts_in_any_ninety_minutes_are_too_many(int cuts, int periodS, int counted)
    {
        // In Hand the pump starts whenever the power returns.
        string events = Repeated("kind = 'power_cut'; for_s = 2", cuts, periodS);
        List<BrokenRule> broken = RuleCheck.Run(With(events, "selector = 'hand'", durationS: 10_000));

        Assert.Equal(counted, broken.Where(each => each.Rule == Rule.Starts).Sum(each => each.Reading));
    }

    [Theory]
    [InlineData(30, 0)]
    [InlineData(31, 31)]
    public void More_than_thirty_alarm_changes_are_too_many(int changes, int counted)
    {
        string events = string.Concat(Enumerable.Range(0, changes).Select(seq => AlarmEvent("hardware", seq)));

        Assert.Equal(counted, RuleCheck.Run(With(events)).Sum(broken => broken.Reading));
    }

    [Fact]
    public void An_alarm_for_a_sensor_is_wrong_unless_that_sensor_has_had_a_fault()
    {
        const string Slight = "kind = 'sensor_error'; offset = 0.1; for_s = 5; sensor = ";
        string alarm = AlarmEvent("end_sensor", seq: 0);

        Assert.Contains("end_sensor named a healthy sensor", Only(Rule.SensorBlamed, With(alarm)).Text);
        Only(Rule.SensorBlamed, With(alarm + Event(Slight + "'discharge'", atS: 50)));
        Only(Rule.SensorBlamed, With(alarm + Event(Slight + "'end'", atS: 200)));
        Assert.Empty(RuleCheck.Run(With(alarm + Event(Slight + "'end'", atS: 50))));
    }

    private static BrokenRule Only(Rule rule, Scenario scenario)
    {
        BrokenRule broken = Assert.Single(RuleCheck.Run(scenario));
        Assert.Equal(rule, broken.Rule);
        return broken;
    }

    private static string Repeated(string keys, int count, int periodS) =>
        string.Concat(Enumerable.Range(1, count).Select(number => Event(keys, number * periodS)));

    // Published in the station's name, as no sound station would report these.
    private static string AlarmEvent(string alarm, int seq)
    {
        string payload =
            $$"""{"boot":1,"seq":{{seq}},"kind":"alarm","alarm":"{{alarm}}","active":true,"cause":"test"}""";
        return Event($"kind = 'publish'; topic = 'event'; payload = '{payload}'", 100 + seq);
    }
}
