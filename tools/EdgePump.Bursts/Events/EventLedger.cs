namespace EdgePump.Bursts.Events;

/// <summary>
/// Keeps events' ids and revisions while their drops are regrouped: reopen the recent events, record each group anew,
/// close. A group takes the id of the event it shares a drop with, and is judged again only if its evidence changed.
/// </summary>
internal sealed class EventLedger
{
    private readonly List<Entry> _entries = [];
    private readonly List<PressureEvent> _changed = [];
    private List<Entry> _reopened = [];
    private int _lastId;

    public IReadOnlyList<PressureEvent> Events => [.. _entries.Select(entry => entry.Event)];

    /// <summary>
    /// Reopens the events from this time on, and gives the later drops that stay with earlier events.
    /// </summary>
    public HashSet<Arrival> Reopen(double fromS)
    {
        int first = _entries.FindLastIndex(entry => entry.Event.TimeS < fromS) + 1;
        _reopened = _entries[first..];
        _entries.RemoveRange(first, _reopened.Count);
        return
        [
            .. _entries
                .Where(entry => entry.Event.Arrivals[^1].TimeS >= fromS)
                .SelectMany(entry => entry.Event.Arrivals),
        ];
    }

    public IEnumerable<PressureEvent> Before(double timeS, double spanS) =>
        _entries[(_entries.FindLastIndex(entry => entry.Event.TimeS < timeS - spanS) + 1)..]
            .Select(entry => entry.Event);

    /// <summary>
    /// Whether these drops were reported before. If they are not recorded again now, that event is withdrawn.
    /// </summary>
    public bool HasReopened(IReadOnlyList<Arrival> group) =>
        _reopened.Exists(entry => entry.Event.Arrivals.Intersect(group).Any());

    public void Record(Evidence evidence, Cause? cause, Func<PressureEvent> judge)
    {
        Entry? old = _reopened.TakeWhile(entry => entry.Event.TimeS <= evidence.Arrivals[^1].TimeS)
            .Where(entry => entry.Event.Arrivals.Intersect(evidence.Arrivals).Any())
            .MaxBy(entry => entry.Event.Arrivals.Intersect(evidence.Arrivals).Count());
        if (old is not null)
        {
            _reopened.Remove(old);
        }

        if (old is not null && old.Cause == cause && SaysNothingNew(evidence, old))
        {
            _entries.Add(old);
            return;
        }

        PressureEvent judged = judge() with
        {
            Id = old?.Event.Id ?? ++_lastId,
            Revision = (old?.Event.Revision ?? 0) + 1,
        };
        _entries.Add(new Entry(judged, evidence, cause));
        _changed.Add(judged);
    }

    /// <summary>The new and revised events, and those whose drops all went to others.</summary>
    public IReadOnlyList<PressureEvent> Close()
    {
        List<PressureEvent> changed =
        [
            .. _changed,
            .. _reopened
                .Select(entry => entry.Event)
                .Select(old => new PressureEvent(
                    old.Id, old.Revision + 1, PressureEventKind.Withdrawn, old.Arrivals,
                    "Later reports made it part of another event.")),
        ];
        _changed.Clear();
        _reopened.Clear();
        return changed;
    }

    public void ForgetBefore(double timeS) => _entries.RemoveAll(entry => entry.Event.TimeS < timeS);

    // Waveforms are forgotten before their events are, which must not undo a refined answer.
    private static bool SaysNothingNew(Evidence evidence, Entry old) =>
        evidence.Arrivals.SequenceEqual(old.Evidence.Arrivals) && (old.Cause is not null
            || (evidence.SilentSensors.SequenceEqual(old.Evidence.SilentSensors)
            && !evidence.Waveforms.Except(old.Evidence.Waveforms).Any()));

    private sealed record Entry(PressureEvent Event, Evidence Evidence, Cause? Cause);
}
