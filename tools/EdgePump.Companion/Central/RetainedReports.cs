using EdgePump.Companion.Alarms;
using EdgePump.Companion.Located;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Central;

/// <summary>
/// Keeps one retained message on the broker for each open alarm, and for each alarm and burst of the last week.
/// </summary>
internal sealed class RetainedReports : PeriodicService
{
    private const long KeptMs = 7 * 86_400_000L;

    // After a longer absence of the companion, older messages stay on an outside broker.
    private const long SweptMs = 90 * 86_400_000L;

    private readonly Site _site;
    private readonly SiteTopics _topics;
    private readonly IMessageBus _bus;
    private readonly TimeProvider _time;
    private readonly Lock _lock = new();
    private readonly Dictionary<string, (long ExpiresMs, byte[] Payload)> _kept = [];

    public RetainedReports(
        Site site, IMessageBus bus, AlarmManager alarms, BurstLog bursts, TimeProvider time, ILogger<RetainedReports> log)
        : base(TimeSpan.FromHours(1), time, log)
    {
        _site = site;
        _topics = new SiteTopics(site.Id);
        _bus = bus;
        _time = time;
        long fromMs = time.NowMs() - SweptMs;
        alarms.Table.ChangedBetween(fromMs, long.MaxValue).Concat(alarms.Open).ToList().ForEach(Keep);
        bursts.Table.ChangedBetween(fromMs, long.MaxValue).ForEach(Keep);
        alarms.Changed += Keep;
        bursts.Changed += Keep;
        bus.Connected += PublishAll;
    }

    public static BusMessage State(Site site, bool online) =>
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
            foreach (
                string topic in _kept
                    .Where(kept => kept.Value.ExpiresMs <= nowMs && _bus.IsConnected)
                    .Select(kept => kept.Key)
                    .ToList())
            {
                _kept.Remove(topic);
                Publish(topic, []);
            }
        }

        return Task.CompletedTask;
    }

    // A clean disconnect sends no will.
    public override Task StopAsync(CancellationToken cancellationToken)
    {
        _bus.Publish(State(_site, online: false));
        return base.StopAsync(cancellationToken);
    }

    private void Keep(Alarm alarm) => Keep("alarm", alarm, alarm.Open);

    private void Keep(Burst burst) => Keep("burst", burst, isOpen: false);

    private void Keep<T>(string kind, T report, bool isOpen)
        where T : IReport
    {
        string topic = _topics.OfCompanion($"{kind}/{report.Id}");
        long expiresMs = isOpen ? long.MaxValue : report.ChangedTMs + KeptMs;
        byte[] payload = expiresMs > _time.NowMs() ? Json.Bytes(report) : [];
        lock (_lock)
        {
            _kept[topic] = (expiresMs, payload);
            Publish(topic, payload);
        }
    }

    private void PublishAll()
    {
        _bus.Publish(State(_site, online: true));
        lock (_lock)
        {
            foreach ((string topic, (_, byte[] payload)) in _kept)
            {
                Publish(topic, payload);
            }
        }
    }

    private void Publish(string topic, byte[] payload) =>
        _bus.Publish(new BusMessage(topic, payload, Reliable: true, Retained: true));
}
