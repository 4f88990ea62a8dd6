using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using EdgePump.Companion.Live;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Fleet;

/// <summary>Which stations the site has, and the last that was heard of each.</summary>
internal sealed class FleetState
{
    public const int MostStations = 20_000;

    private const int MostSchemas = 64;
    private const int LargestStatusBytes = 1024;
    private const int LargestConfigBytes = 32 * 1024;

    private readonly Site _site;
    private readonly Store _store;
    private readonly TimeProvider _time;
    private readonly ConcurrentDictionary<string, StationState> _stations = new(StringComparer.Ordinal);
    private readonly ConcurrentDictionary<string, StationSchema?> _schemasByHash = new(StringComparer.Ordinal);

    public FleetState(Site site, Store store, TimeProvider time)
    {
        _site = site;
        _store = store;
        _time = time;
        foreach (SiteStation listed in site.Stations)
        {
            Add(new StationState(listed.Id, listed.Name ?? listed.Id));
        }

        foreach ((string id, string? config) in store.Read(sql => sql.Query(
            "SELECT station, config FROM stations WHERE site = @site AND is_forgotten = 0",
            row => (row.GetString(0), row.TextOrNull(1)))))
        {
            if (site.AcceptsAnyStation)
            {
                _stations.TryAdd(id, new StationState(id, id));
            }

            Change(id, state =>
                state with
                {
                    Config = config is null ? null : StationConfig.TryParse(Encoding.UTF8.GetBytes(config)),
                });
        }
    }

    /// <summary>The live feed, on the broker's threads: a listener must be quick.</summary>
    public event Action<string, Telemetry>? TelemetryReceived;

    /// <summary>Raised with the id of a station that the site does not take.</summary>
    public event Action<string>? StrangerHeard;

    /// <summary>In the order of their ids.</summary>
    public IReadOnlyList<StationState> Stations
    {
        get
        {
            long nowMs = _time.NowMs();
            return
            [
                .. _stations
                    .Values.Select(state => state.AsOf(nowMs))
                    .OrderBy(state => state.Id, StringComparer.Ordinal),
            ];
        }
    }

    public StationState? Find(string id) => _stations.GetValueOrDefault(id)?.AsOf(_time.NowMs());

    /// <summary>Whether the site takes this station's messages. A new one joins the fleet.</summary>
    public bool Admit(string id)
    {
        if (_stations.ContainsKey(id))
        {
            return true;
        }

        if (!_site.AcceptsAnyStation || _stations.Count >= MostStations)
        {
            StrangerHeard?.Invoke(id);
            return false;
        }

        Add(new StationState(id, id));
        return true;
    }

    /// <summary>Takes a station out of the fleet until it is heard again. Its history stays.</summary>
    public void Forget(string id)
    {
        _stations.TryRemove(id, out _);
        _store.Post(sql =>
            sql.Execute("UPDATE stations SET is_forgotten = 1 WHERE site = @site AND station = @p0", id));
    }

    public void Follow(StationFeed feed)
    {
        feed.TelemetryReceived += Hear;
        feed.On(
            Topics.Status,
            payload => payload.Length <= LargestStatusBytes ? Json.TryParse<StationStatus>(payload) : null,
            (id, status) => Change(id, state => state with { Status = status, HasLeft = !status.Online }));
        feed.On(
            Topics.Config,
            payload => payload.Length <= LargestConfigBytes ? StationConfig.TryParse(payload) : null,
            KeepConfig);
        feed.On(Topics.ConfigSchema, ParseSchema, (id, schema) => Change(id, state => state with { Schema = schema }));
    }

    private void Add(StationState state)
    {
        if (_stations.TryAdd(state.Id, state))
        {
            _store.Post(sql => sql.Execute(
                "INSERT INTO stations (site, station, is_forgotten) VALUES (@site, @p0, 0) "
                + "ON CONFLICT (site, station) DO UPDATE SET is_forgotten = 0",
                state.Id));
        }
    }

    private void Hear(string id, Telemetry telemetry)
    {
        long nowMs = _time.NowMs();
        Change(id, state => state with { Telemetry = telemetry, HeardTMs = nowMs, HasLeft = false });
        TelemetryReceived?.Invoke(id, telemetry);
    }

    // Stored, so that the settings of a dead board can still be read.
    private void KeepConfig(string id, StationConfig config)
    {
        Change(id, state => state with { Config = config });
        _store.Post(sql =>
            sql.Execute("UPDATE stations SET config = @p1 WHERE site = @site AND station = @p0", id, Json.Text(config))
        );
    }

    // Stations of one firmware share one schema, which is by far their largest message.
    private StationSchema? ParseSchema(ReadOnlyMemory<byte> payload)
    {
        if (_schemasByHash.Count >= MostSchemas)
        {
            _schemasByHash.Clear();
        }

        return _schemasByHash.GetOrAdd(Convert.ToHexString(SHA256.HashData(payload.Span)), _ =>
            StationSchema.TryParse(payload));
    }

    private void Change(string id, Func<StationState, StationState> change)
    {
        bool isDone = false;
        while (!isDone && _stations.TryGetValue(id, out StationState? state))
        {
            isDone = _stations.TryUpdate(id, change(state), state);
        }
    }
}
