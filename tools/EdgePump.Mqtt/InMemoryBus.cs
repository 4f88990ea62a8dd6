using System.Collections.Concurrent;

namespace EdgePump.Companion.Messaging;

/// <summary>
/// A broker without a network, for virtual time: <see cref="Publish"/> calls the subscribers before it returns.
/// </summary>
public sealed class InMemoryBus : IMessageBus
{
    private readonly MessageRouter _router = new();
    private readonly ConcurrentDictionary<string, BusMessage> _retained = new(StringComparer.Ordinal);

    event Action? IMessageBus.Connected
    {
        add { }
        remove { }
    }

    public bool IsConnected => true;

    public void Publish(BusMessage message)
    {
        if (message is { Retained: true, Payload.IsEmpty: true })
        {
            _retained.TryRemove(message.Topic, out _);
        }
        else if (message.Retained)
        {
            _retained[message.Topic] = message;
        }

        // A simulation must not pass over a fault in a service.
        if (
            _router.DeliverAsync(message.Retained ? message with { Retained = false } : message) is
            { IsFaulted: true } failed)
        {
            failed.GetAwaiter().GetResult();
        }
    }

    public IDisposable Subscribe(string filter, Func<BusMessage, Task> handler)
    {
        IDisposable subscription = _router.Add(filter, handler);
        foreach (BusMessage kept in _retained.Values
            .Where(kept => TopicFilter.Matches(filter, kept.Topic))
            .OrderBy(kept => kept.Topic, StringComparer.Ordinal))
        {
            _ = handler(kept);
        }

        return subscription;
    }
}
