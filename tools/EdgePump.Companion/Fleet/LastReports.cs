using System.Collections.Concurrent;
using System.Data.Common;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Fleet;

/// <summary>
/// Stores each station's last telemetry, status and list of settings, so that the pages can show a station that is
/// away after a restart. It is kept apart from <see cref="FleetState"/>, because nothing may act on such old values.
/// </summary>
internal sealed class LastReports : PeriodicService
{
    private const long SaveEveryMs = 60_000;

    private readonly FleetState _fleet;
    private readonly Store _store;
    private readonly ConcurrentDictionary<string, Report> _saved = new(StringComparer.Ordinal);

    public LastReports(FleetState fleet, Store store, TimeProvider time, ILogger<LastReports> log)
        : base(TimeSpan.FromSeconds(5), time, log)
    {
        _fleet = fleet;
        _store = store;
        Dictionary<string, StationSchema?> schemas = store.ReadAtStart(sql => sql.Query(
            "SELECT hash, body FROM setting_schemas WHERE site = @site",
            row => (row.GetString(0), Parse<StationSchema>(row, 1)))).ToDictionary();
        Report ReadReport(DbDataReader row) => new(
            row.IsDBNull(1) ? null : row.GetInt64(1), Parse<Telemetry>(row, 2), Parse<StationStatus>(row, 3),
            schemas.GetValueOrDefault(row.TextOrNull(4) ?? ""));
        List<(string Id, Report Report)> stored = store.ReadAtStart(sql => sql.Query(
            "SELECT station, heard_t_ms, telemetry, status, schema_hash FROM last_reports WHERE site = @site",
            row => (row.GetString(0), ReadReport(row))));
        stored.ForEach(station => _saved[station.Id] = station.Report);
    }

    /// <summary>The fleet, with what is stored in place of what has not been received since the start.</summary>
    public IReadOnlyList<StationState> Stations => [.. _fleet.Stations.Select(Completed)];

    /// <summary>The stations that have reported, and have since left the fleet.</summary>
    public IEnumerable<string> FormerIds =>
        _saved.Keys.Where(id => _fleet.Find(id) is null).Order(StringComparer.Ordinal);

    /// <summary>Its part of version 2 of the database. Stations of one firmware share one schema.</summary>
    public static string Version2(Database database) => """
        CREATE TABLE last_reports (site TEXT NOT NULL, station TEXT NOT NULL, heard_t_ms BIGINT, telemetry TEXT,
            status TEXT, schema_hash TEXT, PRIMARY KEY (site, station));
        CREATE TABLE setting_schemas (site TEXT NOT NULL, hash TEXT NOT NULL, body TEXT NOT NULL,
            PRIMARY KEY (site, hash));
        """;

    public StationState? Find(string id) => _fleet.Find(id) is { } station ? Completed(station) : null;

    /// <summary>A station that was forgotten, or taken out of the site file. Null if there never was one.</summary>
    public async Task<StationState?> ReadFormerAsync(string id)
    {
        if (!Topics.IsValidId(id))
        {
            return null;
        }

        List<StationState> found = await _store.ReadAsync(sql => sql.Query(
            "SELECT config FROM stations WHERE site = @site AND station = @p0",
            row => new StationState(id, id) { Config = StationConfig.TryParse(Bytes(row, 0)) },
            id));
        return found.Select(Completed).FirstOrDefault();
    }

    public override Task StepAsync(CancellationToken stopping)
    {
        SaveChanged(isLastChance: false);
        return Task.CompletedTask;
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        SaveChanged(isLastChance: true);
    }

    private static byte[] Bytes(DbDataReader row, int column) => Encoding.UTF8.GetBytes(row.TextOrNull(column) ?? "");

    private static T? Parse<T>(DbDataReader row, int column)
        where T : class => Json.TryParse<T>(Bytes(row, column));

    // A station can send what cannot be written again, such as the number 1e999.
    private static string? TextOrNull<T>(T? message)
    {
        try
        {
            return message is null ? null : Json.Text(message);
        }
        catch (Exception failure) when (failure is ArgumentException or JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    private static string? InsertSchema(Sql sql, StationSchema schema)
    {
        if (TextOrNull(schema) is not { } body)
        {
            return null;
        }

        string hash = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(body)));
        sql.Execute(
            "INSERT INTO setting_schemas (site, hash, body) VALUES (@site, @p0, @p1) ON CONFLICT DO NOTHING",
            hash, body);
        return hash;
    }

    private static void Write(Sql sql, Dictionary<string, Report> reports)
    {
        IEnumerable<StationSchema> schemas = reports.Values.Select(report => report.Schema).OfType<StationSchema>();
        var hashes = schemas.Distinct().ToDictionary(schema => schema, schema => InsertSchema(sql, schema));
        object?[] Row(string id, Report report) =>
        [
            id, report.HeardTMs, TextOrNull(report.Telemetry), TextOrNull(report.Status),
            report.Schema is null ? null : hashes[report.Schema],
        ];
        sql.ExecuteMany(
            $"""
            INSERT INTO last_reports (site, station, heard_t_ms, telemetry, status, schema_hash)
            VALUES (@site, {Sql.Placeholders(5)}) ON CONFLICT (site, station)
            DO UPDATE SET heard_t_ms = @p1, telemetry = @p2, status = @p3, schema_hash = @p4
            """,
            reports.Select(station => Row(station.Key, station.Value)));
        sql.Execute(
            """
            DELETE FROM setting_schemas WHERE site = @site
            AND hash NOT IN (SELECT schema_hash FROM last_reports WHERE site = @site AND schema_hash IS NOT NULL)
            """);
    }

    private StationState Completed(StationState station) => _saved.GetValueOrDefault(station.Id) is { } saved
        ? station with
        {
            HeardTMs = station.HeardTMs ?? saved.HeardTMs,
            Telemetry = station.Telemetry ?? saved.Telemetry,
            Status = station.Status ?? saved.Status,
            Schema = station.Schema ?? saved.Schema,
        }
        : station;

    // A station that is online is saved once a minute, and any other as soon as it has changed.
    private void SaveChanged(bool isLastChance)
    {
        if (_store.Problem is not null)
        {
            return;
        }

        Dictionary<string, Report> changed = [];
        foreach (StationState station in Stations)
        {
            var report = new Report(station.HeardTMs, station.Telemetry, station.Status, station.Schema);
            Report saved = _saved.GetValueOrDefault(station.Id, Report.None);
            bool canWait = station.Link == StationLink.Online && report.HeardTMs - saved.HeardTMs < SaveEveryMs;
            if (report != saved && (isLastChance || !canWait))
            {
                changed[station.Id] = report;
                _saved[station.Id] = report;
            }
        }

        if (changed.Count > 0)
        {
            _store.Post(sql => Write(sql, changed));
        }
    }

    private sealed record Report(long? HeardTMs, Telemetry? Telemetry, StationStatus? Status, StationSchema? Schema)
    {
        public static readonly Report None = new(null, null, null, null);
    }
}
