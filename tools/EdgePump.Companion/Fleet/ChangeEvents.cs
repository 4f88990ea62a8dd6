using System.Text;
using System.Text.Json;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Fleet;

/// <summary>
/// What the stored <c>config_change</c> events say of the revisions that led to one snapshot: who made each and when,
/// and the values of those that the companion missed. They are worked out when they are read, because an event may
/// arrive long after its <c>config</c> message.
/// </summary>
internal sealed class ChangeEvents
{
    private const int MaxEvents = 1000;
    private const int MaxByLength = 100;

    private readonly SettingsSnapshot _snapshot;
    private readonly SettingsSnapshot? _previous;
    private readonly ILookup<long?, StationEvent> _byRevision;

    /// <param name="previous">The snapshot before this one, if there is one.</param>
    public ChangeEvents(Sql sql, string station, SettingsSnapshot snapshot, SettingsSnapshot? previous)
    {
        _snapshot = snapshot;
        _previous = previous;
        _byRevision = (snapshot.IsMigrated ? [] : Read(sql, station)).ToLookup(RevisionOf);
    }

    /// <summary>Whether any event says that the snapshot's own revision was made at this station.</summary>
    public bool TellOfSnapshot => _byRevision.Contains(_snapshot.Config.Revision);

    /// <summary>The snapshot's own revision, and then those before it that only the events tell of.</summary>
    public List<SettingsRevision> RevisionsNewestFirst()
    {
        bool countsOn = _previous?.Series == _snapshot.Series;
        long lowest = countsOn ? _previous!.Config.Revision + 1 : 0;
        List<SettingsRevision> revisions = [];
        IReadOnlyDictionary<string, JsonElement>? values = _snapshot.Config.Values;
        for (long revision = _snapshot.Config.Revision; revision >= lowest && values is not null; revision--)
        {
            List<StationEvent> events = EventsThatMade(revision, values);
            revisions.Add(ToRevision(revision, values, events.FirstOrDefault()));
            values = events.Count > 0 ? Undo(events, values) : null;
        }

        // Undoing every change must lead back to the snapshot before, or an event is missing.
        bool isConfirmed = countsOn && values is not null && SettingsSnapshots.Agree(_previous!.Config.Values, values);
        RevisionSource source = isConfirmed ? RevisionSource.Rebuilt : RevisionSource.Unconfirmed;
        return [revisions[0], .. revisions.Skip(1).Select(revision => revision with { Source = source })];
    }

    private static long? RevisionOf(StationEvent change) => change.Payload.IntegerAt("revision");

    private static IEnumerable<SettingDifference> ChangesOf(StationEvent change)
    {
        if (change.Payload.Member("changes") is not { ValueKind: JsonValueKind.Array } entries)
        {
            return [];
        }

        return entries.EnumerateArray().Select(entry =>
            new SettingDifference(entry.TextAt("name") ?? "", entry.Member("old"), entry.Member("new")));
    }

    private static bool LeadsTo(SettingDifference change, IReadOnlyDictionary<string, JsonElement> values) =>
        change is { Old: not null, New: { } changed }
        && values.TryGetValue(change.Name, out JsonElement value)
        && JsonElement.DeepEquals(changed, value);

    private static Dictionary<string, JsonElement> Undo(
        List<StationEvent> events, IReadOnlyDictionary<string, JsonElement> values)
    {
        var before = values.ToDictionary();
        foreach (SettingDifference change in events.SelectMany(ChangesOf))
        {
            before[change.Name] = change.Old!.Value;
        }

        return before;
    }

    // A station sends its events in order, so none that matters comes after that of a later revision.
    private List<StationEvent> Read(Sql sql, string station)
    {
        IEnumerable<(long Id, StationEvent Change)> stored = sql.Stream(
            $"""
            SELECT id, payload FROM events WHERE site = @site AND station = @p0 AND kind = 'config_change' AND id > @p1
            ORDER BY id LIMIT {MaxEvents}
            """,
            row => (row.GetInt64(0), StationEvent.TryParse(station, Encoding.UTF8.GetBytes(row.GetString(1)))!),
            station,
            _previous?.LastEventId ?? 0);
        return [.. stored.TakeWhile(row => !IsLater(row.Id, row.Change)).Select(row => row.Change)];
    }

    private bool IsLater(long eventId, StationEvent change) =>
        eventId > _snapshot.LastEventId && RevisionOf(change) > _snapshot.Config.Revision;

    // Another board may have had the same revision, so the events must fit the values.
    private List<StationEvent> EventsThatMade(long revision, IReadOnlyDictionary<string, JsonElement> values) =>
        _byRevision[revision]
            .GroupBy(change => change.Key.Boot)
            .Select(ofOneBoot => ofOneBoot.ToList())
            .FirstOrDefault(events => events.SelectMany(ChangesOf).All(change => LeadsTo(change, values)))
        ?? [];

    private SettingsRevision ToRevision(
        long revision, IReadOnlyDictionary<string, JsonElement> values, StationEvent? cause) => new()
        {
            Number = _snapshot.Series + revision,
            Revision = revision,
            TMs = cause?.TMs ?? (revision == _snapshot.Config.Revision ? _snapshot.HeardTMs : null),
            By = cause?.Text("by") is { Length: > 0 } by ? PlainText.Line(by, MaxByLength) : null,
            Commissioned = SettingsSnapshots.IsCommissioned(values),
            Values = values,
        };
}
