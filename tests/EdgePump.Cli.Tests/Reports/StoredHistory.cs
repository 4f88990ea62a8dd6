using System.Text.Json;
using EdgePump.Common;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.History;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgePump.Cli.Tests.Reports;

/// <summary>Writes a made-up history straight into a site's store, for spans that are too long to simulate.</summary>
internal sealed class StoredHistory(ReportSite site) : IDisposable
{
    public const long HourMs = 3_600_000;

    private long _seq;

    public Store Store { get; } =
        new DataFolder(site.DataPath).OpenStore(SiteFile.Read(site.SitePath), NullLogger.Instance);

    public static long TMs(string iso) => DateTimeOffset.Parse(iso, null).ToUnixTimeMilliseconds();

    /// <summary>A commissioned station in cascade, with an end.min_m of 20 m, with these changes.</summary>
    /// <param name="tMs">Null for settings that were taken over from a database of version 1.</param>
    public Task SettingsAsync(string station, long? tMs, int revision, params (string Name, object Value)[] changes)
    {
        Dictionary<string, object> values = new()
        {
            ["station.commissioned"] = true,
            ["control.mode"] = "cascade",
            ["pump.count"] = 1,
            ["end.channel"] = 2,
            ["end.min_m"] = 20,
            ["end.max_m"] = 0,
            ["discharge.min_m"] = 25,
            ["discharge.max_m"] = 45,
        };
        Array.ForEach(changes, change => values[change.Name] = change.Value);
        StationConfig config = StationConfig.TryParse(JsonSerializer.SerializeToUtf8Bytes(new { revision, values }));
        return Store.WriteAsync(sql =>
        {
            sql.Execute("INSERT INTO stations VALUES (@site, @p0, 0, NULL) ON CONFLICT DO NOTHING", station);
            SettingsSnapshots.Add(sql, station, config, boot: 1, tMs ?? 0);
            sql.Execute("UPDATE settings_revisions SET t_ms = NULL, is_migrated = 1 WHERE t_ms = 0");
        });
    }

    /// <summary>Whole minutes or hours at a discharge of 35 m and 100 m3/h. A null end pressure is faulty.</summary>
    public Task RowsAsync(
        string station, Resolution period, long fromTMs, long toTMs, double? endM = 30, double? lowestEndM = null)
    {
        int periodS = (int)period;
        IEnumerable<object[]> rows = Enumerable.Range(0, (int)((toTMs - fromTMs) / 1000 / periodS))
            .Select(row => fromTMs + (row * 1000L * periodS))
            .Select(tMs => new object[] { station, periodS, tMs, endM, lowestEndM ?? endM });
        return Store.WriteAsync(sql => sql.ExecuteMany(
            """
            INSERT OR REPLACE INTO telemetry_roll_ups (site, station, period_s, t_ms, samples, covered_s,
                end_m, end_m_min, end_m_max, discharge_m, discharge_m_min, discharge_m_max, flow_m3h)
            VALUES (@site, @p0, @p1, @p2, @p1, @p1, @p3, @p4, @p3, 35, 35, 35, 100)
            """,
            rows));
    }

    public Task EnergyAsync(string station, long hourTMs, double kwh, double estimatedKwh, double hoursWithKwh = 1) =>
        Store.WriteAsync(sql => sql.Execute(
            "INSERT INTO energy_hours VALUES (@site, @p0, @p1, 1, 0, @p2, @p3, 100, 0, 1, @p4, 1, 2)",
            station, hourTMs, kwh, estimatedKwh, hoursWithKwh));

    /// <param name="keys">The event's own keys, such as <c>kind</c>.</param>
    public Task EventAsync(string station, long? tMs, object keys)
    {
        var payload = JsonSerializer.SerializeToNode(keys).AsObject();
        payload["boot"] = 1;
        payload["seq"] = ++_seq;
        payload["t_ms"] = tMs;
        return new EventLog(Store, TimeProvider.System).AddAsync(StationEvent.TryParse(station, Json.Bytes(payload)));
    }

    public Task AlarmAsync(string station, long? tMs, string alarm, bool active = true, string cause = "") =>
        EventAsync(station, tMs, new { kind = "alarm", alarm, active, cause });

    /// <summary>A recording of the discharge pressure with a row each second. Only its first piece came.</summary>
    public async Task RecordingAsync(string station, long tMs, int fromS, int toS, int pieces)
    {
        await EventAsync(station, tMs, new { kind = "recording", id = tMs, cause = "trip" });
        string[] columns = ["offset_ms", "discharge_m"];
        IEnumerable<int[]> rows = Enumerable.Range(fromS, toS - fromS).Select(second => new[] { 1000 * second, 35 });
        HistoryAnswer piece = HistoryAnswer.TryParse(
            JsonSerializer.SerializeToUtf8Bytes(new { id = "a", recording = tMs, piece = 0, pieces, columns, rows }));
        await Store.WriteAsync(sql => Recordings.Add(sql, station, piece));
    }

    public Task SampleAsync(string station, long tMs) => Store.WriteAsync(sql => sql.Execute(
        "INSERT INTO telemetry (site, station, t_ms, discharge_m) VALUES (@site, @p0, @p1, 35)", station, tMs));

    /// <summary>One alarm that nobody acknowledges, raised for a second at each of the times.</summary>
    public Task CompanionAlarmAsync(string kind, string station, params long[] timesTMs)
    {
        var alarms = new AlarmManager(Store, new(Store), TimeProvider.System);
        foreach (long tMs in timesTMs)
        {
            alarms.Raise(new AlarmKey(kind, station), AlarmSeverity.Warning, kind, tMs);
            alarms.Clear(new AlarmKey(kind, station), tMs + 1000);
        }

        return Store.FlushAsync();
    }

    public void Dispose() => Store.Dispose();
}
