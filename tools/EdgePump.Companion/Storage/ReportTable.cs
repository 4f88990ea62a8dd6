using System.Collections.Concurrent;
using System.Data.Common;

namespace EdgePump.Companion.Storage;

/// <summary>Something the companion concludes and later revises: an alarm or a burst.</summary>
internal interface IReport
{
    long Id { get; }

    /// <summary>Rises with each change, so a reader can tell the newer of two copies.</summary>
    int Revision { get; }

    long TMs { get; }

    long ChangedTMs { get; }
}

/// <summary>
/// The stored alarms, or the stored bursts. A row holds the latest revision of one report as JSON, the columns that it
/// is searched by, and the revision that the webhook last delivered. The table also remembers the revisions that
/// the database has not confirmed, so that they can be saved elsewhere and written again.
/// </summary>
internal sealed class ReportTable<T>(Store store, string table)
    where T : class, IReport
{
    private readonly ConcurrentDictionary<long, Entry> _unstored = new();
    private readonly string _select = $"SELECT body FROM {table}";
    private readonly string _upsert = $"""
        INSERT INTO {table} (site, id, revision, t_ms, changed_t_ms, station, is_open, body, delivered_revision)
        VALUES (@site, {Sql.Placeholders(7)}, 0)
        ON CONFLICT (site, id) DO UPDATE
        SET revision = @p1, t_ms = @p2, changed_t_ms = @p3, station = @p4, is_open = @p5, body = @p6
        """;

    /// <summary>The reports whose latest revision may not have reached the database yet.</summary>
    public IReadOnlyList<T> Unstored => [.. _unstored.Values.Select(entry => entry.Report).OrderBy(each => each.Id)];

    public long LastId() => store.Read(sql => sql.Integer($"SELECT MAX(id) FROM {table} WHERE site = @site")) ?? 0;

    /// <summary>Stores the report in the background, in place of its earlier revision.</summary>
    public void Save(T report, string? station, bool isOpen)
    {
        _unstored[report.Id] = new Entry(report, station, isOpen);
        store.Post(sql => sql.Execute(_upsert, Row(report, station, isOpen)));
    }

    /// <summary>Stores the report, unless this revision or a later one is stored already.</summary>
    public void SaveIfNewer(Sql sql, T report, string? station, bool isOpen) =>
        sql.Execute($"{_upsert} WHERE {table}.revision < @p1", Row(report, station, isOpen));

    /// <summary>
    /// Writes the <see cref="Unstored"/> again, and takes them off that list if it works. A flush would prove nothing,
    /// because the store drops posted writes when too many wait.
    /// </summary>
    public async Task ConfirmAsync()
    {
        KeyValuePair<long, Entry>[] unstored = _unstored.ToArray();
        if (unstored.Length == 0)
        {
            return;
        }

        Task write = store.WriteAsync(sql =>
        {
            foreach ((_, Entry entry) in unstored)
            {
                SaveIfNewer(sql, entry.Report, entry.Station, entry.IsOpen);
            }
        });
        await write.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (write.IsCompletedSuccessfully)
        {
            // This leaves an entry that has been replaced meanwhile.
            Array.ForEach(unstored, each => _unstored.TryRemove(each));
        }
    }

    public IEnumerable<T> Page(Sql sql, PageQuery query, bool? isOpen = null) =>
        query.Run(sql, _select, ReadReport, ("is_open = @", isOpen is { } open ? ToInteger(open) : null));

    public Task<List<T>> PageAsync(PageQuery query, bool? isOpen = null) =>
        store.ReadAsync(sql => Page(sql, query, isOpen).ToList());

    public T? Find(long id) => Where("id = @p0", id).FirstOrDefault();

    /// <summary>As <see cref="Find"/>, but a report that is not yet stored needs no database.</summary>
    public T? Latest(long id) => _unstored.GetValueOrDefault(id)?.Report ?? Find(id);

    public List<T> Open() => Where("is_open = 1 ORDER BY id");

    public List<T> ChangedBetween(long fromTMs, long toTMs) =>
        Where("changed_t_ms >= @p0 AND changed_t_ms < @p1 ORDER BY id", fromTMs, toTMs);

    /// <summary>For a service's start: the stored reports that changed since then, and the unstored ones.</summary>
    public List<T> ChangedSince(long fromTMs)
    {
        List<T> stored = store.IsAbsent ? [] : ChangedBetween(fromTMs, long.MaxValue);
        return [.. Unstored.UnionBy(stored, report => report.Id).OrderBy(report => report.Id)];
    }

    public List<T> Undelivered(long changedFromTMs) =>
        Where("changed_t_ms >= @p0 AND delivered_revision < revision", changedFromTMs);

    public void MarkDelivered(T report) => store.Post(sql => sql.Execute(
        $"UPDATE {table} SET delivered_revision = @p1 WHERE site = @site AND id = @p0", report.Id, report.Revision));

    private static int ToInteger(bool flag) => flag ? 1 : 0;

    private static object?[] Row(T report, string? station, bool isOpen) =>
        [report.Id, report.Revision, report.TMs, report.ChangedTMs, station, ToInteger(isOpen), Json.Text(report)];

    private static T ReadReport(DbDataReader row) => Json.Parse<T>(row.GetString(0));

    private List<T> Where(string condition, params object?[] values) =>
        store.Read(sql => sql.Query($"{_select} WHERE site = @site AND {condition}", ReadReport, values));

    private sealed record Entry(T Report, string? Station, bool IsOpen);
}
