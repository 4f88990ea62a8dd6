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

/// <summary>
/// Stores and reads the stations' events, and the waveforms around their pressure drops. An event is identified by its
/// station, boot and sequence number, so one that is sent twice is stored once.
/// </summary>
internal sealed class EventLog(Store store, TimeProvider time)
{
    private const string Select = "SELECT id, station, received_t_ms, payload FROM events";

    private static readonly string[] ReservedKeys =
    [
        "id", "site", "station", "boot", "seq", "t_ms", "received_t_ms", "kind",
    ];

    /// <summary>Completes once the event, and its entries in the audit trail, are committed.</summary>
    public Task AddAsync(StationEvent stationEvent)
    {
        long receivedTMs = time.NowMs();
        Task writing = store.WriteAsync(sql => Insert(sql, stationEvent, receivedTMs));

        // The broker waits for this task. It must not wait for a database that is known to be down.
        return store.Problem is { } problem ? Task.FromException(new CannotCompleteException(problem)) : writing;
    }

    /// <summary>
    /// Has an absent store hold the event. The services that take over then find it stored, and do not raise its alarm
    /// again when the station resends it.
    /// </summary>
    public void Hold(StationEvent stationEvent)
    {
        long receivedTMs = time.NowMs();
        store.Append(sql => Insert(sql, stationEvent, receivedTMs));
    }

    public IEnumerable<StoredEvent> Page(Sql sql, PageQuery query, string? kind = null) =>
        query.Run(sql, Select, ReadStored, ("kind = @", kind));

    public Task<List<StoredEvent>> PageAsync(PageQuery query, string? kind = null) =>
        store.ReadAsync(sql => Page(sql, query, kind).ToList());

    /// <summary>The keys of the latest events, oldest first.</summary>
    public List<EventKey> NewestKeys(int count)
    {
        static EventKey ReadKey(DbDataReader row) => new(row.GetString(0), row.GetInt64(1), row.GetInt64(2));
        return store.ReadAtStart(sql =>
            PageQuery.Newest(count).Run(sql, "SELECT station, boot, seq FROM events", ReadKey).Reverse().ToList());
    }

    public List<StationEvent> Since(long tMs) =>
        store.ReadAtStart(sql => sql.Query($"{Select} WHERE site = @site AND t_ms >= @p0 ORDER BY t_ms", Read, tMs));

    public void AddWaveform(string station, WaveformPiece piece)
    {
        long receivedTMs = time.NowMs();
        store.Append(sql => sql.Execute(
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

    /// <summary>The pressure samples around a drop. Empty when none were stored.</summary>
    public Task<List<WaveformSample>> WaveformAsync(EventKey drop) =>
        Task.Run(() => WaveformPiece.Join(WaveformPieces(drop)));

    /// <summary>Exempts these drops' waveforms from retention, also those that have yet to come.</summary>
    public void KeepWaveforms(IReadOnlyList<EventKey> drops) => store.Append(sql => sql.ExecuteMany(
        "INSERT INTO burst_drops (site, station, boot, seq) VALUES (@site, @p0, @p1, @p2) ON CONFLICT DO NOTHING",
        drops.Select(drop => new object?[] { drop.Station, drop.Boot, drop.Seq })));

    /// <summary>Deletes the older waveforms, except those that belong to a burst.</summary>
    public Task DeleteWaveformsAsync(long beforeTMs) => store.WriteAsync(sql => sql.Execute(
        """
        DELETE FROM waveforms WHERE site = @site AND received_t_ms < @p0
        AND (station, boot, seq) NOT IN (SELECT station, boot, seq FROM burst_drops WHERE site = @site)
        """,
        beforeTMs));

    private static void Insert(Sql sql, StationEvent stationEvent, long receivedTMs)
    {
        long tMs = stationEvent.TMs ?? receivedTMs;
        int added = sql.Execute(
            $"""
            INSERT INTO events (site, id, station, boot, seq, t_ms, received_t_ms, kind, payload)
            VALUES (@site, (SELECT COALESCE(MAX(id), 0) + 1 FROM events WHERE site = @site), {Sql.Placeholders(7)})
            ON CONFLICT (site, station, boot, seq) DO NOTHING
            """,
            stationEvent.Station,
            stationEvent.Key.Boot,
            stationEvent.Key.Seq,
            tMs,
            receivedTMs,
            stationEvent.Kind,
            stationEvent.Payload.GetRawText());
        if (added > 0)
        {
            StationAudit.EntriesOf(stationEvent, tMs).ForEach(entry => AuditTrail.Insert(sql, entry));
            Recordings.Announce(sql, stationEvent, receivedTMs);
        }
    }

    private static StationEvent Read(DbDataReader row) =>
        StationEvent.TryParse(row.GetString(1), Encoding.UTF8.GetBytes(row.GetString(3)))!;

    private StoredEvent ReadStored(DbDataReader row)
    {
        StationEvent stationEvent = Read(row);
        var stored = new StoredEvent(
            row.GetInt64(0), store.Site, stationEvent.Station, stationEvent.Key.Boot, stationEvent.Key.Seq,
            stationEvent.TMs, row.GetInt64(2), stationEvent.Kind);

        // The event of a command or of a recording has an id of its own.
        string ownIdKey = stationEvent.Kind == Recordings.EventKind ? "recording_id" : "request_id";
        foreach (JsonProperty detail in stationEvent.Payload.EnumerateObject())
        {
            string key = detail.Name == "id" ? ownIdKey : detail.Name;
            if (!ReservedKeys.Contains(key))
            {
                stored.Details[key] = detail.Value;
            }
        }

        return stored;
    }
}
