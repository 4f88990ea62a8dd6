namespace EdgePump.Simulation.Messaging;

/// <summary>One station's connection to the virtual broker, with delay, jitter, loss and outages.</summary>
public sealed class VirtualLink : IStationLink
{
    // Neither end knows of a cut until the keep-alive runs out, and what is sent meanwhile is lost.
    private const double KeepAliveS = 15;
    private const double ReconnectS = 1;
    private const long ResendUs = 1_000_000;
    private const string ClientPrefix = "station-";

    private readonly string _clientId;
    private readonly VirtualBroker _broker;
    private readonly Timeline _timeline;
    private readonly SeededNoise _noise;

    // When the last message arrives, by QoS: none overtakes another.
    private readonly long[] _upArrivalUs = [long.MinValue, long.MinValue];
    private readonly long[] _downArrivalUs = [long.MinValue, long.MinValue];
    private (Message Will, Action<Message> Receive)? _owner;
    private BrokerSession? _working;
    private (BrokerSession Session, Message Will)? _broken;
    private int _sessions;

    internal VirtualLink(string stationId, VirtualBroker broker, Timeline timeline, int seed)
    {
        _clientId = ClientIdOf(stationId);
        _broker = broker;
        _timeline = timeline;
        _noise = new SeededNoise(seed, $"link {stationId}");
    }

    public LinkQuality Quality { get; set; } = new();

    /// <summary>False cuts the way to the broker, as a dead access point would.</summary>
    public bool IsUp
    {
        get;
        set
        {
            field = value;
            NoticeTheWay();
        }
    } = true;

    /// <summary>
    /// Sees each message that the station sends, and returns what is sent in its place, or null for nothing.
    /// </summary>
    public Func<Message, Message?>? Alter { get; set; }

    public long MessagesSent { get; private set; }

    public long BytesSent { get; private set; }

    public long MessagesReceived { get; private set; }

    public int Session { get; private set; }

    public void Open(Message will, Action<Message> receive)
    {
        _owner = (will, receive);
        NoticeTheWay();
    }

    public void Drop()
    {
        Break();
        _owner = null;
        Session = 0;
    }

    public bool Publish(string topic, byte[] payload, int qos, bool retain)
    {
        if (Session == 0)
        {
            return false;
        }

        MessagesSent++;
        BytesSent += topic.Length + payload.Length;
        var written = new Message(topic, payload, qos, retain);
        if ((Alter is null ? written : Alter(written)) is { } message)
        {
            Carry(_upArrivalUs, Quality.UpDelayMs, message.Qos, session => _broker.Route(session, message));
        }

        return true;
    }

    public void Subscribe(string topicFilter) =>
        Carry(_upArrivalUs, Quality.UpDelayMs, 1, session => _broker.Subscribe(session, topicFilter));

    public void Unsubscribe(string topicFilter) =>
        Carry(_upArrivalUs, Quality.UpDelayMs, 1, session => _broker.Unsubscribe(session, topicFilter));

    internal static string ClientIdOf(string stationId) => ClientPrefix + stationId;

    internal static bool IsStation(string clientId) => clientId.StartsWith(ClientPrefix, StringComparison.Ordinal);

    internal void NoticeTheWay()
    {
        if (IsUp && _broker.IsUp)
        {
            _timeline.After(ReconnectS, Connect);
        }
        else
        {
            Break();
        }
    }

    private void Connect()
    {
        if (_working is null && _owner is not null && IsUp && _broker.IsUp)
        {
            EndBrokenSession();
            _working = _broker.Connect(_clientId, Deliver);
            Session = ++_sessions;
            Array.Fill(_upArrivalUs, long.MinValue);
            Array.Fill(_downArrivalUs, long.MinValue);
        }
    }

    private void Break()
    {
        if (_working is not { } session || _owner is not { } owner)
        {
            return;
        }

        _working = null;
        _broken = (session, owner.Will);
        _timeline.After(_broker.IsUp ? KeepAliveS : 0, () =>
        {
            if (_broken?.Session == session)
            {
                EndBrokenSession();
            }
        });
    }

    private void EndBrokenSession()
    {
        if (_broken is { } broken)
        {
            _broken = null;
            Session = 0;
            _broker.Disconnect(broken.Session, broken.Will);
        }
    }

    private void Deliver(Message message) => Carry(_downArrivalUs, Quality.DownDelayMs, message.Qos, _ =>
    {
        MessagesReceived++;
        _owner?.Receive(message);
    });

    private void Carry(long[] lastArrivalUs, double delayMs, int qos, Action<BrokerSession> arrive)
    {
        if (_working is not { } session || Quality.LossPct >= 100)
        {
            return;
        }

        long arrivalUs = _timeline.NowUs + (long)(1000 * (delayMs + _noise.Uniform(0, Quality.JitterMs)));
        for (; _noise.Uniform(0, 100) < Quality.LossPct; arrivalUs += ResendUs)
        {
            if (qos == 0)
            {
                return;
            }
        }

        ref long lastUs = ref lastArrivalUs[Math.Min(qos, 1)];
        lastUs = Math.Max(lastUs, arrivalUs);
        _timeline.At(lastUs, () =>
        {
            if (_working == session)
            {
                arrive(session);
            }
        });
    }
}
