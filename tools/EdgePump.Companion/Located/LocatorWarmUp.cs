using EdgePump.Bursts;
using EdgePump.Bursts.Files;

namespace EdgePump.Companion.Located;

/// <summary>
/// Locates a made-up burst and throws the answer away, so that the first real one does not wait for JIT compilation.
/// </summary>
internal static class LocatorWarmUp
{
    private const double WaveSpeedMs = 1000;

    public static void Run()
    {
        var burst = new SitePoint(300, 400);
        SitePoint[] corners = [new(0, 0), new(1000, 0), new(1000, 1000), new(0, 1000)];
        var watch = new BurstWatch(
            new BurstSite([.. corners.Select((corner, index) => new Sensor($"{index}", corner))]));
        foreach (Sensor sensor in watch.Site.Sensors)
        {
            watch.Add(new Arrival(sensor.Id, sensor.Position.DistanceM(burst) / WaveSpeedMs, 0.01, 0.005, DropM: 5));
        }

        Json.Bytes(watch.Finish().Select(new EventReport(watch.Site).ToJson));
    }
}
