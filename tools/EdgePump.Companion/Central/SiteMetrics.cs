using EdgePump.Companion.Alarms;
using EdgePump.Companion.Broker;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.History;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Live;
using EdgePump.Companion.Located;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Storage;
using Prometheus;

namespace EdgePump.Companion.Central;

/// <summary>What <c>/metrics</c> shows. Gauges are read at the scrape, so they cost nothing in between.</summary>
internal sealed class SiteMetrics
{
    private static readonly string[] StationSignals = ["discharge_m", "end_m", "setpoint_m", "level_m", "flow_m3h", "speed_pct", "clock_uncertainty_ms"];

    private readonly MetricFactory _metrics;

    public SiteMetrics(FleetState fleet, AlarmBoard alarms, BurstLog bursts, Refusals refusals, IMessageBus bus, Store store)
    {
        _metrics = Metrics.WithCustomRegistry(Registry);
        DotNetStats.Register(Registry);
        Gauge("broker_connected", "1 while the broker can be used.", () => bus.IsConnected ? 1 : 0);
        Gauge("broker_clients", "Connections to the embedded broker.", () => (bus as EmbeddedBroker)?.Connections ?? 0);
        Gauge("store_writable", "1 while the store can be written.", () => store.Problem is null ? 1 : 0);
        Gauge("store_writes_waiting", "Writes that wait for the store.", () => store.WritesWaiting);
        Gauge("alarms_active", "Alarms whose cause is still there.", () => alarms.Open.Count(alarm => alarm.Active));
        Gauge("alarms_unacknowledged", "Alarms that nobody has acknowledged.", () => alarms.Open.Count(alarm => !alarm.Acknowledged));

        Counter located = _metrics.CreateCounter("edgepump_bursts_total", "Bursts since the start.");
        bursts.Changed += burst => located.Inc(burst.Revision == 1 ? 1 : 0);
        Counter refused = _metrics.CreateCounter("edgepump_refusals_total", "Logins, messages and requests refused or ignored.", "kind");
        Registry.AddBeforeCollectCallback(() => refusals.Counts.ToList().ForEach(kind => refused.WithLabels(kind.Kind).IncTo(kind.Count)));

        StationGauge("online", "1 while the station's telemetry is fresh.", fleet, station => station.Link == StationLink.Online ? 1 : 0);
        foreach (Signal signal in StationSignals.Select(Signal.Named))
        {
            StationGauge(
                signal.Name,
                $"The telemetry's {signal.Name}, while it is fresh.",
                fleet,
                station => station is { Link: StationLink.Online, Telemetry: { } fresh } ? signal.Of(fresh) : null);
        }
    }

    public CollectorRegistry Registry { get; } = Metrics.NewCustomRegistry();

    public void Follow(CoreServices core)
    {
        Counter telemetry = _metrics.CreateCounter("edgepump_telemetry_total", "Telemetry messages since the start.");
        Counter events = _metrics.CreateCounter("edgepump_events_total", "Events since the start, without repeats.");
        core.Feed.TelemetryReceived += (_, _) => telemetry.Inc();
        core.Events.Received += _ => events.Inc();
    }

    private void Gauge(string name, string help, Func<double> read)
    {
        Gauge gauge = _metrics.CreateGauge("edgepump_" + name, help);
        Registry.AddBeforeCollectCallback(() => gauge.Set(read()));
    }

    private void StationGauge(string name, string help, FleetState fleet, Func<StationState, double?> read)
    {
        Gauge gauge = _metrics.CreateGauge("edgepump_station_" + name, help, "station");
        Registry.AddBeforeCollectCallback(() =>
        {
            Dictionary<string, double?> values = fleet.Stations.ToDictionary(station => station.Id, read);
            gauge.GetAllLabelValues().Where(labels => values.GetValueOrDefault(labels[0]) is null).ToList().ForEach(gauge.RemoveLabelled);
            values.Where(value => value.Value is not null).ToList().ForEach(value => gauge.WithLabels(value.Key).Set(value.Value!.Value));
        });
    }
}
