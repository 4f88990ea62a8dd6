using MQTTnet;

namespace EdgePump.Simulation.Messaging;

/// <summary>
/// An MQTT broker in virtual time, with wildcards, retained messages and wills. Its own <see cref="Publish(Message)"/>
/// and <see cref="Subscribe(string, Action{Message})"/> are those of a program on the broker's machine: without delay
/// or loss.
/// </summary>
public sealed class VirtualBroker
{
    private readonly Timeline _timeline;
    private readonly LockStepRelay? _relay;
    private readonly List<BrokerSession> _sessions = [];
    private readonly List<VirtualLink> _links = [];
    private readonly BrokerSession _local = new("local", _ => { });
    private readonly SortedDictionary<string, Message> _retained = new(StringComparer.Ordinal);
    private readonly Dictionary<string, BrokerSession[]> _routes = new(StringComparer.Ordinal);
    private HashSet<string> _island = [];

    internal VirtualBroker(Timeline timeline, LockStepRelay? relay)
    {
        _timeline = timeline;
        _relay = relay;
    }

    /// <summary>While it is down no link works and no will is sent. Retained messages are kept.</summary>
    public bool IsUp
    {
        get;
        set
        {
            field = value;
            _links.ForEach(link => link.NoticeTheWay());
        }
    } = true;

    public Message? Retained(string topic) => _retained.GetValueOrDefault(topic);

    /// <summary>Any topic may be written, so this also forges a station's messages.</summary>
    public void Publish(Message message) => _timeline.After(0, () => Route(_local, message));

    public void Subscribe(string filter, Action<Message> receive) =>
        Subscribe(Connect($"local-{_sessions.Count}", receive), filter);

    /// <summary>
    /// These stations and the rest no longer hear each other, though all stay connected. None ends the partition.
    /// </summary>
    public void Partition(params IEnumerable<string> stationIds) =>
        _island = [.. stationIds.Select(VirtualLink.ClientIdOf)];

    internal VirtualLink AddLink(string stationId, LinkQuality quality, int seed)
    {
        _links.Add(new VirtualLink(stationId, this, _timeline, seed) { Quality = quality });
        return _links[^1];
    }

    internal BrokerSession Connect(string clientId, Action<Message> deliver)
    {
        _sessions.Add(new BrokerSession(clientId, deliver));
        return _sessions[^1];
    }

    internal void Disconnect(BrokerSession session, Message? will)
    {
        if (_sessions.Remove(session))
        {
            _routes.Clear();
            _relay?.Disconnect(session);
            if (will is not null)
            {
                Route(_local, will);
            }
        }
    }

    internal void Subscribe(BrokerSession session, string filter)
    {
        session.Filters.Add(filter);
        _routes.Clear();
        _relay?.Subscribe(session, filter);
        foreach (Message stored in _retained.Values.Where(stored => Matches(stored.Topic, filter)).ToList())
        {
            session.Deliver(stored);
        }
    }

    internal void Unsubscribe(BrokerSession session, string filter)
    {
        session.Filters.Remove(filter);
        _routes.Clear();
        _relay?.Unsubscribe(session, filter);
    }

    internal void Route(BrokerSession from, Message message)
    {
        if (!IsUp)
        {
            return;
        }

        Message live = message.Retain ? Store(message) : message;
        LockStepRelay? relay = _timeline.NowUs >= 0 ? _relay : null;
        relay?.Send(from, message);
        foreach (BrokerSession to in SubscribersOf(message.Topic))
        {
            Message delivered = relay?.Receive(to) ?? live;
            if (!AreApart(from, to))
            {
                to.Deliver(delivered);
            }
        }
    }

    private static bool Matches(string topic, string filter) =>
        MqttTopicFilterComparer.Compare(topic, filter) == MqttTopicFilterCompareResult.IsMatch;

    private Message Store(Message message)
    {
        _retained[message.Topic] = message;
        if (message.Payload.Length == 0)
        {
            _retained.Remove(message.Topic);
        }

        return message with { Retain = false };
    }

    private BrokerSession[] SubscribersOf(string topic) =>
        _routes.TryGetValue(topic, out BrokerSession[]? known) ? known : _routes[topic] = FindSubscribers(topic);

    private BrokerSession[] FindSubscribers(string topic) =>
        [.. _sessions.Where(session => session.Filters.Any(filter => Matches(topic, filter)))];

    private bool AreApart(BrokerSession from, BrokerSession to) =>
        _island.Count > 0 && VirtualLink.IsStation(from.ClientId) && VirtualLink.IsStation(to.ClientId)
        && _island.Contains(from.ClientId) != _island.Contains(to.ClientId);
}
