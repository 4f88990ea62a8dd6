namespace EdgePump.Companion.Messaging;

/// <summary>An MQTT message on an <see cref="IMessageBus"/>.</summary>
/// <param name="Reliable">True for QoS 1 (at least once), and false for QoS 0 (at most once).</param>
/// <param name="Retained">
/// When publishing, the broker is to keep the message for later subscribers. On a message received, it comes from the
/// broker's store and may be old.
/// </param>
public sealed record BusMessage(
    string Topic,
    ReadOnlyMemory<byte> Payload,
    bool Reliable = false,
    bool Retained = false);
