using EdgePump.Simulation.Hardware;
using EdgePump.Station.Link;
using EdgePump.Station.Provisioning;

namespace EdgePump.Simulation.Messaging;

/// <summary>
/// Sets up the firmware's <see cref="BrokerLink"/> for a simulated station. A board tells its transport the broker, the
/// will and the receiver through that link. The simulator's transports are given all three directly, so the link gets
/// only placeholders for them.
/// </summary>
internal static class FirmwareLink
{
    // The host's name appears in the link's log line "Connected to the broker."
    private static readonly byte[] PlaceholderProvisionFile = ProvisionFile.Write(
        new Provision { Site = "simulated", Station = "simulated", BrokerHost = "the broker", BrokerPort = 1883 });

    /// <param name="entropy">Seeds the random part of the waits between attempts to connect.</param>
    public static BrokerLink Create(IMqttTransport transport, MonotonicClock clock, LogWriter log, long entropy)
    {
        ProvisionTrial provision = ProvisionTrial.Open(PlaceholderProvisionFile, new MemoryFlash(), log)!;
        return new BrokerLink(transport, provision, clock, log, entropy);
    }

    /// <summary>One pass of the link's loop: it connects if it is time to, or sends what is queued.</summary>
    public static void Work(this BrokerLink link) => link.Work("", "", static (_, _, _) => { });
}
