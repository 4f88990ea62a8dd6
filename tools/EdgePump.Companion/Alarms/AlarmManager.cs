using EdgePump.Companion.Audit;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Alarms;

/// <summary>
/// Raises, clears and acknowledges the site's alarms, and stores each change. The open alarms are held in memory, so
/// they can be raised and seen even while the store cannot be written.
/// </summary>
internal sealed partial class AlarmManager
{
    private const int MaxTextLength = 500;

    private readonly string _site;
    private readonly AuditTrail _audit;
    private readonly TimeProvider _time;
    private readonly Lock _lock = new();
    private readonly Dictionary<AlarmKey, Alarm> _open = [];
    private long _lastId;

    public AlarmManager(Store store, AuditTrail audit, TimeProvider time, ReservedFile<SavedAlarms>? file = null)
    {
        _site = store.Site;
        _audit = audit;
        _time = time;
        Table = new ReportTable<Alarm>(store, "alarms");
        SavedAlarms saved = file?.Loaded ?? new SavedAlarms([], []);
        if (store.IsAbsent)
        {
            RestoreWithoutStore(saved);
        }
        else
        {
            Restore(saved);
        }

        RestoreShelves(saved.Shelves);
    }

    /// <summary>Raised in the order of the changes, under the manager's lock: a listener must not block.</summary>
    public event Action<Alarm>? Changed;

    /// <summary>Every stored alarm, open or closed.</summary>
    public ReportTable<Alarm> Table { get; }

    /// <summary>The open alarms: first the active, then the unacknowledged, the most severe, the newest.</summary>
    public IReadOnlyList<Alarm> Open
    {
        get
        {
            lock (_lock)
            {
                return _open.Values
                    .OrderBy(alarm => !alarm.Active)
                    .ThenBy(alarm => !alarm.NeedsAcknowledgement)
                    .ThenByDescending(alarm => alarm.Severity)
                    .ThenByDescending(alarm => alarm.Id)
                    .ToList();
            }
        }
    }

    /// <summary>The alarms whose latest revision may not have reached the database yet.</summary>
    public IReadOnlyList<Alarm> Unstored => Table.Unstored;

    public Alarm? FindOpen(long id)
    {
        lock (_lock)
        {
            return _open.Values.FirstOrDefault(open => open.Id == id);
        }
    }

    /// <summary>Open or closed. Only a closed one that is already stored needs the database.</summary>
    public Alarm? Find(long id) => FindOpen(id) ?? Table.Latest(id);

    public Alarm? FindOpen(AlarmKey key)
    {
        lock (_lock)
        {
            return _open.GetValueOrDefault(key);
        }
    }

    /// <summary>
    /// Raising an active alarm again only updates its message and severity. An alarm that cleared and returns before it
    /// was acknowledged stays the same alarm, with a higher count.
    /// </summary>
    public void Raise(
        AlarmKey key,
        AlarmSeverity severity,
        string message,
        long? tMs = null,
        bool clearsOnAcknowledge = false)
    {
        message = PlainText.Line(message, MaxTextLength);
        lock (_lock)
        {
            if (_open.GetValueOrDefault(key) is not { } old)
            {
                _lastId++;
                var raised = new Alarm(
                    _lastId, _site, key.Kind, key.Station, key.Subject, severity, message, tMs ?? _time.NowMs());
                Publish(raised with { ClearsOnAcknowledge = clearsOnAcknowledge });
            }
            else if (!old.Active || old.Message != message || old.Severity != severity)
            {
                Alarm active = old.Active ? old : old.ReturnedAt(tMs ?? _time.NowMs());
                Publish(active with { Message = message, Severity = severity });
            }
        }
    }

    /// <summary>
    /// Lists an alarm that is reported only after it has ended, so that someone still sees and acknowledges it. It does
    /// nothing while the same alarm is active.
    /// </summary>
    public void AddEnded(AlarmKey key, AlarmSeverity severity, string message, long tMs, long clearedTMs)
    {
        message = PlainText.Line(message, MaxTextLength);
        lock (_lock)
        {
            if (_open.GetValueOrDefault(key) is not { } old)
            {
                _lastId++;
                var ended = new Alarm(_lastId, _site, key.Kind, key.Station, key.Subject, severity, message, tMs);
                Publish(ended with { ClearedTMs = clearedTMs });
            }
            else if (old.ClearedTMs is { } oldClearedTMs)
            {
                Publish(old.ReturnedAt(tMs) with { ClearedTMs = Math.Max(oldClearedTMs, clearedTMs) });
            }
        }
    }

    /// <summary>
    /// Notes that the cause has gone. It does nothing unless the alarm is active, or was taken to have ended later.
    /// </summary>
    public void Clear(AlarmKey key, long? tMs = null)
    {
        lock (_lock)
        {
            if (_open.GetValueOrDefault(key) is not { } alarm)
            {
                return;
            }

            bool endedEarlier = tMs >= alarm.TMs && tMs < alarm.ClearedTMs;
            if (alarm.Active || endedEarlier)
            {
                Publish(alarm with { ClearedTMs = tMs ?? _time.NowMs() });
            }
        }
    }

    /// <summary>Raises the alarm with the problem as its message, or clears it when the problem is null.</summary>
    public void RaiseOrClear(AlarmKey key, AlarmSeverity severity, string? problem)
    {
        if (problem is null)
        {
            Clear(key);
        }
        else
        {
            Raise(key, severity, problem);
        }
    }

    /// <summary>
    /// Null when no alarm has this id. A second acknowledgement leaves the alarm as it is, and its note goes to the
    /// audit trail.
    /// </summary>
    public Alarm? Acknowledge(long id, string by, string? note)
    {
        note = string.IsNullOrWhiteSpace(note) ? null : PlainText.Line(note, MaxTextLength);
        if (Find(id) is not { } found)
        {
            return null;
        }

        lock (_lock)
        {
            if (FindOpen(id) is not { Acknowledged: false } alarm)
            {
                if (note is not null)
                {
                    Audit(id, found.Key, by, "note", note);
                }

                return found;
            }

            long nowMs = _time.NowMs();
            Audit(id, alarm.Key, by, "acknowledge", note);
            return Publish(alarm with
            {
                AcknowledgedTMs = nowMs,
                AcknowledgedBy = by,
                Note = note,
                ClearedTMs = alarm.ClearedTMs ?? (alarm.ClearsOnAcknowledge ? nowMs : null),
            });
        }
    }

    /// <param name="withStored">Adds what a start without the database needs.</param>
    public SavedAlarms ToSave(bool withStored)
    {
        lock (_lock)
        {
            IReadOnlyList<Alarm> unstored = Unstored;
            var saved = new SavedAlarms(unstored, Shelves) { LastId = _lastId };
            return withStored ? saved with { StoredOpen = [.. _open.Values.Except(unstored)] } : saved;
        }
    }

    private void RestoreWithoutStore(SavedAlarms saved)
    {
        _lastId = saved.LastId;
        saved.StoredOpen.ToList().ForEach(alarm => _open[alarm.Key] = alarm);
        saved.Unstored.ToList().ForEach(Keep);
    }

    private void Restore(SavedAlarms saved)
    {
        _lastId = saved.Unstored.Select(alarm => alarm.Id).Append(Table.LastId()).Max();
        Table.Open().ForEach(alarm => _open[alarm.Key] = alarm);
        foreach (Alarm alarm in saved.Unstored)
        {
            Alarm? stored = Table.Find(alarm.Id);
            if (stored is not null && (stored.Key, stored.TMs) != (alarm.Key, alarm.TMs))
            {
                // It was numbered without the database, which had already given that id to another alarm.
                _lastId++;
                Keep(alarm with { Id = _lastId });
            }
            else if (alarm.Revision > (stored?.Revision ?? 0))
            {
                Keep(alarm);
            }
        }
    }

    private void Audit(long id, AlarmKey key, string by, string action, string? detail) =>
        _audit.Add(new AuditEntry(_time.NowMs(), by, action, key.Station, $"{key.Kind} (alarm {id})", Detail: detail));

    private Alarm Publish(Alarm changed)
    {
        Alarm alarm = changed with
        {
            Revision = changed.Revision + 1,
            ChangedTMs = _time.NowMs(),
            ShelvedUntilTMs = _shelves.GetValueOrDefault(changed.Key)?.UntilTMs,
        };
        Keep(alarm);
        Changed?.Invoke(alarm);
        return alarm;
    }

    private void Keep(Alarm alarm)
    {
        if (alarm.Open)
        {
            _open[alarm.Key] = alarm;
        }
        else if (_open.GetValueOrDefault(alarm.Key)?.Id == alarm.Id)
        {
            _open.Remove(alarm.Key);
        }

        Table.Save(alarm, alarm.Station, alarm.Open);
    }
}
