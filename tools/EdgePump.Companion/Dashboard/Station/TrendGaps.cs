using EdgePump.Companion.Fleet;
using EdgePump.Companion.History;

namespace EdgePump.Companion.Dashboard.Station;

/// <summary>Decides where the line between two stored rows must break, because the station sent nothing.</summary>
internal sealed class TrendGaps
{
    private const long MinuteMs = TimeSpan.MillisecondsPerMinute;

    private readonly HashSet<long> _completeMinutes = [];

    /// <summary>
    /// Notes which minutes are complete. One that is partly samples and partly backfilled is not drawn among samples,
    /// but it shows that the time between them and the next minute is no gap.
    /// </summary>
    public void AddMinutes(IEnumerable<TrendRow> minutes) =>
        _completeMinutes.UnionWith(minutes.Where(minute => minute.IsComplete).Select(minute => minute.TMs / MinuteMs));

    public bool IsBetween(TrendRow previous, TrendRow row)
    {
        // The store does not say where in a period its gap lies, so the period is joined to neither neighbour.
        if (!previous.IsComplete || !row.IsComplete)
        {
            return true;
        }

        long missingMs = row.TMs - previous.EndTMs;
        bool isBackfilled = previous.Resolution != row.Resolution
            && missingMs < MinuteMs
            && _completeMinutes.Contains(previous.EndTMs / MinuteMs);
        return missingMs > StationState.StaleAfterMs && !isBackfilled;
    }
}
