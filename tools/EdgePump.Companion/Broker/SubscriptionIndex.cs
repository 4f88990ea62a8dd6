using System.Collections.Immutable;
using EdgePump.Companion.Messaging;

namespace EdgePump.Companion.Broker;

/// <summary>
/// The clients' subscriptions, grouped by the station that they are about. MQTTnet tries every message on every
/// subscriber, and every station is one, so its work grows with the square of the number of stations. With this index
/// a message is tried only on the filters for its own station, and on those that name no single station.
/// </summary>
internal sealed class SubscriptionIndex
{
    // A group's key is the first four levels of a topic: edgepump/v1/SITE/STATION.
    private const int KeyLevels = 4;
    private const string AnyStationKey = "";

    private readonly Lock _lock = new();
    private readonly Dictionary<string, ImmutableArray<Subscription>> _groups = new(StringComparer.Ordinal);

    /// <summary>Returns false if the filter is new and the session has too many already.</summary>
    public bool TryAdd(BrokerSession session, string filter)
    {
        lock (_lock)
        {
            if (session.Filters.Contains(filter))
            {
                return true;
            }

            if (session.Filters.Count >= BrokerOptions.MaxSubscriptionsPerClient)
            {
                return false;
            }

            session.Filters.Add(filter);
            string key = KeyOf(filter).ToString();
            _groups[key] = _groups.GetValueOrDefault(key, []).Add(new Subscription(filter, session));
            return true;
        }
    }

    public void Remove(BrokerSession session, string filter)
    {
        lock (_lock)
        {
            if (!session.Filters.Remove(filter))
            {
                return;
            }

            string key = KeyOf(filter).ToString();
            _groups[key] = _groups[key].Remove(new Subscription(filter, session));
            if (_groups[key].IsEmpty)
            {
                _groups.Remove(key);
            }
        }
    }

    public void RemoveAll(BrokerSession session)
    {
        lock (_lock)
        {
            foreach (string filter in session.Filters.ToArray())
            {
                Remove(session, filter);
            }
        }
    }

    /// <summary>Each session that has subscribed to the topic and may read it, once.</summary>
    public List<BrokerSession> ReadersOf(string topic)
    {
        List<BrokerSession> readers = [];
        lock (_lock)
        {
            AddReaders(AnyStationKey, topic, readers);
            AddReaders(KeyOf(topic), topic, readers);
        }

        return readers;
    }

    private static ReadOnlySpan<char> KeyOf(ReadOnlySpan<char> topicOrFilter)
    {
        Span<Range> levels = stackalloc Range[KeyLevels + 1];
        if (topicOrFilter.Split(levels, '/') < KeyLevels)
        {
            return AnyStationKey;
        }

        ReadOnlySpan<char> key = topicOrFilter[..levels[KeyLevels - 1].End];
        return key.ContainsAny('+', '#') ? AnyStationKey : key;
    }

    private void AddReaders(ReadOnlySpan<char> key, string topic, List<BrokerSession> readers)
    {
        // This runs for every message, so the key is looked up without making a string of it.
        if (!_groups.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out ImmutableArray<Subscription> group))
        {
            return;
        }

        foreach ((string filter, BrokerSession session) in group)
        {
            if (TopicFilter.Matches(filter, topic) && session.Rights.MayRead(topic) && !readers.Contains(session))
            {
                readers.Add(session);
            }
        }
    }

    private readonly record struct Subscription(string Filter, BrokerSession Session);
}
