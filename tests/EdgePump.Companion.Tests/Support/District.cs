using System.Text.Json;
using EdgePump.Bursts;
using EdgePump.Companion.Messaging;

namespace EdgePump.Companion.Tests.Support;

/// <summary>Four sensors around a burst, and the messages that their stations would send.</summary>
internal static class District
{
    public static readonly DateTimeOffset Start = new(2027, 1, 4, 3, 0, 0, TimeSpan.Zero);
    public static readonly SitePoint Burst = new(1200, 1700);

    public static BurstSite Sensors { get; } = new(
    [
        new Sensor("north/discharge", new SitePoint(0, 4000)),
        new Sensor("s1/end", new SitePoint(0, 0)),
        new Sensor("s2/end", new SitePoint(4000, 0)),
        new Sensor("s3/end", new SitePoint(4000, 4000)),
    ])
    { WaveSpeed = new WaveSpeedRange(950, 1050), Bounds = new MapBounds(0, 0, 4000, 4000) };

    public static void SendDrops(
        IMessageBus bus,
        long burstTMs,
        IEnumerable<Sensor> sensors = null,
        int seq = 1,
        SitePoint? from = null,
        double dropM = 4.5)
    {
        foreach (Sensor sensor in sensors ?? Sensors.Sensors)
        {
            string[] id = sensor.Id.Split('/');
            long tMs = burstTMs + (long)sensor.Position.DistanceM(from ?? Burst);
            bus.Send(
                $"{id[0]}/event",
                $$"""
                {"boot":7,"seq":{{seq}},"t_ms":{{tMs}},"clock_uncertainty_ms":5,"kind":"pressure_drop",
                 "sensor":"{{id[1]}}","drop_m":{{JsonSerializer.Serialize(dropM)}},"onset_uncertainty_ms":10}
                """,
                reliable: true);
        }
    }
}
