namespace EdgePump.Companion.Broker;

/// <summary>
/// The embedded broker's sessions by client id. It keeps one account from taking a client id that another is using:
/// in MQTT that would disconnect the other client, or resume its session with its rights.
/// </summary>
/// <param name="subscriptions">A session's subscriptions are taken out of it when the session ends.</param>
/// <param name="isStillValid">False for the rights of a removed account, which has no claim to its client id.</param>
internal sealed class SessionTable(SubscriptionIndex subscriptions, Func<TopicRights, bool> isStillValid)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<string, BrokerSession> _open = new(StringComparer.Ordinal);

    // Logins that have been accepted, and whose session MQTTnet has yet to create or resume.
    private readonly List<BrokerSession> _reserved = [];

    public BrokerSession? Find(string clientId)
    {
        lock (_lock)
        {
            return _open.GetValueOrDefault(clientId);
        }
    }

    /// <summary>The client ids of the sessions whose account has changed or has been removed.</summary>
    public HashSet<string> RevokedClientIds()
    {
        lock (_lock)
        {
            return [.. _open.Values.Where(session => !isStillValid(session.Rights)).Select(each => each.ClientId)];
        }
    }

    /// <summary>
    /// Holds the login's client id until <see cref="Release"/>, unless another account has it. The check and the
    /// reservation are one step, so of two accounts that log in at once only one succeeds.
    /// </summary>
    public bool TryReserve(BrokerSession login)
    {
        bool Conflicts(BrokerSession other) =>
            other.ClientId == login.ClientId && other.Rights.User != login.Rights.User && isStillValid(other.Rights);

        lock (_lock)
        {
            bool isInUse = _open.TryGetValue(login.ClientId, out BrokerSession? holder) && Conflicts(holder);
            if (isInUse || _reserved.Exists(Conflicts))
            {
                return false;
            }

            _reserved.Add(login);
            return true;
        }
    }

    public void Release(BrokerSession login)
    {
        lock (_lock)
        {
            _reserved.Remove(login);
        }
    }

    /// <summary>Records a new or resumed session. MQTTnet does not report the end of one that it replaces.</summary>
    public void Open(BrokerSession session)
    {
        lock (_lock)
        {
            if (session.IsClosed)
            {
                return;
            }

            if (_open.TryGetValue(session.ClientId, out BrokerSession? replaced) && replaced != session)
            {
                Close(replaced);
            }

            _open[session.ClientId] = session;
        }
    }

    public void Close(BrokerSession session)
    {
        lock (_lock)
        {
            session.IsClosed = true;
            subscriptions.RemoveAll(session);
            if (_open.GetValueOrDefault(session.ClientId) == session)
            {
                _open.Remove(session.ClientId);
            }
        }
    }
}
