namespace EdgePump.Bursts.Tests;

/// <summary>Six sensors on 20 km2 where waves travel in straight lines at 1000 m/s.</summary>
internal static class OpenDistrict
{
    public static BurstSite Site { get; } = new(
    [
        new("west", new(0, 2000)), new("east", new(5000, 2100)), new("north", new(2400, 4000)),
        new("south", new(2600, 0)), new("mill", new(1200, 900)), new("school", new(3700, 3000)),
    ])
    {
        WaveSpeed = new WaveSpeedRange(950, 1050),
        Bounds = new MapBounds(0, 0, 5000, 4000),
    };

    public static List<Arrival> Arrivals(SitePoint source, double startS, double dropM = 5) =>
    [
        .. Site.Sensors.Select(sensor => new Arrival(
            sensor.Id, startS + (sensor.Position.DistanceM(source) / 1000), 0.01, DropM: dropM))
            .OrderBy(arrival => arrival.TimeS),
    ];

    public static BurstWatch With(this BurstWatch watch, IEnumerable<Arrival> arrivals)
    {
        Assert.All(arrivals, arrival => Assert.True(watch.Add(arrival)));
        return watch;
    }
}
