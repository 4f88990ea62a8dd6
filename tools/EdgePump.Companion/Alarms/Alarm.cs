using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Alarms;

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

/// <summary>An alarm stays open until its cause has gone and someone has acknowledged it.</summary>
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
    public int Revision { get; init; }

    public long ChangedTMs { get; init; }

    /// <summary>How often it was raised while open.</summary>
    public int Count { get; init; } = 1;

    /// <summary>
    /// True for something that happened rather than lasts, such as a burst: acknowledging it also clears it.
    /// </summary>
    public bool ClearsOnAcknowledge { get; init; }

    public long? ClearedTMs { get; init; }

    public long? AcknowledgedTMs { get; init; }

    public string? AcknowledgedBy { get; init; }

    public string? Note { get; init; }

    public bool Active => ClearedTMs is null;

    public bool Acknowledged => AcknowledgedTMs is not null;

    public bool Open => Active || !Acknowledged;

    internal AlarmKey Key => new(Kind, Station, Subject);
}
