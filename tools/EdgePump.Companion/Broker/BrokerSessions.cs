using System.Collections.Immutable;
using EdgePump.Companion.Messaging;
using MQTTnet.Server;

namespace EdgePump.Companion.Broker;

internal sealed class BrokerSession(TopicRights rights, bool isMqtt5)
{
    public TopicRights Rights => rights;

    public bool IsMqtt5 => isMqtt5;

    public HashSet<string> Filters { get; } = new(StringComparer.Ordinal);

    /// <summary>Known from the first subscription on.</summary>
    public MqttSessionStatus? Queue { get; set; }
}

/// <summary>
/// The sessions, and their subscriptions by station. MQTTnet tries every message on every subscriber, and every station
/// is one, so its work grows with the square of the fleet; with this index a message meets only those who may want it.
/// </summary>
internal sealed class BrokerSessions
{
    // edgepump/v1/SITE/STATION
    private const int StationLevels = 4;
    private const string Wide = "";

    private readonly Lock _lock = new();
    private readonly Dictionary<string, BrokerSession> _byClientId = new(StringComparer.Ordinal);
    private readonly Dictionary<string, ImmutableArray<(string Filter, BrokerSession Session)>> _byStation = new(
        StringComparer.Ordinal);

    public IReadOnlyList<KeyValuePair<string, BrokerSession>> All()
    {
        lock (_lock)
        {
            return [.. _byClientId];
        }
    }

    public BrokerSession? Find(string clientId)
    {
        lock (_lock)
        {
            return _byClientId.GetValueOrDefault(clientId);
        }
    }

    public void Open(string clientId, BrokerSession session)
    {
        lock (_lock)
        {
            if (_byClientId.GetValueOrDefault(clientId) is { } replaced && replaced != session)
            {
                Close(clientId, replaced);
            }

            _byClientId[clientId] = session;
        }
    }

    public void Close(string clientId, BrokerSession session)
    {
        lock (_lock)
        {
            session.Filters.ToList().ForEach(filter => Unsubscribe(session, filter));
            if (_byClientId.GetValueOrDefault(clientId) == session)
            {
                _byClientId.Remove(clientId);
            }
        }
    }

    public bool TrySubscribe(BrokerSession session, string filter)
    {
        lock (_lock)
        {
            if (session.Filters.Count < BrokerOptions.MostSubscriptions && session.Filters.Add(filter))
            {
                string station = StationOf(filter).ToString();
                _byStation[station] = _byStation.GetValueOrDefault(station, []).Add((filter, session));
            }

            return session.Filters.Contains(filter);
        }
    }

    public void Unsubscribe(BrokerSession session, string filter)
    {
        lock (_lock)
        {
            string station = StationOf(filter).ToString();
            if (
                session.Filters.Remove(filter)
                && (_byStation[station] = _byStation[station].Remove((filter, session))).IsEmpty)
            {
                _byStation.Remove(station);
            }
        }
    }

    /// <summary>Each session that has subscribed to the topic and may read it, once.</summary>
    public List<BrokerSession> Readers(string topic)
    {
        List<BrokerSession> readers = [];
        lock (_lock)
        {
            AddReaders(Wide, topic, readers);
            AddReaders(StationOf(topic), topic, readers);
        }

        return readers;
    }

    private void AddReaders(ReadOnlySpan<char> station, string topic, List<BrokerSession> readers)
    {
        if (!_byStation.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(station, out var subscriptions))
        {
            return;
        }

        foreach ((string filter, BrokerSession session) in subscriptions)
        {
            if (TopicFilter.Matches(filter, topic) && session.Rights.MayRead(topic) && !readers.Contains(session))
            {
                readers.Add(session);
            }
        }
    }

    private static ReadOnlySpan<char> StationOf(ReadOnlySpan<char> topic)
    {
        Span<Range> levels = stackalloc Range[StationLevels + 1];
        ReadOnlySpan<char> station =
            topic.Split(levels, '/') < StationLevels ? Wide : topic[..levels[StationLevels - 1].End];
        return station.ContainsAny('+', '#') ? Wide : station;
    }
}
