namespace EdgePump.Companion.Messaging;

/// <param name="Reliable">QoS 1 rather than 0.</param>
/// <param name="Retained">On a message received: it was stored by the broker and may be old.</param>
public sealed record BusMessage(
    string Topic,
    ReadOnlyMemory<byte> Payload,
    bool Reliable = false,
    bool Retained = false);

/// <summary>MQTT as the services see it: the embedded broker, an outside one, or memory.</summary>
public interface IMessageBus
{
    /// <summary>Raised on every connect. The broker may have lost its retained messages.</summary>
    event Action? Connected;

    bool IsConnected { get; }

    /// <summary>
    /// Never blocks. While the link is down the message is dropped: a late command or time reply would do harm.
    /// </summary>
    void Publish(BusMessage message);

    /// <summary>
    /// The handler must not block. A reliable message is acknowledged once the handler's task has succeeded.
    /// </summary>
    IDisposable Subscribe(string filter, Func<BusMessage, Task> handler);
}

public static class MessageBusExtensions
{
    public static IDisposable Listen(this IMessageBus bus, string filter, Action<BusMessage> listener) =>
        bus.Subscribe(filter, message =>
        {
            listener(message);
            return Task.CompletedTask;
        });
}
