using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Live;

/// <summary>
/// Receives the stations' events. It tells the live services of each event once, has it stored, and only then
/// acknowledges it. A station sends an event again until it is acknowledged, so none is lost.
/// </summary>
internal sealed class EventIntake : IDisposable
{
    public const int RememberedEvents = 100_000;

    private readonly IMessageBus _bus;
    private readonly SiteTopics _topics;
    private readonly Func<string, bool> _admits;
    private readonly Func<StationEvent, Task> _store;
    private readonly IDisposable _subscription;
    private readonly Lock _lock = new();
    private readonly HashSet<EventKey> _recent = [];
    private readonly Queue<EventKey> _recentInOrder = new();

    public EventIntake(IMessageBus bus, string site, Func<string, bool> admits, Func<StationEvent, Task> store)
    {
        _bus = bus;
        _topics = new SiteTopics(site);
        _admits = admits;
        _store = store;
        _subscription = bus.Subscribe(_topics.OfEveryStation(Topics.Event), ReceiveAsync);
    }

    /// <summary>
    /// Raised before the event is stored. So a burst is located even on a full disk, and what a listener writes
    /// is committed no later than the event that caused it.
    /// </summary>
    public event Action<StationEvent>? Received;

    public event Action<BusMessage>? Malformed;

    public void Dispose() => _subscription.Dispose();

    /// <summary>
    /// Returns true the first time it sees a key. At a start, the newest stored events are passed here, so that one
    /// that is sent again does not count as new.
    /// </summary>
    public bool Remember(EventKey key)
    {
        lock (_lock)
        {
            if (!_recent.Add(key))
            {
                return false;
            }

            _recentInOrder.Enqueue(key);
            if (_recent.Count > RememberedEvents)
            {
                _recent.Remove(_recentInOrder.Dequeue());
            }

            return true;
        }
    }

    private async Task ReceiveAsync(BusMessage message)
    {
        if (_topics.StationOf(message) is not { } station || !_admits(station))
        {
            return;
        }

        if (StationEvent.TryParse(station, message.Payload) is not { } stationEvent)
        {
            Malformed?.Invoke(message);
            return;
        }

        try
        {
            if (Remember(stationEvent.Key))
            {
                Received?.Invoke(stationEvent);
            }
        }
        finally
        {
            // Also when a listener fails: the event itself must not be lost.
            await _store(stationEvent);
            byte[] acknowledgement = Json.Bytes(new { stationEvent.Key.Boot, stationEvent.Key.Seq });
            _bus.Publish(new BusMessage(_topics.Of(station, Topics.EventAck), acknowledgement));
        }
    }
}
