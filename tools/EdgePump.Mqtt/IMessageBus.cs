namespace EdgePump.Companion.Messaging;

/// <summary>
/// Publishing and subscribing by MQTT topic. The same code runs on the embedded broker, on an outside one
/// (<see cref="MqttBus"/>) and in memory (<see cref="InMemoryBus"/>).
/// </summary>
public interface IMessageBus
{
    /// <summary>Raised after each connection is made. The broker may have lost its retained messages by then.</summary>
    event Action? Connected;

    /// <summary>Whether messages can be sent and received now.</summary>
    bool IsConnected { get; }

    /// <summary>
    /// Sends a message without blocking. While the link is down the message is dropped, because a late command or time
    /// reply would do harm.
    /// </summary>
    void Publish(BusMessage message);

    /// <summary>
    /// Calls the handler with each message that matches the filter, until the result is disposed of. The handler must
    /// not block. A reliable message is acknowledged once the handler's task has succeeded.
    /// </summary>
    IDisposable Subscribe(string filter, Func<BusMessage, Task> handler);
}

/// <summary>Shorthands for an <see cref="IMessageBus"/>.</summary>
public static class MessageBusExtensions
{
    /// <summary>Subscribes a handler that has done its work when it returns.</summary>
    public static IDisposable Listen(this IMessageBus bus, string filter, Action<BusMessage> listener) =>
        bus.Subscribe(filter, message =>
        {
            listener(message);
            return Task.CompletedTask;
        });
}
