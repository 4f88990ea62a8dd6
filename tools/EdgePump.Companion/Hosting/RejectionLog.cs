using System.Collections.Concurrent;

namespace EdgePump.Companion.Hosting;

/// <summary>
/// Counts the logins, messages and requests that were refused or ignored, by kind. Each kind is logged at most once in
/// ten seconds, so that a flood cannot fill the log.
/// </summary>
internal sealed class RejectionLog(TimeProvider time, ILogger<RejectionLog> log)
{
    private const long LogIntervalMs = 10_000;

    private readonly ConcurrentDictionary<string, Tally> _byKind = new(StringComparer.Ordinal);

    public IEnumerable<(string Kind, long Count)> Counts => _byKind.Select(kind => (kind.Key, kind.Value.Count));

    public void Add(string kind, string text)
    {
        long nowMs = time.NowMs();
        Tally tally = _byKind.AddOrUpdate(kind, new Tally(1, nowMs, ShouldLog: true), (_, old) => old.Next(nowMs));
        if (tally.ShouldLog)
        {
            log.Warn(tally.Count == 1 ? text : $"{text} ({tally.Count} of this kind so far)");
        }
    }

    private readonly record struct Tally(long Count, long LoggedMs, bool ShouldLog)
    {
        public Tally Next(long nowMs) => Math.Abs(nowMs - LoggedMs) >= LogIntervalMs
            ? new Tally(Count + 1, nowMs, ShouldLog: true)
            : new Tally(Count + 1, LoggedMs, ShouldLog: false);
    }
}
