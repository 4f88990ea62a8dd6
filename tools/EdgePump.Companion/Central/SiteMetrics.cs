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

/// <summary>
/// The Prometheus metrics at <c>/metrics</c>. Each scrape fills a new registry from the present state, so a station
/// that has gone silent has no values, and none of the library's default metrics appear.
/// </summary>
internal sealed class SiteMetrics(
    FleetState fleet, AlarmManager alarms, BurstLog bursts, RejectionLog rejections, IMessageBus bus, Store store)
{
    public const string ContentType = "text/plain; version=0.0.4; charset=utf-8";

    private static readonly string[] StationSignals =
        ["discharge_m", "end_m", "setpoint_m", "level_m", "flow_m3h", "speed_pct", "clock_uncertainty_ms"];

    private long _telemetryCount;
    private long _eventCount;
    private long _burstCount;

    /// <summary>Starts counting the stations' messages and the bursts.</summary>
    public void Follow(CoreServices core)
    {
        core.Feed.TelemetryReceived += (_, _) => Interlocked.Increment(ref _telemetryCount);
        core.Events.Received += _ => Interlocked.Increment(ref _eventCount);
        bursts.Changed += burst => Interlocked.Add(ref _burstCount, burst.Revision == 1 ? 1 : 0);
    }

    public Task WriteAsync(Stream output, CancellationToken cancellation)
    {
        CollectorRegistry registry = Metrics.NewCustomRegistry();
        MetricFactory metrics = Metrics.WithCustomRegistry(registry);
        AddProcess(metrics);
        AddBrokerAndStore(metrics);
        AddAlarms(metrics);
        AddTotals(metrics);
        AddStations(metrics);
        return registry.CollectAndExportAsTextAsync(output, cancellation);
    }

    private static void AddProcess(MetricFactory metrics)
    {
        metrics.CreateCounter("process_cpu_seconds_total", "Processor time since the start.")
            .IncTo(Environment.CpuUsage.TotalTime.TotalSeconds);
        metrics.CreateGauge("process_resident_memory_bytes", "Memory in use.").Set(Environment.WorkingSet);
    }

    private void AddBrokerAndStore(MetricFactory metrics)
    {
        metrics.CreateGauge("edgepump_broker_connected", "1 while the broker can be used.")
            .Set(bus.IsConnected ? 1 : 0);
        Gauge clients = metrics.CreateGauge(
            "edgepump_broker_clients",
            "Connections to the embedded broker.",
            new GaugeConfiguration { SuppressInitialValue = true });
        if (bus is EmbeddedBroker broker)
        {
            clients.Set(broker.Connections);
        }

        metrics.CreateGauge("edgepump_store_writable", "1 while the store can be written.")
            .Set(store.Problem is null ? 1 : 0);
        metrics.CreateGauge("edgepump_store_writes_waiting", "Writes that wait for the store.")
            .Set(store.WritesWaiting);
    }

    private void AddAlarms(MetricFactory metrics)
    {
        IReadOnlyList<Alarm> open = alarms.Open;
        metrics.CreateGauge("edgepump_alarms_active", "Alarms whose cause is still there.")
            .Set(open.Count(alarm => alarm.Active));
        metrics.CreateGauge("edgepump_alarms_unacknowledged", "Alarms that nobody has acknowledged.")
            .Set(open.Count(alarm => !alarm.Acknowledged));
    }

    private void AddTotals(MetricFactory metrics)
    {
        metrics.CreateCounter("edgepump_telemetry_total", "Telemetry messages since the start.").IncTo(_telemetryCount);
        metrics.CreateCounter("edgepump_events_total", "Events since the start, without repeats.").IncTo(_eventCount);
        metrics.CreateCounter("edgepump_bursts_total", "Bursts since the start.").IncTo(_burstCount);
        Counter rejected = metrics.CreateCounter(
            "edgepump_refusals_total", "Logins, messages and requests refused or ignored.", "kind");
        foreach ((string kind, long count) in rejections.Counts)
        {
            rejected.WithLabels(kind).IncTo(count);
        }
    }

    private void AddStations(MetricFactory metrics)
    {
        IReadOnlyList<StationState> stations = fleet.Stations;
        Gauge online = metrics.CreateGauge(
            "edgepump_station_online", "1 while the station's telemetry is fresh.", "station");
        foreach (StationState station in stations)
        {
            online.WithLabels(station.Id).Set(station.Link == StationLink.Online ? 1 : 0);
        }

        foreach (TelemetrySignal signal in StationSignals.Select(TelemetrySignal.Named))
        {
            Gauge gauge = metrics.CreateGauge(
                $"edgepump_station_{signal.Name}", $"The telemetry's {signal.Name}, while it is fresh.", "station");
            foreach (StationState station in stations)
            {
                if (station is { Link: StationLink.Online, Telemetry: { } fresh } && signal.Of(fresh) is { } value)
                {
                    gauge.WithLabels(station.Id).Set(value);
                }
            }
        }
    }
}
