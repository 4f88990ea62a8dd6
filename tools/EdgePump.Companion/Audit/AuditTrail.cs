using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Audit;

/// <summary>Who did what, and when.</summary>
/// <param name="Action">
/// <c>setting</c>, <c>command</c>, <c>calibration</c>, <c>acknowledge</c>, <c>note</c>, <c>shelve</c>,
/// <c>unshelve</c>, <c>test_message</c>, <c>account</c>, <c>login</c>, <c>login_failed</c>, <c>logout</c>,
/// <c>forget</c>, <c>rehearsal</c> or <c>refused</c>.
/// </param>
/// <param name="Name">The parameter, command, sensor, alarm or account.</param>
public sealed record AuditEntry(
    long TMs, string By, string Action,
    string? Station = null, string? Name = null, string? Old = null, string? New = null, string? Detail = null)
{
    public long Id { get; init; }
}

/// <summary>
/// The stored record of who changed, commanded or acknowledged what. Entries are never changed or deleted.
/// </summary>
internal sealed class AuditTrail(Store store)
{
    private const int MaxTextLength = 1000;

    /// <summary>
    /// Adds the entry within the caller's transaction, so that it is stored together with the change itself.
    /// </summary>
    public static void Insert(Sql sql, AuditEntry entry) =>
        sql.Execute(
            $"""
            INSERT INTO audit (site, id, t_ms, actor, action, station, name, old_value, new_value, detail)
            VALUES (@site, (SELECT COALESCE(MAX(id), 0) + 1 FROM audit WHERE site = @site), {Sql.Placeholders(8)})
            """,
            entry.TMs,
            Line(entry.By),
            entry.Action,
            Line(entry.Station),
            Line(entry.Name),
            Line(entry.Old),
            Line(entry.New),
            Line(entry.Detail));

    public static IEnumerable<AuditEntry> Page(
        Sql sql, PageQuery query, string? action = null, AuditSearch? search = null) =>
        query.Run(
            sql,
            "SELECT t_ms, actor, action, station, name, old_value, new_value, detail, id FROM audit",
            row => new AuditEntry(
                row.GetInt64(0), row.GetString(1), row.GetString(2), row.TextOrNull(3), row.TextOrNull(4),
                row.TextOrNull(5), row.TextOrNull(6), row.TextOrNull(7))
            {
                Id = row.GetInt64(8),
            },
            ("action = @", action),
            (search?.Condition ?? "", search?.Pattern));

    /// <summary>Stores the entry in the background.</summary>
    public void Add(AuditEntry entry) => store.Append(sql => Insert(sql, entry));

    public Task<List<AuditEntry>> PageAsync(PageQuery query, string? action = null, AuditSearch? search = null) =>
        store.ReadAsync(sql => Page(sql, query, action, search).ToList());

    private static string? Line(string? text) => text is null ? null : PlainText.Line(text, MaxTextLength);
}
