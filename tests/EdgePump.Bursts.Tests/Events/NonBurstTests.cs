using EdgePump.Hydraulics;
using static EdgePump.Bursts.PressureEventKind;

namespace EdgePump.Bursts.Tests.Events;

/// <summary>Drops that look like a burst's, from echoes, a repair, a power cut and a booster's suction.</summary>
public class NonBurstTests
{
    private static readonly SitePoint Here = new(1000, 1500);
    private static readonly SitePoint There = new(4200, 2700);
    private static readonly SitePoint WestStation = new(0, 2000);

    private readonly BurstWatch _watch = new(OpenDistrict.Site);

    [Theory]
    [InlineData(6, Echo)]
    [InlineData(3, Burst)]
    [InlineData(double.NaN, Burst)]
    public void A_drop_that_only_takes_back_a_rise_is_no_burst(double riseM, PressureEventKind kind)
    {
        _watch.With(OpenDistrict.Arrivals(Here, 100, dropM: 5).Select(each => each with { RiseBeforeM = riseM }));

        Assert.Equal(kind, Assert.Single(_watch.Finish()).Kind);
    }

    [Fact]
    public void A_burst_during_a_rise_is_found_if_one_sensor_falls_beyond_it()
    {
        List<Arrival> arrivals = OpenDistrict.Arrivals(Here, 100, dropM: 2);
        arrivals[0] = arrivals[0] with { DropM = 8 };

        _watch.With(arrivals.Select(each => each with { RiseBeforeM = 3 }));

        Assert.Equal(Burst, Assert.Single(_watch.Finish()).Kind);
    }

    [Theory]
    [InlineData(135, 1.2, Echo)]
    [InlineData(135, 3, Burst)]
    [InlineData(170, 1.2, Burst)]
    public void The_fall_after_a_repair_has_echoes_for_a_minute(double laterS, double dropM, PressureEventKind kind)
    {
        _watch.With(OpenDistrict.Arrivals(Here, 100, dropM: 2.2).Select(each => each with { RiseBeforeM = 15 }));
        _watch.With(OpenDistrict.Arrivals(There, laterS, dropM));

        Assert.Equal([Echo, kind], _watch.Finish().Select(each => each.Kind));
    }

    [Theory]
    [InlineData(3, Echo)]
    [InlineData(0, Burst)]
    public void A_large_drop_among_echoes_is_a_second_burst_only_if_its_time_fits(double lateS, PressureEventKind kind)
    {
        List<Arrival> later = OpenDistrict.Arrivals(There, 120, dropM: 1);
        later[^1] = later[^1] with { TimeS = later[^1].TimeS + lateS, DropM = 6 };

        _watch.With([.. OpenDistrict.Arrivals(Here, 100, dropM: 10), .. later]);

        Assert.Equal([Burst, kind], _watch.Finish().Select(each => each.Kind));
    }

    [Theory]
    [InlineData(0.4, Echo)]
    [InlineData(2, Burst)]
    public void Drops_that_fit_no_place_are_echoes_for_as_long_as_larger_ones_come(double dropM, PressureEventKind kind)
    {
        BurstWatch watch = CrossWatch();
        watch.With([new("A", 100.1, DropM: 6), new("B", 100.2, DropM: 5), new("C", 100.3, DropM: 4)]);
        watch.With([new("B", 150, DropM: 1)]);

        // No wave passes the lake, so no one place can reach these three.
        watch.With([new("A", 210, DropM: dropM), new("D", 211, DropM: dropM), new("E", 212, DropM: dropM)]);

        Assert.Equal([Burst, Echo, kind], watch.Finish().Select(each => each.Kind));
    }

    [Theory]
    [InlineData(1.7, 3, Echo)]
    [InlineData(1.7, 3.6, Burst)]
    [InlineData(2.5, 4.5, Burst)]
    public void A_ramped_stop_comes_back_up_to_twice_as_large(double stopM, double laterM, PressureEventKind kind)
    {
        _watch.Add(new StationAction("west", 100, "pump_stop"));
        _watch.With(OpenDistrict.Arrivals(WestStation, 100, stopM));
        _watch.With(OpenDistrict.Arrivals(There, 130, laterM));

        Assert.Equal([PressureEventKind.StationAction, kind], _watch.Finish().Select(each => each.Kind));
    }

    [Theory]
    [InlineData(170, Echo)]
    [InlineData(200, Burst)]
    public void Large_drops_that_fit_no_place_are_echoes_of_a_recent_pump_stop(double laterS, PressureEventKind kind)
    {
        BurstWatch watch = CrossWatch();
        watch.Add(new StationAction("A", 100, "pump_stop"));
        watch.With([new("A", 100, DropM: 1.7), new("B", 100.3, DropM: 1), new("C", 100.4, DropM: 1)]);

        watch.With([new("A", laterS, DropM: 6), new("D", laterS + 1, DropM: 6), new("E", laterS + 2, DropM: 6)]);

        Assert.Equal([PressureEventKind.StationAction, kind], watch.Finish().Select(each => each.Kind));
    }

    [Theory]
    [InlineData(2.5, Echo)]
    [InlineData(4, Burst)]
    public void Times_that_fit_a_place_make_no_burst_of_drops_below_a_recent_echo(double dropM, PressureEventKind kind)
    {
        BurstWatch watch = CrossWatch();
        watch.With([new("A", 100.1, DropM: 6), new("B", 100.2, DropM: 5), new("C", 100.3, DropM: 4)]);
        watch.With([new("B", 150, DropM: 3)]);

        watch.With([new("A", 210.1, DropM: dropM), new("B", 210.2, DropM: 2), new("C", 210.3, DropM: 2)]);

        Assert.Equal([Burst, Echo, kind], watch.Finish().Select(each => each.Kind));
    }

    [Fact]
    public void A_wave_from_a_station_that_fell_silent_is_never_a_burst_until_the_station_reports_it_too()
    {
        List<Arrival> arrivals = OpenDistrict.Arrivals(WestStation, 100);
        _watch.SetPumping("west", 99.5, isPumping: true);

        PressureEvent cut = Assert.Single(Follow(arrivals[1..]).DistinctBy(each => each.Kind));
        PressureEvent afterLinkReturns = Assert.Single(_watch.With(arrivals[..1]).Update(130));

        Assert.Equal((PressureEventKind.StationAction, "west"), (cut.Kind, cut.Source));
        Assert.Equal((cut.Id, Burst), (afterLinkReturns.Id, afterLinkReturns.Kind));
    }

    [Fact]
    public void A_drop_at_the_station_once_its_power_is_back_does_not_make_the_cut_a_burst()
    {
        List<Arrival> arrivals = OpenDistrict.Arrivals(WestStation, 100);
        _watch.SetPumping("west", 99.5, isPumping: true);

        List<PressureEvent> revisions = Follow([.. arrivals[1..], arrivals[0] with { TimeS = 107 }]);

        Assert.Equal(6, revisions[^1].Arrivals.Count);
        Assert.DoesNotContain(revisions, each => each.Kind == Burst);
    }

    [Theory]
    [InlineData(2000, 99.5, true)]
    [InlineData(0, 80, true)]
    [InlineData(0, 99.5, false)]
    public void A_silence_hides_no_burst_elsewhere_or_later_or_at_idle_pumps(double xM, double heardS, bool isPumping)
    {
        _watch.SetPumping("west", heardS, isPumping);

        List<Arrival> arrivals = OpenDistrict.Arrivals(new SitePoint(xM, 2000 - (xM / 2)), 100);

        Assert.Equal(Burst, Follow(arrivals.FindAll(each => each.Sensor != "west"))[^1].Kind);
    }

    [Theory]
    [InlineData(99, PressureEventKind.StationAction)]
    [InlineData(80, Burst)]
    public void A_booster_that_starts_draws_its_suction_side_down(double startS, PressureEventKind kind)
    {
        PipeNetwork network = InpFile.Parse("""
            [JUNCTIONS]
            Suction 0 0
            Outlet 0 0
            A 0 5
            B 0 5
            C 0 5
            [RESERVOIRS]
            Lake 40
            Top 70
            [PIPES]
            Feed Lake C 1000 300 120
            ToA Suction A 500 200 120
            ToB Suction B 1000 200 120
            ToC Suction C 1500 200 120
            Rising Outlet Top 1000 200 120
            [PUMPS]
            Booster Suction Outlet HEAD Duty
            [STATUS]
            Booster Closed
            [CURVES]
            Duty 20 40
            [OPTIONS]
            Units LPS
            """);
        string[] nodes = ["Outlet", "A", "B", "C"];
        Sensor[] sensors = [.. nodes.Select(node => new Sensor(node, SitePoint.Unknown, node))];
        var watch = new BurstWatch(new BurstSite(sensors) { Network = network, PipeWaveSpeedMs = 1000 });

        watch.Add(new StationAction("Outlet", startS, "pump_start"));
        watch.With([new("A", 100.5, DropM: 6), new("B", 101, DropM: 5), new("C", 101.5, DropM: 4)]);

        Assert.Equal(kind, Assert.Single(watch.Finish()).Kind);
    }

    // Gives each arrival to the watch as it happens, and returns every revision up to 120 s.
    private static BurstWatch CrossWatch()
    {
        PipeNetwork network = InpFile.Parse("""
            [JUNCTIONS]
            Cross 0 0
            A 0 5
            B 0 5
            C 0 5
            D 0 5
            E 0 5
            [RESERVOIRS]
            Lake 40
            [PIPES]
            Feed Lake Cross 1000 300 120
            ToA Cross A 100 200 120
            ToB Cross B 200 200 120
            ToC Cross C 300 200 120
            ToD Lake D 300 200 120
            ToE Lake E 300 200 120
            [OPTIONS]
            Units LPS
            """);
        string[] nodes = ["A", "B", "C", "D", "E"];
        Sensor[] sensors = [.. nodes.Select(node => new Sensor(node, SitePoint.Unknown, node))];
        return new BurstWatch(new BurstSite(sensors) { Network = network, PipeWaveSpeedMs = 1000 });
    }

    private List<PressureEvent> Follow(List<Arrival> arrivals)
    {
        List<PressureEvent> revisions = [];
        for (double nowS = 81; nowS <= 120; nowS += 0.5)
        {
            _watch.With(arrivals.Where(arrival => nowS - arrival.TimeS is >= 0 and < 0.5));
            revisions.AddRange(_watch.Update(nowS));
        }

        return revisions;
    }
}
