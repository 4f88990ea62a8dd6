using System.Collections.Concurrent;

namespace EdgePump.Companion.Hosting;

/// <summary>
/// Counts what was refused or ignored. Each kind is logged at most once in ten seconds, so that a flood cannot fill the
/// log.
/// </summary>
internal sealed class RejectionLog(TimeProvider time, ILogger<RejectionLog> log)
{
    private const long QuietMs = 10_000;

    private readonly ConcurrentDictionary<string, (long Count, long LoggedMs, bool IsLogged)> _kinds = new(
        StringComparer.Ordinal);

    public IEnumerable<(string Kind, long Count)> Counts => _kinds.Select(kind => (kind.Key, kind.Value.Count));

    public void Add(string kind, string text)
    {
        long nowMs = time.NowMs();
        (long count, _, bool isLogged) = _kinds.AddOrUpdate(kind, (1, nowMs, true), (_, old) =>
            Math.Abs(nowMs - old.LoggedMs) >= QuietMs
                ? (old.Count + 1, nowMs, true)
                : (old.Count + 1, old.LoggedMs, false));
        if (isLogged)
        {
            log.Warn(count == 1 ? text : $"{text} ({count} of this kind so far)");
        }
    }
}
