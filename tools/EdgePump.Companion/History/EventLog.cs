using System.Data.Common;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using EdgePump.Companion.Audit;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.History;

/// <summary>
/// An event as stored. The station's other keys, such as <c>drop_m</c>, stand beside these in its JSON.
/// </summary>
/// <param name="TMs">When it happened; null if the station did not know the time.</param>
public sealed record StoredEvent(
    long Id,
    string Site,
    string Station,
    long Boot,
    long Seq,
    long? TMs,
    long ReceivedTMs,
    string Kind)
{
    [JsonExtensionData]
    public Dictionary<string, JsonElement> Details { get; set; } = [];
}

/// <summary>The stations' events, each stored once, and the waveforms around their pressure drops.</summary>
internal sealed class EventLog(Store store, TimeProvider time)
{
    private const string Select = "SELECT id, station, received_t_ms, payload FROM events";

    private static readonly string[] OwnKeys =
    [
        "id", "site", "station", "boot", "seq", "t_ms", "received_t_ms", "kind",
    ];

    /// <summary>Done once the event, and its entries in the audit trail, are committed.</summary>
    public Task AddAsync(StationEvent happened)
    {
        long receivedTMs = time.NowMs();
        Task writing = store.WriteAsync(sql => Insert(sql, happened, receivedTMs));

        // The broker waits for this task. It must not wait for a database that is known to be away.
        return store.Problem is { } problem ? Task.FromException(new CannotCompleteException(problem)) : writing;
    }

    public IEnumerable<StoredEvent> Page(Sql sql, PageQuery query, string? kind = null) =>
        query.Run(sql, Select, ReadStored, ("kind = @", kind));

    public Task<List<StoredEvent>> PageAsync(PageQuery query, string? kind = null) =>
        store.ReadAsync(sql => Page(sql, query, kind).ToList());

    /// <summary>Oldest first.</summary>
    public List<EventKey> NewestKeys(int count) =>
        store.Read(sql =>
            new PageQuery { NewestFirst = true, Limit = count }
                .Run(sql, "SELECT station, boot, seq FROM events", row => new EventKey(
                    row.GetString(0), row.GetInt64(1), row.GetInt64(2)))
                .Reverse()
                .ToList());

    public List<StationEvent> Since(long tMs) =>
        store.Read(sql => sql.Query($"{Select} WHERE site = @site AND t_ms >= @p0 ORDER BY t_ms", Read, tMs));

    public void AddWaveform(string station, WaveformPiece piece)
    {
        long receivedTMs = time.NowMs();
        store.Post(sql => sql.Execute(
            $"""
            INSERT INTO waveforms (site, station, boot, seq, piece, received_t_ms, payload)
            VALUES (@site, {Sql.Placeholders(6)}) ON CONFLICT DO NOTHING
            """,
            station, piece.Boot, piece.Seq, piece.Piece, receivedTMs, Json.Text(piece)));
    }

    public List<WaveformPiece> WaveformPieces(EventKey drop) => store.Read(sql => sql.Query(
        "SELECT payload FROM waveforms WHERE site = @site AND station = @p0 AND boot = @p1 AND seq = @p2",
        row => Json.Parse<WaveformPiece>(row.GetString(0)),
        drop.Station, drop.Boot, drop.Seq));

    /// <summary>Empty when none was stored.</summary>
    public Task<List<WaveformSample>> WaveformAsync(EventKey drop) =>
        Task.Run(() => WaveformPiece.Join(WaveformPieces(drop)));

    /// <summary>Exempts these drops' waveforms from retention, also those that have yet to come.</summary>
    public void KeepWaveforms(IReadOnlyList<EventKey> drops) => store.Post(sql => sql.ExecuteMany(
        "INSERT INTO burst_drops (site, station, boot, seq) VALUES (@site, @p0, @p1, @p2) ON CONFLICT DO NOTHING",
        drops.Select(drop => new object?[] { drop.Station, drop.Boot, drop.Seq })));

    public Task DeleteWaveformsAsync(long beforeTMs) => store.WriteAsync(sql => sql.Execute(
        """
        DELETE FROM waveforms WHERE site = @site AND received_t_ms < @p0
        AND (station, boot, seq) NOT IN (SELECT station, boot, seq FROM burst_drops WHERE site = @site)
        """,
        beforeTMs));

    private static void Insert(Sql sql, StationEvent happened, long receivedTMs)
    {
        long tMs = happened.TMs ?? receivedTMs;
        int added = sql.Execute(
            $"""
            INSERT INTO events (site, id, station, boot, seq, t_ms, received_t_ms, kind, payload)
            VALUES (@site, (SELECT COALESCE(MAX(id), 0) + 1 FROM events WHERE site = @site), {Sql.Placeholders(7)})
            ON CONFLICT (site, station, boot, seq) DO NOTHING
            """,
            happened.Station,
            happened.Key.Boot,
            happened.Key.Seq,
            tMs,
            receivedTMs,
            happened.Kind,
            happened.Payload.GetRawText());
        if (added > 0)
        {
            StationAudit.EntriesOf(happened, tMs).ForEach(entry => AuditTrail.Insert(sql, entry));
        }
    }

    private static StationEvent Read(DbDataReader row) =>
        StationEvent.TryParse(row.GetString(1), Encoding.UTF8.GetBytes(row.GetString(3)))!;

    private StoredEvent ReadStored(DbDataReader row)
    {
        StationEvent happened = Read(row);
        var stored = new StoredEvent(
            row.GetInt64(0), store.Site, happened.Station, happened.Key.Boot, happened.Key.Seq, happened.TMs,
            row.GetInt64(2), happened.Kind);
        foreach (JsonProperty detail in happened.Payload.EnumerateObject())
        {
            // A command's event has an id of its own.
            string key = detail.Name == "id" ? "request_id" : detail.Name;
            if (!OwnKeys.Contains(key))
            {
                stored.Details[key] = detail.Value;
            }
        }

        return stored;
    }
}
