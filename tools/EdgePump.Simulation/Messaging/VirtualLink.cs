using EdgePump.Station.Link;

namespace EdgePump.Simulation.Messaging;

/// <summary>
/// One station's link to the virtual broker, with delay, jitter, loss and outages. It runs the firmware's
/// <see cref="BrokerLink"/> in virtual time, so it reconnects, queues and probes as a board does. Where a board has a
/// thread for that, the link is run here after each request and each acknowledgement, and ten times a second.
/// </summary>
public sealed class VirtualLink : IStationLink
{
    // After power-on, a board's network takes this long to come up.
    private const double StartUpS = 1;

    // The longest that a board's link thread sleeps.
    private const long PollPeriodUs = 100_000;

    private readonly VirtualTransport _transport;
    private readonly NetworkPath _path;
    private readonly EventQueue _eventQueue;
    private readonly SeededRandom _entropy;

    // Null while the board is off.
    private BrokerLink? _link;

    internal VirtualLink(VirtualTransport transport, NetworkPath path, EventQueue eventQueue, SeededRandom entropy)
    {
        _transport = transport;
        _path = path;
        _eventQueue = eventQueue;
        _entropy = entropy;
        transport.Acknowledged += SendQueued;
    }

    /// <summary>The delay, jitter and loss. They may be changed during a run.</summary>
    public LinkQuality Quality
    {
        get => _path.Quality;
        set => _path.Quality = value;
    }

    /// <summary>False cuts the path to the broker, as a dead access point would.</summary>
    public bool IsUp
    {
        get => _path.IsUp;
        set
        {
            _path.IsUp = value;
            if (!value)
            {
                _transport.Cut();
            }
        }
    }

    /// <summary>
    /// Sees each message that the station sends, and returns what is sent in its place, or null for nothing.
    /// </summary>
    public Func<Message, Message?>? Alter
    {
        get => _transport.Alter;
        set => _transport.Alter = value;
    }

    /// <summary>How many messages have left the station, including those that were then lost.</summary>
    public long MessagesSent => _transport.MessagesSent;

    /// <summary>The size of those messages' topics and payloads.</summary>
    public long BytesSent => _transport.BytesSent;

    /// <summary>How many messages have reached the station.</summary>
    public long MessagesReceived => _transport.MessagesReceived;

    /// <summary>The number of the present connection, counted across power cuts; 0 while there is none.</summary>
    public int Session => _link is { Session: not 0 } ? _transport.Connections : 0;

    /// <inheritdoc/>
    public void Open(Message will, Action<Message> receive)
    {
        Drop();
        _transport.Will = will;
        _transport.Receive = receive;
        BrokerLink link = FirmwareLink.Create(_transport, () => _eventQueue.NowUs, log: _ => { }, _entropy.Bits());
        _link = link;
        long firstPollUs = _eventQueue.NowUs + EventQueue.Microseconds(StartUpS);
        _eventQueue.Every(firstPollUs, PollPeriodUs, link.Work, isWanted: () => _link == link);
    }

    /// <inheritdoc/>
    public void Drop()
    {
        _transport.Drop();
        _link = null;
    }

    /// <inheritdoc/>
    public bool Publish(string topic, byte[] payload, int qos, bool retain)
    {
        bool isQueued = _link is not null && _link.Publish(topic, payload, qos, retain);
        SendQueued();
        return isQueued;
    }

    /// <inheritdoc/>
    public void Subscribe(string topicFilter)
    {
        _link?.Subscribe(topicFilter);
        SendQueued();
    }

    /// <inheritdoc/>
    public void Unsubscribe(string topicFilter)
    {
        _link?.Unsubscribe(topicFilter);
        SendQueued();
    }

    private void SendQueued()
    {
        if (_link is { Session: not 0 })
        {
            _link.Work();
        }
    }
}
