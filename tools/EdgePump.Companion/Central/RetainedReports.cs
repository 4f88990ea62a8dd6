using EdgePump.Companion.Alarms;
using EdgePump.Companion.Located;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Central;

/// <summary>
/// Publishes alarms and bursts as retained MQTT messages, so that a central system gets them when it subscribes. There
/// is one message for each open alarm, and for each alarm and burst that changed in the last week. An older one is
/// deleted from the broker by publishing an empty payload. This service also publishes whether the companion is online.
/// </summary>
/// <remarks>
/// The constructor loads the stored reports. The host makes this service before it starts the bus, so the first
/// connection, like each later one, publishes them all.
/// </remarks>
internal sealed class RetainedReports : PeriodicService
{
    private const long RetainedForMs = 7 * TimeSpan.MillisecondsPerDay;

    // At start-up, the expired messages of the last 90 days are deleted. If the companion was stopped for longer than
    // that, older messages stay on a broker that is not its own.
    private const long CleanUpLookBackMs = 90 * TimeSpan.MillisecondsPerDay;

    private readonly Site _site;
    private readonly SiteTopics _topics;
    private readonly IMessageBus _bus;
    private readonly TimeProvider _time;
    private readonly Lock _lock = new();
    private readonly Dictionary<string, (long ExpiresMs, byte[] Payload)> _retained = [];

    public RetainedReports(
        Site site,
        IMessageBus bus,
        AlarmManager alarms,
        BurstLog bursts,
        TimeProvider time,
        ILogger<RetainedReports> log)
        : base(TimeSpan.FromHours(1), time, log)
    {
        _site = site;
        _topics = new SiteTopics(site.Id);
        _bus = bus;
        _time = time;
        long fromMs = time.NowMs() - CleanUpLookBackMs;
        alarms.Table.ChangedSince(fromMs).Concat(alarms.Open).ToList().ForEach(PublishOrDelete);
        bursts.Table.ChangedSince(fromMs).ForEach(PublishOrDelete);
        alarms.Changed += PublishOrDelete;
        bursts.Changed += PublishOrDelete;
        bus.Connected += PublishAll;
    }

    /// <summary>The companion's own online or offline message. The offline one is also its MQTT will.</summary>
    public static BusMessage PresenceMessage(Site site, bool online) =>
        new(
            new SiteTopics(site.Id).OfCompanion("state"),
            Json.Bytes(new { Online = online }),
            Reliable: true,
            Retained: true);

    public override Task StepAsync(CancellationToken stopping)
    {
        lock (_lock)
        {
            long nowMs = _time.NowMs();
            foreach ((string topic, (long expiresMs, _)) in _retained.ToList())
            {
                if (expiresMs <= nowMs && _bus.IsConnected)
                {
                    _retained.Remove(topic);
                    Publish(topic, []);
                }
            }
        }

        return Task.CompletedTask;
    }

    // A clean disconnect sends no will.
    public override Task StopAsync(CancellationToken cancellationToken)
    {
        _bus.Publish(PresenceMessage(_site, online: false));
        return base.StopAsync(cancellationToken);
    }

    private void PublishOrDelete(Alarm alarm) => PublishOrDelete("alarm", alarm, alarm.Open);

    private void PublishOrDelete(Burst burst) => PublishOrDelete("burst", burst, isOpen: false);

    private void PublishOrDelete<T>(string kind, T report, bool isOpen)
        where T : IReport
    {
        string topic = _topics.OfCompanion($"{kind}/{report.Id}");
        long expiresMs = isOpen ? long.MaxValue : report.ChangedTMs + RetainedForMs;
        byte[] payload = expiresMs > _time.NowMs() ? Json.Bytes(report) : [];
        lock (_lock)
        {
            _retained[topic] = (expiresMs, payload);
            Publish(topic, payload);
        }
    }

    private void PublishAll()
    {
        _bus.Publish(PresenceMessage(_site, online: true));
        lock (_lock)
        {
            foreach ((string topic, (_, byte[] payload)) in _retained)
            {
                Publish(topic, payload);
            }
        }
    }

    private void Publish(string topic, byte[] payload) =>
        _bus.Publish(new BusMessage(topic, payload, Reliable: true, Retained: true));
}
