using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Alarms;

/// <summary>How urgently an alarm needs a person, from least to most.</summary>
public enum AlarmSeverity
{
    Info,
    Warning,
    Critical,
}

/// <summary>What an alarm is about. There is at most one open alarm for each key.</summary>
/// <param name="Kind">Such as <c>burst</c>, <c>offline</c> or a station's own <c>dry_run</c>.</param>
/// <param name="Subject">
/// Tells apart alarms of one kind that are not one station's: a burst's id, a zone, a reservoir.
/// </param>
public sealed record AlarmKey(string Kind, string? Station = null, string? Subject = null);

/// <summary>
/// An alarm as last revised. It stays open until its cause has gone and someone has acknowledged it. Times are Unix
/// milliseconds.
/// </summary>
/// <param name="TMs">When it was first raised.</param>
public sealed record Alarm(
    long Id,
    string Site,
    string Kind,
    string? Station,
    string? Subject,
    AlarmSeverity Severity,
    string Message,
    long TMs) : IReport
{
    private const int MaxReturnsKept = 100;

    /// <summary>Rises by one with each change.</summary>
    public int Revision { get; init; }

    public long ChangedTMs { get; init; }

    /// <summary>How often it was raised while open.</summary>
    public int Count { get; init; } = 1;

    /// <summary>
    /// How long its cause was away between the times that it was raised. Null while it was raised only once, and in
    /// the records of release 0.1.0.
    /// </summary>
    public long? InactiveMs { get; init; }

    /// <summary>The last 100 times at which it was raised again. Null if none is on record.</summary>
    public IReadOnlyList<long>? ReturnedTMs { get; init; }

    /// <summary>
    /// True for a one-off event, such as a burst, which has no end of its own: acknowledging it also clears it.
    /// </summary>
    public bool ClearsOnAcknowledge { get; init; }

    public long? ClearedTMs { get; init; }

    public long? AcknowledgedTMs { get; init; }

    public string? AcknowledgedBy { get; init; }

    public string? Note { get; init; }

    /// <summary>While it is shelved, the time at which that ends. A shelved alarm calls nobody.</summary>
    public long? ShelvedUntilTMs { get; init; }

    /// <summary>Whether its cause is still there.</summary>
    public bool Active => ClearedTMs is null;

    public bool Acknowledged => AcknowledgedTMs is not null;

    /// <summary>Whether it still needs attention: it is active, or not yet acknowledged.</summary>
    public bool Open => Active || !Acknowledged;

    internal bool NeedsAcknowledgement => !Acknowledged && ShelvedUntilTMs is null;

    internal AlarmKey Key => new(Kind, Station, Subject);

    /// <summary>This alarm, active again because its cause came back at the time.</summary>
    internal Alarm ReturnedAt(long tMs)
    {
        long awayMs = Math.Max(tMs - (ClearedTMs ?? tMs), 0);
        return this with
        {
            ClearedTMs = null,
            Count = Count + 1,
            InactiveMs = (Count == 1 ? 0 : InactiveMs) + awayMs,
            ReturnedTMs = [.. (ReturnedTMs ?? []).Append(tMs).TakeLast(MaxReturnsKept)],
        };
    }
}
