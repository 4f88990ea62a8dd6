using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Live;

/// <summary>
/// Takes the stations' events: tells the live services of each once, has it stored, and only then acknowledges it.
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
        _subscription = bus.Subscribe(_topics.OfEveryStation(Topics.Event), TakeAsync);
    }

    /// <summary>
    /// Raised before the event is stored. So a burst is located even on a full disk, and what a listener writes
    /// is committed no later than the event that caused it.
    /// </summary>
    public event Action<StationEvent>? Received;

    public event Action<BusMessage>? Malformed;

    public void Dispose() => _subscription.Dispose();

    /// <summary>
    /// True the first time. At a start, the newest stored events are passed here so that a resend is not news.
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

    private async Task TakeAsync(BusMessage message)
    {
        if (_topics.StationOf(message) is not { } station || !_admits(station))
        {
            return;
        }

        if (StationEvent.TryParse(station, message.Payload) is not { } happened)
        {
            Malformed?.Invoke(message);
            return;
        }

        try
        {
            if (Remember(happened.Key))
            {
                Received?.Invoke(happened);
            }
        }
        finally
        {
            // Also when a listener fails: the event itself must not be lost.
            await _store(happened);
            _bus.Publish(
                new BusMessage(
                    _topics.Of(station, Topics.EventAck),
                    Json.Bytes(new { happened.Key.Boot, happened.Key.Seq })));
        }
    }
}
