namespace EdgePump.Bursts.Events;

/// <summary>
/// Keeps the pressure events found so far, and holds their ids and revision numbers steady when late reports cause the
/// arrivals to be grouped again.
/// </summary>
/// <remarks>
/// An update has three steps: <see cref="Reopen"/> the recent events, <see cref="Record"/> each group of arrivals, and
/// <see cref="Close"/>. A group takes the id of the reopened event with which it shares the most arrivals, and is
/// classified again only if something has changed. A reopened event that no group takes over is withdrawn.
/// </remarks>
internal sealed class EventHistory
{
    private readonly List<Entry> _entries = [];
    private readonly List<PressureEvent> _changed = [];
    private List<Entry> _reopened = [];
    private int _lastId;

    /// <summary>The latest revision of each event, in order of time.</summary>
    public IReadOnlyList<PressureEvent> Events => [.. _entries.Select(entry => entry.Event)];

    /// <summary>Reopens the events that begin at or after this time.</summary>
    /// <returns>The arrivals of earlier events that last beyond that time. They must not be grouped again.</returns>
    public HashSet<Arrival> Reopen(double fromS)
    {
        int first = IndexOfFirstFrom(fromS);
        _reopened = _entries[first..];
        _entries.RemoveRange(first, _reopened.Count);
        return [.. Events.Where(each => each.Arrivals[^1].TimeS >= fromS).SelectMany(each => each.Arrivals)];
    }

    /// <summary>The events from this time on, without those that are reopened.</summary>
    public IEnumerable<PressureEvent> Since(double fromS) =>
        _entries[IndexOfFirstFrom(fromS)..].Select(entry => entry.Event);

    /// <summary>Whether any of these arrivals belongs to a reopened event.</summary>
    public bool OverlapsReopenedEvent(IReadOnlyList<Arrival> arrivals) =>
        _reopened.Exists(entry => entry.SharedCount(arrivals) > 0);

    /// <summary>Records one group of arrivals as a new, a revised or an unchanged event.</summary>
    /// <param name="cause">What explains it without locating it, if anything does.</param>
    /// <param name="classify">Makes the event. That can take seconds, so it is not called for an unchanged one.</param>
    public void Record(EventObservations observed, NonBurstCause? cause, Func<PressureEvent> classify)
    {
        Entry? previous = _reopened
            .TakeWhile(entry => entry.Event.TimeS <= observed.Arrivals[^1].TimeS)
            .Where(entry => entry.SharedCount(observed.Arrivals) > 0)
            .MaxBy(entry => entry.SharedCount(observed.Arrivals));
        if (previous is not null)
        {
            _reopened.Remove(previous);
            if (IsUnchanged(previous, observed, cause))
            {
                _entries.Add(previous);
                return;
            }
        }

        PressureEvent classified = classify();
        if (previous is null)
        {
            _lastId++;
            classified = classified with { Id = _lastId, Revision = 1 };
        }
        else
        {
            classified = classified with { Id = previous.Event.Id, Revision = previous.Event.Revision + 1 };
        }

        _entries.Add(new Entry(classified, observed, cause));
        _changed.Add(classified);
    }

    /// <summary>Ends an update, and returns the new, the revised and the withdrawn events.</summary>
    public IReadOnlyList<PressureEvent> Close()
    {
        List<PressureEvent> changed = [.. _changed, .. _reopened.Select(entry => Withdraw(entry.Event))];
        _changed.Clear();
        _reopened.Clear();
        return changed;
    }

    public void ForgetBefore(double timeS) => _entries.RemoveAll(entry => entry.Event.TimeS < timeS);

    private static PressureEvent Withdraw(PressureEvent old) => new(
        old.Id,
        old.Revision + 1,
        PressureEventKind.Withdrawn,
        old.Arrivals,
        "Later reports made it part of another event.");

    private static bool IsUnchanged(Entry previous, EventObservations observed, NonBurstCause? cause)
    {
        if (previous.Cause != cause || !observed.Arrivals.SequenceEqual(previous.Observed.Arrivals))
        {
            return false;
        }

        // An event with a known cause is not located, so silent sensors and waveforms do not matter to it.
        if (cause is not null)
        {
            return true;
        }

        // Only added waveforms count. They are forgotten before their events are, which must not undo a good answer.
        bool hasNewWaveforms = observed.Waveforms.Except(previous.Observed.Waveforms).Any();
        return !hasNewWaveforms && observed.SilentSensors.SequenceEqual(previous.Observed.SilentSensors);
    }

    private int IndexOfFirstFrom(double fromS) => _entries.FindLastIndex(entry => entry.Event.TimeS < fromS) + 1;

    private sealed record Entry(PressureEvent Event, EventObservations Observed, NonBurstCause? Cause)
    {
        public int SharedCount(IReadOnlyList<Arrival> arrivals) => Event.Arrivals.Intersect(arrivals).Count();
    }
}
