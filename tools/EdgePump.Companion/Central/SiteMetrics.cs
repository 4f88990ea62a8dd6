using System.Globalization;
using System.Text;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Broker;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.History;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Live;
using EdgePump.Companion.Located;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Central;

/// <summary>
/// What <c>/metrics</c> shows, in Prometheus' text format. Labels are ids and fixed words, which need no escaping.
/// </summary>
internal sealed class SiteMetrics(
    FleetState fleet, AlarmManager alarms, BurstLog bursts, RejectionLog rejections, IMessageBus bus, Store store)
{
    public const string ContentType = "text/plain; version=0.0.4; charset=utf-8";

    private static readonly string[] StationSignals =
        ["discharge_m", "end_m", "setpoint_m", "level_m", "flow_m3h", "speed_pct", "clock_uncertainty_ms"];

    private long _telemetry;
    private long _events;
    private long _bursts;

    public void Follow(CoreServices core)
    {
        core.Feed.TelemetryReceived += (_, _) => Interlocked.Increment(ref _telemetry);
        core.Events.Received += _ => Interlocked.Increment(ref _events);
        bursts.Changed += burst => Interlocked.Add(ref _bursts, burst.Revision == 1 ? 1 : 0);
    }

    public string Scrape()
    {
        var text = new StringBuilder();
        IReadOnlyList<Alarm> open = alarms.Open;
        Write(
            text,
            "process_cpu_seconds_total",
            "Processor time since the start.",
            Environment.CpuUsage.TotalTime.TotalSeconds);
        Write(text, "process_resident_memory_bytes", "Memory in use.", Environment.WorkingSet);
        Write(text, "edgepump_broker_connected", "1 while the broker can be used.", bus.IsConnected ? 1 : 0);
        Write(
            text,
            "edgepump_broker_clients",
            "Connections to the embedded broker.",
            (bus as EmbeddedBroker)?.Connections);
        Write(text, "edgepump_store_writable", "1 while the store can be written.", store.Problem is null ? 1 : 0);
        Write(text, "edgepump_store_writes_waiting", "Writes that wait for the store.", store.WritesWaiting);
        Write(text, "edgepump_alarms_active", "Alarms whose cause is still there.", open.Count(alarm => alarm.Active));
        Write(
            text,
            "edgepump_alarms_unacknowledged",
            "Alarms that nobody has acknowledged.",
            open.Count(alarm => !alarm.Acknowledged));
        Write(text, "edgepump_telemetry_total", "Telemetry messages since the start.", _telemetry);
        Write(text, "edgepump_events_total", "Events since the start, without repeats.", _events);
        Write(text, "edgepump_bursts_total", "Bursts since the start.", _bursts);
        Write(text, "edgepump_refusals_total", "Logins, messages and requests refused or ignored.",
            rejections.Counts.Select(kind => ($"{{kind=\"{kind.Kind}\"}}", (double?)kind.Count)));
        WriteStations(text, fleet.Stations);
        return text.ToString();
    }

    private static void WriteStations(StringBuilder text, IReadOnlyList<StationState> stations)
    {
        void WriteEach(string name, string help, Func<StationState, double?> read) =>
            Write(
                text,
                "edgepump_station_" + name,
                help,
                stations.Select(station => ($"{{station=\"{station.Id}\"}}", read(station))));

        WriteEach("online", "1 while the station's telemetry is fresh.", station =>
            station.Link == StationLink.Online ? 1 : 0);
        foreach (Signal signal in StationSignals.Select(Signal.Named))
        {
            WriteEach(signal.Name, $"The telemetry's {signal.Name}, while it is fresh.",
                station => station is { Link: StationLink.Online, Telemetry: { } fresh } ? signal.Of(fresh) : null);
        }
    }

    private static void Write(StringBuilder text, string name, string help, double? value) =>
        Write(text, name, help, [("", value)]);

    private static void Write(
        StringBuilder text,
        string name,
        string help,
        IEnumerable<(string Labels, double? Value)> samples)
    {
        string type = name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge";
        text.Append(CultureInfo.InvariantCulture, $"# HELP {name} {help}\n# TYPE {name} {type}\n");
        foreach ((string labels, double? value) in samples.Where(sample => sample.Value is not null))
        {
            text.Append(CultureInfo.InvariantCulture, $"{name}{labels} {value}\n");
        }
    }
}
