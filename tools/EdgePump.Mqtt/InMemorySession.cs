namespace EdgePump.Companion.Messaging;

/// <summary>One client's connection to an <see cref="InMemoryBroker"/>, as the broker holds it.</summary>
public sealed class InMemorySession
{
    private readonly Action<BusMessage> _deliver;

    internal InMemorySession(string clientId, Action<BusMessage> deliver, BusMessage? will)
    {
        ClientId = clientId;
        _deliver = deliver;
        Will = will;
    }

    /// <summary>The id with which the client connected.</summary>
    public string ClientId { get; }

    /// <summary>What the broker publishes when the connection is lost.</summary>
    internal BusMessage? Will { get; }

    /// <summary>The subscribed topic filters. The broker's lock guards them.</summary>
    internal HashSet<string> Filters { get; } = new(StringComparer.Ordinal);

    /// <summary>Hands a message to the client.</summary>
    public void Deliver(BusMessage message) => _deliver(message);
}
