using static EdgePump.Bursts.PressureEventKind;

namespace EdgePump.Bursts.Tests.Events;

public class BurstWatchTests
{
    private static readonly SitePoint Here = new(1000, 1500);
    private static readonly SitePoint There = new(4200, 2700);
    private static readonly SitePoint WestStation = new(0, 2000);

    private readonly BurstWatch _watch = new(OpenDistrict.Site);

    [Fact]
    public void An_event_waits_until_its_wave_could_have_reached_every_sensor_and_is_reported_once()
    {
        _watch.With(OpenDistrict.Arrivals(Here, 100).Take(3));

        Assert.Empty(_watch.Update(104));
        Assert.Equal((1, 1, Burst), Summary(Assert.Single(_watch.Update(110))));
        Assert.Empty(_watch.Update(111));
        Assert.Empty(_watch.Update(1000));
    }

    [Fact]
    public void Four_arrivals_are_answered_within_a_second_although_other_sensors_are_offline()
    {
        List<Arrival> arrivals = OpenDistrict.Arrivals(Here, 100)[..4];

        Assert.True(Assert.Single(_watch.With(arrivals).Update(arrivals[^1].TimeS + 0.8)).Region.Contains(Here));
    }

    [Fact]
    public void An_arrival_just_after_the_first_answer_revises_it_and_raises_no_second_burst()
    {
        List<Arrival> arrivals = OpenDistrict.Arrivals(Here, 100);
        _watch.With(arrivals[..4]).Update(arrivals[3].TimeS + 0.8);

        PressureEvent revised = Assert.Single(_watch.With(arrivals[4..5]).Update(arrivals[4].TimeS + 0.6));

        Assert.Equal((1, 2, Burst), Summary(revised));
    }

    [Fact]
    public void Arrivals_that_come_after_an_outage_revise_the_same_event()
    {
        List<Arrival> arrivals = OpenDistrict.Arrivals(Here, 100);
        Assert.Equal((1, 1, Unconfirmed), Summary(Assert.Single(_watch.With(arrivals[2..4]).Update(200))));
        _watch.With(OpenDistrict.Arrivals(There, 1000)).Update(1100);

        PressureEvent revised = Assert.Single(_watch.With([.. arrivals[..2], .. arrivals[4..]]).Update(7200));

        Assert.Equal((1, 2, Burst), Summary(revised));
        Assert.Equal(arrivals, revised.Arrivals);
        Assert.True(revised.Region.Contains(Here));
        Assert.Equal([1, 2], _watch.Events.Select(each => each.Id));
    }

    [Theory]
    [InlineData(0.7)]
    [InlineData(2)]
    [InlineData(8)]
    [InlineData(40)]
    public void Two_bursts_close_in_time_are_two_events(double apartS)
    {
        IReadOnlyList<PressureEvent> events = _watch.With(
            [.. OpenDistrict.Arrivals(Here, 100), .. OpenDistrict.Arrivals(There, 100 + apartS)]).Finish();

        Assert.Equal([Burst, Burst], events.Select(each => each.Kind));
        Assert.Contains(events, each => each.Region.Contains(Here));
        Assert.Contains(events, each => each.Region.Contains(There));
    }

    [Fact]
    public void Weaker_drops_soon_after_a_burst_are_its_echo() =>
        Assert.Equal(
            [Burst, Echo],
            _watch
                .With([.. OpenDistrict.Arrivals(Here, 100), .. OpenDistrict.Arrivals(There, 112, dropM: 1)])
                .Finish()
                .Select(each => each.Kind));

    [Theory]
    [InlineData(1, false)]
    [InlineData(50, true)]
    public void An_echo_that_is_larger_than_its_source_is_said_to_be_in_doubt(double dropM, bool isInDoubt)
    {
        PressureEvent later = _watch
            .With([.. OpenDistrict.Arrivals(Here, 100), .. OpenDistrict.Arrivals(There, 112, dropM: dropM).Take(2)])
            .Finish()[1];

        Assert.Equal((Echo, isInDoubt), (later.Kind, later.Explanation.Contains("may be a second burst")));
    }

    [Fact]
    public void A_pump_stop_is_no_burst_even_when_its_report_comes_last()
    {
        _watch.With(OpenDistrict.Arrivals(WestStation, 100)).Update(200);

        _watch.Add(new StationAction("west", 99.9, "pump_stop"));

        PressureEvent revised = Assert.Single(_watch.Update(300));
        Assert.Equal((1, 2, PressureEventKind.StationAction), Summary(revised));
        Assert.Equal("It follows a pump stop at west.", revised.Explanation);
    }

    [Theory]
    [InlineData(99)]
    [InlineData(80)]
    [InlineData(103)]
    public void A_burst_elsewhere_is_not_hidden_by_a_pump_start(double startS)
    {
        _watch.Add(new StationAction("west", startS, "pump_start"));

        Assert.Equal(Burst, Assert.Single(_watch.With(OpenDistrict.Arrivals(There, 100)).Finish()).Kind);
    }

    [Fact]
    public void A_burst_beside_a_station_is_not_put_down_to_the_speed_rise_that_answers_it()
    {
        _watch.Add(new StationAction("west", 102, "speed_move"));

        Assert.Equal(Burst, Assert.Single(_watch.With(OpenDistrict.Arrivals(WestStation, 100)).Finish()).Kind);
    }

    [Fact]
    public void A_filling_tank_is_a_known_draw_and_a_burst_across_town_is_not()
    {
        var watch = new BurstWatch(OpenDistrict.Site with { KnownDraws = [new KnownDraw("hospital tank", Here)] });

        IReadOnlyList<PressureEvent> events = watch
            .With([.. OpenDistrict.Arrivals(Here, 100), .. OpenDistrict.Arrivals(There, 500)])
            .Finish();

        Assert.Equal([PressureEventKind.KnownDraw, Burst], events.Select(each => each.Kind));
        Assert.Contains("hospital tank", events[0].Explanation);
    }

    [Fact]
    public void A_wire_that_breaks_just_before_a_burst_is_left_out_of_it()
    {
        _watch.With([
            new Arrival("east", 99, DropM: 40),
            .. OpenDistrict.Arrivals(Here, 100).Where(each => each.Sensor != "east"),
        ]);
        _watch.AddFault("east", 99.5);

        IReadOnlyList<PressureEvent> events = _watch.Finish();

        Assert.Equal([SensorFault, Burst], events.Select(each => each.Kind));
        Assert.True(events[1].Region.Contains(Here));
    }

    [Fact]
    public void Repeats_unknown_sensors_and_invalid_times_are_refused()
    {
        Assert.True(_watch.Add(new Arrival("west", 1)));

        Assert.False(_watch.Add(new Arrival("west", 1)));
        Assert.False(_watch.Add(new Arrival("nobody", 1)));
        Assert.False(_watch.Add(new Arrival("east", double.NaN)));
        Assert.False(_watch.Add(new Arrival("east", 1, OnsetUncertaintyS: -1)));
        Assert.False(_watch.Add(new Waveform("east", [2, 1], [30, 30])));
        Assert.Single(Assert.Single(_watch.Finish()).Arrivals);
    }

    private static (int Id, int Revision, PressureEventKind Kind) Summary(PressureEvent found) =>
        (found.Id, found.Revision, found.Kind);
}
