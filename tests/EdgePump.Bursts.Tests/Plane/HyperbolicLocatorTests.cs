namespace EdgePump.Bursts.Tests.Plane;

public class HyperbolicLocatorTests
{
    [Fact]
    public void A_burst_anywhere_is_inside_its_region_and_near_the_best_point()
    {
        var random = new Random(1);
        List<double> missesM = [];
        for (int trial = 0; trial < 40; trial++)
        {
            var burst = new SitePoint(5000 * random.NextDouble(), 4000 * random.NextDouble());
            RegionFix region = Locate(OpenDistrict.Site, OpenDistrict.Arrivals(burst, 100)).Region;

            Assert.True(region.Contains(burst), $"{burst} is outside its region.");
            Assert.True(region.Contains(region.Best));
            missesM.Add(region.Best.DistanceM(burst));
        }

        Assert.InRange(missesM.Order().ElementAt(20), 0, 25);
    }

    [Fact]
    public void The_region_is_exactly_the_places_whose_path_differences_are_in_range()
    {
        BurstSite site = OpenDistrict.Site with { WaveSpeed = new WaveSpeedRange(700, 1100) };
        List<Arrival> arrivals = [.. OpenDistrict.Arrivals(new SitePoint(2000, 1500), 0).Take(3)
            .Select(each => each with { OnsetUncertaintyS = 0 })];
        double Distance(SitePoint point, Arrival arrival) =>
            point.DistanceM(site.Sensors.Single(each => each.Id == arrival.Sensor).Position);

        int inside = site
            .Bounds.CellCentres(1000)
            .Count(point =>
                arrivals
                    .Skip(1)
                    .All(later =>
                        (Distance(point, later) - Distance(point, arrivals[0])) / (later.TimeS - arrivals[0].TimeS)
                            is >= 700
                                and <= 1100));

        Assert.InRange(Locate(site, arrivals).Region.AreaKm2 / (inside * 20 / 1e6), 0.98, 1.02);
    }

    [Fact]
    public void A_burst_midway_between_sensors_whose_times_are_equal_still_has_a_region()
    {
        BurstSite site = new([new("a", new(-1000, 0)), new("b", new(1000, 0)), new("c", new(0, 1000))]);

        RegionFix region = Locate(site, [new("a", 5), new("b", 5), new("c", 5)]).Region;

        Assert.True(region.Contains(new SitePoint(0, 0)));
    }

    [Fact]
    public void One_sensor_with_a_wrong_clock_is_dropped_when_enough_others_agree()
    {
        var burst = new SitePoint(2000, 1500);
        List<Arrival> arrivals = OpenDistrict.Arrivals(burst, 0);
        arrivals[3] = arrivals[3] with { TimeS = arrivals[3].TimeS - 0.7 };

        RegionFix region = Locate(OpenDistrict.Site, arrivals).Region;

        Assert.Equal([(arrivals[0].Sensor, arrivals[3].Sensor)], region.DroppedPairs);
        Assert.True(region.Contains(burst));
    }

    [Fact]
    public void An_uncertain_clock_widens_the_region()
    {
        List<Arrival> arrivals = OpenDistrict.Arrivals(new SitePoint(2000, 1500), 0);

        double sureKm2 = Locate(OpenDistrict.Site, arrivals).Region.AreaKm2;
        double unsureKm2 = Locate(OpenDistrict.Site,
            arrivals.Select(arrival => arrival with { ClockUncertaintyS = 0.1 })).Region.AreaKm2;

        Assert.True(unsureKm2 > 4 * sureKm2, $"{sureKm2} and {unsureKm2} km2");
    }

    [Fact]
    public void Times_that_fit_no_place_are_explained()
    {
        PressureEvent burst = Locate(
            OpenDistrict.Site,
            [new("mill", 0), new("west", 1.6), new("south", 1.65), new("school", 0.01)]);

        Assert.Null(burst.Region);
        Assert.Contains("fit no place", burst.Explanation);
    }

    [Fact]
    public void Degrees_give_true_distances_also_across_the_date_line()
    {
        var projection = new LocalProjection(-16.8, 179.99);

        SitePoint point = projection.ToMap(-16.79, -179.99);

        Assert.Equal(2132, point.XM, 2.0);
        Assert.Equal(1107, point.YM, 1.0);
        Assert.Equal(-179.99, projection.ToDegrees(point).Longitude, 9);
    }

    private static PressureEvent Locate(BurstSite site, IEnumerable<Arrival> arrivals) =>
        Assert.Single(new BurstWatch(site).With(arrivals).Finish());
}
