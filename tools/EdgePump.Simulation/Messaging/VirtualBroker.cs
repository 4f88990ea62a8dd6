using EdgePump.Companion.Messaging;

namespace EdgePump.Simulation.Messaging;

/// <summary>
/// The MQTT broker of a simulation: an <see cref="InMemoryBroker"/> in virtual time, which can be stopped, can keep two
/// groups of stations apart, and can pass its traffic through a <see cref="LockStepRelay"/>. Its public
/// <see cref="Publish(Message)"/> and <see cref="Subscribe(string, Action{Message})"/> act for a program on the
/// broker's own machine, without delay or loss.
/// </summary>
public sealed class VirtualBroker
{
    private const string LocalClientId = "local";
    private const string StationClientPrefix = "station-";

    private readonly InMemoryBroker _broker = new();
    private readonly EventQueue _eventQueue;
    private readonly LockStepRelay? _relay;
    private readonly List<VirtualTransport> _transports = [];
    private int _localSubscribers;

    // The client ids on one side of a partition; empty when there is none.
    private HashSet<string> _isolated = [];

    internal VirtualBroker(EventQueue eventQueue, LockStepRelay? relay)
    {
        _eventQueue = eventQueue;
        _relay = relay;
    }

    /// <summary>Raised by <see cref="Publish(Message)"/>.</summary>
    internal event Action<Message>? PublishedLocally;

    /// <summary>While it is down no link works and no will is sent. Retained messages are kept.</summary>
    public bool IsUp
    {
        get;
        set
        {
            field = value;
            if (!value)
            {
                _transports.ForEach(transport => transport.Cut());
            }
        }
    } = true;

    /// <summary>The message that is retained for a topic, or null.</summary>
    public Message? Retained(string topic) => _broker.Retained(topic) is { } kept ? Message.From(kept) : null;

    /// <summary>Publishes at the present instant, on any topic, so a test can also stand in for a station.</summary>
    public void Publish(Message message)
    {
        _eventQueue.After(0, () => Route(LocalClientId, message));
        PublishedLocally?.Invoke(message);
    }

    /// <summary>Subscribes for the rest of the run.</summary>
    public void Subscribe(string filter, Action<Message> receive)
    {
        _localSubscribers++;
        Subscribe(Connect($"{LocalClientId}-{_localSubscribers}", receive, will: null), filter);
    }

    /// <summary>
    /// The named stations and the other stations no longer get each other's messages, though all stay connected. Naming
    /// no station ends the partition.
    /// </summary>
    public void Partition(params IEnumerable<string> stationIds) =>
        _isolated = [.. stationIds.Select(id => StationClientPrefix + id)];

    internal VirtualLink AddLink(string stationId, LinkQuality quality, int seed)
    {
        var path = new NetworkPath(_eventQueue, seed, stationId) { Quality = quality };
        var transport = new VirtualTransport(StationClientPrefix + stationId, this, path, _eventQueue);
        _transports.Add(transport);
        return new VirtualLink(transport, path, _eventQueue, new SeededRandom(seed, $"reconnection {stationId}"));
    }

    internal InMemorySession Connect(string clientId, Action<Message> deliver, Message? will)
    {
        _relay?.Disconnect(clientId);
        return _broker.Connect(clientId, message => deliver(Message.From(message)), will?.ToBus());
    }

    /// <summary>Ends a session whose connection was lost, unless its client has reconnected meanwhile.</summary>
    internal void Expire(InMemorySession session)
    {
        if (_broker.Disconnect(session, sendsWill: IsUp))
        {
            _relay?.Disconnect(session.ClientId);
        }
    }

    internal void Subscribe(InMemorySession session, string filter)
    {
        _relay?.Subscribe(session.ClientId, filter);
        _broker.Subscribe(session, filter);
    }

    internal void Unsubscribe(InMemorySession session, string filter)
    {
        _relay?.Unsubscribe(session.ClientId, filter);
        _broker.Unsubscribe(session, filter);
    }

    /// <summary>Delivers a message that has reached the broker to its subscribers.</summary>
    internal void Route(string senderId, Message message)
    {
        if (!IsUp)
        {
            return;
        }

        // The run-in is too long to send through a real broker.
        LockStepRelay? relay = _eventQueue.NowUs >= 0 ? _relay : null;
        if (relay is null && _isolated.Count == 0)
        {
            _broker.Publish(message.ToBus());
        }
        else
        {
            RouteEach(senderId, message.ToBus(), relay);
        }
    }

    private static bool IsStation(string clientId) =>
        clientId.StartsWith(StationClientPrefix, StringComparison.Ordinal);

    private void RouteEach(string senderId, BusMessage message, LockStepRelay? relay)
    {
        relay?.Send(senderId, message);
        _broker.Publish(message, (subscriber, live) =>
        {
            BusMessage delivered = relay?.Receive(subscriber.ClientId) ?? live;
            if (!ArePartitioned(senderId, subscriber.ClientId))
            {
                subscriber.Deliver(delivered);
            }
        });
    }

    private bool ArePartitioned(string oneId, string otherId) =>
        IsStation(oneId) && IsStation(otherId) && _isolated.Contains(oneId) != _isolated.Contains(otherId);
}
