using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Live;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Fleet;

/// <summary>
/// The site's stations, and the latest telemetry, status and settings of each. The list of stations and their settings
/// are stored, so they survive a restart. Any thread may use it.
/// </summary>
internal sealed class FleetState
{
    public const int MaxStations = 20_000;

    private const int MaxSchemas = 64;
    private const int MaxStatusBytes = 1024;
    private const int MaxConfigBytes = 32 * 1024;

    private readonly Site _site;
    private readonly Store _store;
    private readonly TimeProvider _time;
    private readonly ConcurrentDictionary<string, StationState> _stations = new(StringComparer.Ordinal);
    private readonly ConcurrentDictionary<string, bool> _forgotten = new(StringComparer.Ordinal);
    private readonly ConcurrentDictionary<string, StationSchema?> _schemasByHash = new(StringComparer.Ordinal);

    /// <param name="known">Gives the stations while the store is absent.</param>
    public FleetState(Site site, Store store, TimeProvider time, KnownSiteFile? known = null)
    {
        _site = site;
        _store = store;
        _time = time;
        KnownSite? copy = store.IsAbsent ? known?.Loaded : null;
        IReadOnlyList<string> forgotten = copy?.ForgottenStations ?? store.ReadAtStart(sql => sql.Query(
            "SELECT station FROM stations WHERE site = @site AND is_forgotten = 1", row => row.GetString(0)));
        forgotten.ToList().ForEach(id => _forgotten[id] = true);
        foreach (SiteStation listed in site.Stations)
        {
            Add(new StationState(listed.Id, listed.Name ?? listed.Id));
        }

        copy?.Stations.ToList().ForEach(id => Admit(id));
        List<(string Id, string? Config)> stored = store.ReadAtStart(sql => sql.Query(
            "SELECT station, config FROM stations WHERE site = @site AND is_forgotten = 0",
            row => (row.GetString(0), row.TextOrNull(1))));
        foreach ((string id, string? json) in stored)
        {
            if (site.AcceptsAnyStation)
            {
                _stations.TryAdd(id, new StationState(id, id));
            }

            StationConfig? config = json is null ? null : StationConfig.TryParse(Encoding.UTF8.GetBytes(json));
            Update(id, state => state with { Config = config });
        }
    }

    /// <summary>The live feed, on the broker's threads: a listener must be quick.</summary>
    public event Action<string, Telemetry>? TelemetryReceived;

    public event Action<string, StationStatus>? StatusReceived;

    public event Action<string, StationConfig>? ConfigReceived;

    /// <summary>Raised with the id of a station whose messages the site does not accept.</summary>
    public event Action<string>? StationRejected;

    /// <summary>In the order of their ids.</summary>
    public IReadOnlyList<StationState> Stations
    {
        get
        {
            long nowMs = _time.NowMs();
            return _stations.Values
                .Select(state => AsOf(state, nowMs))
                .OrderBy(state => state.Id, StringComparer.Ordinal)
                .ToList();
        }
    }

    public IReadOnlyList<string> ForgottenIds => [.. _forgotten.Keys.Order(StringComparer.Ordinal)];

    public StationState? Find(string id) =>
        _stations.GetValueOrDefault(id) is { } state ? AsOf(state, _time.NowMs()) : null;

    /// <summary>Whether the site accepts this station's messages. A new one joins the fleet.</summary>
    public bool Admit(string id)
    {
        if (_stations.ContainsKey(id))
        {
            return true;
        }

        if (!_site.AcceptsAnyStation || _stations.Count >= MaxStations)
        {
            StationRejected?.Invoke(id);
            return false;
        }

        Add(new StationState(id, id));
        return true;
    }

    /// <summary>Takes a station out of the fleet until it reports again. Its history stays.</summary>
    public void Forget(string id)
    {
        _stations.TryRemove(id, out _);
        _forgotten[id] = true;
        _store.Append(sql =>
            sql.Execute("UPDATE stations SET is_forgotten = 1 WHERE site = @site AND station = @p0", id));
    }

    /// <summary>Subscribes to the stations' telemetry, status, settings and parameter schemas.</summary>
    public void Follow(StationFeed feed)
    {
        feed.IsForgotten = _forgotten.ContainsKey;
        feed.TelemetryReceived += OnTelemetry;
        feed.On(
            Topics.Status,
            payload => payload.Length <= MaxStatusBytes ? Json.TryParse<StationStatus>(payload) : null,
            OnStatus);
        feed.On(
            Topics.Config,
            payload => payload.Length <= MaxConfigBytes ? StationConfig.TryParse(payload) : null,
            OnConfig);
        feed.On(Topics.ConfigSchema, ParseSchema, (id, schema) => Update(id, state => state with { Schema = schema }));
    }

    // A set-back clock is noted, or a dead station would be online again when the clock reaches its last telemetry.
    private StationState AsOf(StationState state, long nowMs)
    {
        if (state.SilentSinceTMs > nowMs + StationState.StaleAfterMs)
        {
            StationState noted = state with { SetBackTMs = nowMs };
            _stations.TryUpdate(state.Id, noted, state);
            return noted.AsOf(nowMs);
        }

        return state.AsOf(nowMs);
    }

    private void Add(StationState state)
    {
        if (_stations.TryAdd(state.Id, state))
        {
            _forgotten.TryRemove(state.Id, out _);
            _store.Append(sql => sql.Execute(
                "INSERT INTO stations (site, station, is_forgotten) VALUES (@site, @p0, 0) "
                + "ON CONFLICT (site, station) DO UPDATE SET is_forgotten = 0",
                state.Id));
        }
    }

    private void OnTelemetry(string id, Telemetry telemetry)
    {
        long nowMs = _time.NowMs();
        Update(id, state => state with
        {
            Telemetry = telemetry,
            HeardTMs = nowMs,
            SetBackTMs = null,
            HasDisconnected = false,
        });
        TelemetryReceived?.Invoke(id, telemetry);
    }

    private void OnStatus(string id, StationStatus status)
    {
        Update(id, state => state with { Status = status, HasDisconnected = !status.Online });
        StatusReceived?.Invoke(id, status);
    }

    // Stored, so that the settings of a dead board can still be read.
    private void OnConfig(string id, StationConfig config)
    {
        Update(id, state => state with { Config = config });
        _store.Post(sql => sql.Execute(
            "UPDATE stations SET config = @p1 WHERE site = @site AND station = @p0", id, Json.Text(config)));
        ConfigReceived?.Invoke(id, config);
    }

    // Stations of one firmware share one schema, which is by far their largest message.
    private StationSchema? ParseSchema(ReadOnlyMemory<byte> payload)
    {
        if (_schemasByHash.Count >= MaxSchemas)
        {
            _schemasByHash.Clear();
        }

        string hash = Convert.ToHexString(SHA256.HashData(payload.Span));
        return _schemasByHash.GetOrAdd(hash, _ => StationSchema.TryParse(payload));
    }

    // Compare and swap: it starts again if another thread has replaced the state meanwhile.
    private void Update(string id, Func<StationState, StationState> change)
    {
        bool isDone = false;
        while (!isDone && _stations.TryGetValue(id, out StationState? state))
        {
            isDone = _stations.TryUpdate(id, change(state), state);
        }
    }
}
