using System.Data.Common;
using System.Text;
using System.Text.Json;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Fleet;

/// <summary>A <c>config</c> message as stored.</summary>
/// <param name="Number">The companion's number for the revision.</param>
/// <param name="HeardTMs">When it came. For a migrated one, the last change on record, if any.</param>
/// <param name="LastEventId">The newest stored event when it came, which places it among the events.</param>
/// <param name="Boot">The boot in which it came, if that is known.</param>
/// <param name="IsMigrated">Whether a database of version 1 held it, which makes it the first revision.</param>
internal sealed record SettingsSnapshot(
    long Number, long? HeardTMs, long LastEventId, StationConfig Config, long? Boot, bool IsMigrated = false)
{
    /// <summary>The number of its board's revision 0, which all that board's revisions share.</summary>
    public long Series => Number - Config.Revision;
}

/// <summary>
/// The table of every <c>config</c> message that brought something new. Numbers run in step with the board's revisions,
/// so one that was missed keeps its place. When a board's revisions start again, the numbers go on after the last.
/// </summary>
internal static class SettingsSnapshots
{
    public const string Table = "settings_revisions";

    private const long LongestSwapMs = 5 * TimeSpan.MillisecondsPerMinute;

    private const string Select =
        $"SELECT id, t_ms, last_event_id, config, boot, is_migrated FROM {Table} WHERE site = @site AND station = @p0";

    /// <summary>This part of the schema's version 2. It takes over the one config that version 1 kept.</summary>
    public static string Version2(Database database)
    {
        string revision = database is PostgresDatabase
            ? """CAST(SUBSTRING(config FROM '"revision":([0-9]{1,10})[,}]') AS BIGINT)"""
            : "json_extract(config, '$.revision')";
        return $"""
            CREATE TABLE {Table} (site TEXT NOT NULL, station TEXT NOT NULL, id BIGINT NOT NULL, t_ms BIGINT,
                boot BIGINT, last_event_id BIGINT NOT NULL, is_commissioned BIGINT NOT NULL, config TEXT NOT NULL,
                is_migrated BIGINT NOT NULL DEFAULT 0, PRIMARY KEY (site, station, id));
            CREATE INDEX events_of_settings ON events (site, station, id) WHERE kind = 'config_change';
            INSERT INTO {Table} (site, station, id, t_ms, last_event_id, is_commissioned, config, is_migrated)
            SELECT site, station, {revision},
                (SELECT MAX(t_ms) FROM events
                    WHERE site = stations.site AND station = stations.station AND kind = 'config_change'),
                (SELECT COALESCE(MAX(id), 0) FROM events WHERE site = stations.site),
                CASE WHEN config LIKE '%"station.commissioned":true%' THEN 1 ELSE 0 END, config, 1
            FROM stations WHERE {revision} BETWEEN 0 AND {int.MaxValue};
            """;
    }

    /// <summary>A board counts in 32 bits. Any other revision would spoil the numbering.</summary>
    public static bool CanStore(StationConfig config) => config.Revision is >= 0 and <= int.MaxValue;

    public static bool IsCommissioned(IReadOnlyDictionary<string, JsonElement> values) =>
        values.GetValueOrDefault("station.commissioned").ValueKind == JsonValueKind.True;

    /// <summary>Compares the parameters that both have, since an update adds some without a new revision.</summary>
    public static bool Agree(
        IReadOnlyDictionary<string, JsonElement> one, IReadOnlyDictionary<string, JsonElement> other) =>
        SettingDifference.Between(one, other).All(each => each.Old is null || each.New is null);

    /// <summary>Stores the settings unless they are known, and returns the snapshot that holds them.</summary>
    /// <param name="boot">The boot in which the station sent them, if that is known.</param>
    /// <param name="isWatchedRestart">Whether these are a boot's first settings, and none before were missed.</param>
    public static SettingsSnapshot Add(
        Sql sql, string station, StationConfig config, long? boot, long nowMs, bool isWatchedRestart = false)
    {
        SettingsSnapshot? newest = Before(sql, station, long.MaxValue);
        if (newest is not null && Agree(newest.Config, config))
        {
            AddNewParameters(sql, station, newest, config);
            return newest;
        }

        // A board is changed only through the broker, and a power cut hides one revision at most. More is a used spare.
        long mostMissed = isWatchedRestart ? 1 : long.MaxValue;
        long? ahead = config.Revision - newest?.Config.Revision;
        bool countsOn = ahead is null || (ahead > 0 && ahead <= mostMissed);
        if (!countsOn && FindRedelivered(sql, station, config, boot, newest!.Series) is { } redelivered)
        {
            return redelivered;
        }

        if (newest?.HeardTMs > nowMs - LongestSwapMs && TakeBackSwap(sql, station, config, newest) is { } swapped)
        {
            return swapped;
        }

        long series = countsOn ? newest?.Series ?? 0 : newest!.Number + 1;
        long lastEventId = sql.Integer("SELECT MAX(id) FROM events WHERE site = @site") ?? 0;
        var added = new SettingsSnapshot(series + config.Revision, nowMs, lastEventId, config, boot);
        sql.Execute(
            $"""
            INSERT INTO {Table} (site, station, id, t_ms, boot, last_event_id, is_commissioned, config)
            VALUES (@site, {Sql.Placeholders(7)})
            """,
            station, added.Number, nowMs, boot, lastEventId, IsCommissioned(config.Values) ? 1L : 0L,
            Json.Text(config));
        return added;
    }

    /// <summary>
    /// A used spare's revision may happen to follow the old board's, but no event of this station made it. If that is
    /// so of the newest snapshot, and it came at or after the time, it is numbered as another board's and returned.
    /// </summary>
    public static SettingsSnapshot? SetApartUnexplained(Sql sql, string station, long sinceTMs)
    {
        if (Before(sql, station, long.MaxValue) is not { } newest
            || !(newest.HeardTMs >= sinceTMs)
            || Before(sql, station, newest.Number) is not { } previous
            || previous.Series != newest.Series
            || new ChangeEvents(sql, station, newest, previous).TellOfSnapshot)
        {
            return null;
        }

        long number = previous.Number + 1 + newest.Config.Revision;
        sql.Execute(
            $"UPDATE {Table} SET id = @p2 WHERE site = @site AND station = @p0 AND id = @p1",
            station, newest.Number, number);
        return newest with { Number = number };
    }

    public static SettingsSnapshot? Before(Sql sql, string station, long number) =>
        First(sql, "id < @p1 ORDER BY id DESC", station, number);

    public static SettingsSnapshot? AtOrAfter(Sql sql, string station, long number) =>
        First(sql, "id >= @p1 ORDER BY id", station, number);

    public static SettingsSnapshot? FirstHeardAfter(Sql sql, string station, long tMs) =>
        First(sql, "t_ms > @p1 ORDER BY id", station, tMs);

    public static SettingsSnapshot? LastCommissioned(Sql sql, string station, long below = long.MaxValue) =>
        First(sql, "is_commissioned = 1 AND id < @p1 ORDER BY id DESC", station, below);

    /// <summary>
    /// The last commissioned settings that were made at this station. Those that a later board brought with it may be
    /// another station's, and count only if there are no others.
    /// </summary>
    public static SettingsSnapshot? LastGood(Sql sql, string station, long below = long.MaxValue)
    {
        SettingsSnapshot? last = LastCommissioned(sql, station, below);
        SettingsSnapshot? good = last;
        while (good is not null && Before(sql, station, good.Number) is { } previous && previous.Series != good.Series)
        {
            good = LastCommissioned(sql, station, good.Number);
        }

        return good ?? last;
    }

    public static SettingsSnapshot? FirstOfNextBoard(Sql sql, string station, SettingsSnapshot snapshot) =>
        sql.Stream($"{Select} AND id > @p1 ORDER BY id", Read, station, snapshot.Number)
            .FirstOrDefault(later => later.Series != snapshot.Series);

    private static SettingsSnapshot? First(Sql sql, string conditionAndOrder, params object?[] values) =>
        sql.Query($"{Select} AND {conditionAndOrder} LIMIT 1", Read, values).FirstOrDefault();

    // Within one boot a board never goes back to an earlier revision, but a broker may deliver one twice.
    private static SettingsSnapshot? FindRedelivered(
        Sql sql, string station, StationConfig config, long? boot, long series)
    {
        SettingsSnapshot? known =
            boot is null ? null : First(sql, "id = @p1 AND boot = @p2", station, series + config.Revision, boot);
        return known is not null && Agree(known.Config, config) ? known : null;
    }

    // Two boards with one id report A, B, A, B without end. Removing the second A at the second B loses no values, and
    // leaves the board that was heard last as the newest.
    private static SettingsSnapshot? TakeBackSwap(
        Sql sql, string station, StationConfig config, SettingsSnapshot newest)
    {
        if (Before(sql, station, newest.Number) is not { } other
            || !Agree(other.Config, config)
            || Before(sql, station, other.Number) is not { } original
            || !Agree(original.Config, newest.Config))
        {
            return null;
        }

        sql.Execute($"DELETE FROM {Table} WHERE site = @site AND station = @p0 AND id = @p1", station, newest.Number);
        return other;
    }

    private static bool Agree(StationConfig known, StationConfig heard) =>
        known.Revision == heard.Revision && Agree(known.Values, heard.Values);

    private static void AddNewParameters(Sql sql, string station, SettingsSnapshot known, StationConfig heard)
    {
        var values = known.Config.Values.UnionBy(heard.Values, entry => entry.Key).ToDictionary();
        if (values.Count > known.Config.Values.Count)
        {
            sql.Execute(
                $"UPDATE {Table} SET config = @p2 WHERE site = @site AND station = @p0 AND id = @p1",
                station, known.Number, Json.Text(heard with { Values = values }));
        }
    }

    private static SettingsSnapshot Read(DbDataReader row) => new(
        row.GetInt64(0),
        row.IsDBNull(1) ? null : row.GetInt64(1),
        row.GetInt64(2),
        StationConfig.TryParse(Encoding.UTF8.GetBytes(row.GetString(3)))!,
        row.IsDBNull(4) ? null : row.GetInt64(4),
        row.GetInt64(5) == 1);
}
