namespace EdgePump.Companion.Messaging;

/// <summary>
/// An MQTT broker without a network: clean sessions, wildcard subscriptions, retained messages and wills. It calls the
/// subscribers on the publisher's thread, in the order in which they connected, so a run is repeatable. It may be
/// called from several threads, but calls that overlap have no set order: two connections with one client id may both
/// stay, and a retained message may arrive after a newer one. <see cref="InMemoryBus"/> and the simulator's virtual
/// broker are both built on it.
/// </summary>
public sealed class InMemoryBroker
{
    private readonly Lock _lock = new();
    private readonly List<InMemorySession> _sessions = [];
    private readonly SortedDictionary<string, BusMessage> _retained = new(StringComparer.Ordinal);

    // A cache, without which every message would be compared with the filters of up to a thousand stations.
    private readonly Dictionary<string, InMemorySession[]> _subscribersByTopic = new(StringComparer.Ordinal);

    /// <summary>The message that is retained for a topic, or null.</summary>
    public BusMessage? Retained(string topic)
    {
        lock (_lock)
        {
            return _retained.GetValueOrDefault(topic);
        }
    }

    /// <summary>
    /// Opens a session. An earlier one with the same client id is closed first, and its will is sent.
    /// </summary>
    /// <param name="clientId">Empty for a client that displaces no other.</param>
    /// <param name="deliver">Called once with each message that matches any of the session's filters.</param>
    public InMemorySession Connect(string clientId, Action<BusMessage> deliver, BusMessage? will = null)
    {
        if (clientId.Length > 0 && FindSession(clientId) is { } earlier)
        {
            Disconnect(earlier, sendsWill: true);
        }

        var session = new InMemorySession(clientId, deliver, will);
        lock (_lock)
        {
            _sessions.Add(session);
        }

        return session;
    }

    /// <summary>Closes a session. Returns false, and sends no will, if it was closed already.</summary>
    public bool Disconnect(InMemorySession session, bool sendsWill)
    {
        lock (_lock)
        {
            if (!_sessions.Remove(session))
            {
                return false;
            }

            _subscribersByTopic.Clear();
        }

        if (sendsWill && session.Will is { } will)
        {
            Publish(will);
        }

        return true;
    }

    /// <summary>
    /// Adds a filter, and delivers the retained messages that match it, in the order of their topics.
    /// </summary>
    public void Subscribe(InMemorySession session, string filter)
    {
        List<BusMessage> matches;
        lock (_lock)
        {
            session.Filters.Add(filter);
            _subscribersByTopic.Clear();
            matches = [.. _retained.Values.Where(message => TopicFilter.Matches(filter, message.Topic))];
        }

        matches.ForEach(session.Deliver);
    }

    /// <summary>Removes a filter, if the session has it.</summary>
    public void Unsubscribe(InMemorySession session, string filter)
    {
        lock (_lock)
        {
            if (session.Filters.Remove(filter))
            {
                _subscribersByTopic.Clear();
            }
        }
    }

    /// <summary>Stores the message if it is to be retained, and delivers it to each subscriber.</summary>
    /// <param name="forward">
    /// If given, it is called for each subscriber in place of <see cref="InMemorySession.Deliver"/>, so that the caller
    /// can withhold or reroute the message.
    /// </param>
    public void Publish(BusMessage message, Action<InMemorySession, BusMessage>? forward = null)
    {
        InMemorySession[] subscribers;
        lock (_lock)
        {
            StoreIfRetained(message);
            subscribers = SubscribersOf(message.Topic);
        }

        // On delivery the flag means "from the store", so present subscribers get the message without it.
        BusMessage live = message.Retained ? message with { Retained = false } : message;
        foreach (InMemorySession subscriber in subscribers)
        {
            if (forward is null)
            {
                subscriber.Deliver(live);
            }
            else
            {
                forward(subscriber, live);
            }
        }
    }

    private InMemorySession? FindSession(string clientId)
    {
        lock (_lock)
        {
            return _sessions.Find(session => session.ClientId == clientId);
        }
    }

    private void StoreIfRetained(BusMessage message)
    {
        if (message is { Retained: true, Payload.IsEmpty: true })
        {
            _retained.Remove(message.Topic);
        }
        else if (message.Retained)
        {
            _retained[message.Topic] = message;
        }
    }

    private InMemorySession[] SubscribersOf(string topic)
    {
        if (!_subscribersByTopic.TryGetValue(topic, out InMemorySession[]? subscribers))
        {
            subscribers = FindSubscribers(topic);
            _subscribersByTopic[topic] = subscribers;
        }

        return subscribers;
    }

    private InMemorySession[] FindSubscribers(string topic) =>
        [.. _sessions.Where(session => session.Filters.Any(filter => TopicFilter.Matches(filter, topic)))];
}
