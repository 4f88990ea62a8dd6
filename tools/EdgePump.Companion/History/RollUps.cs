using EdgePump.Companion.Storage;

namespace EdgePump.Companion.History;

/// <summary>
/// How long each kind of history is kept. Events, bursts, alarms and the audit trail are kept for ever.
/// </summary>
internal sealed record Retention(TimeSpan Raw, TimeSpan Minutes, TimeSpan Hours, TimeSpan Waveforms)
{
    public static Retention Default { get; } = new(
        TimeSpan.FromDays(3), TimeSpan.FromDays(90), TimeSpan.FromDays(3650), TimeSpan.FromDays(30));
}

/// <summary>
/// Condenses samples into minutes and minutes into hours, and deletes what is both condensed and past its retention.
/// </summary>
internal sealed class RollUps(Store store, Retention retention, TimeProvider time)
{
    // A sample may be dated this long before it is written.
    private const long SettlingMs = 45_000;

    // Small transactions, so that an event never waits long behind one.
    private const int StationsPerWrite = 25;
    private const long MostPeriodsPerWrite = 120;

    /// <summary>The table and condition that follow FROM.</summary>
    public static string Rows(Resolution resolution) => resolution == Resolution.Raw
        ? "telemetry WHERE site = @site"
        : $"telemetry_roll_ups WHERE site = @site AND period_s = {(int)resolution}";

    public async Task RunAsync()
    {
        List<string> stations = await store.ReadAsync(
            sql => sql.Query("SELECT station FROM stations WHERE site = @site", row => row.GetString(0)));
        long nowMs = time.NowMs();
        long minutesUntil = await CondenseAsync(stations, Resolution.Raw, Resolution.Minute, nowMs - SettlingMs);
        long hoursUntil = await CondenseAsync(stations, Resolution.Minute, Resolution.Hour, minutesUntil);
        await DeleteAsync(
            stations, Resolution.Raw, Math.Min(minutesUntil, nowMs - (long)retention.Raw.TotalMilliseconds));
        await DeleteAsync(
            stations, Resolution.Minute, Math.Min(hoursUntil, nowMs - (long)retention.Minutes.TotalMilliseconds));
        await DeleteAsync(stations, Resolution.Hour, nowMs - (long)retention.Hours.TotalMilliseconds);
    }

    /// <summary>Gives the time up to which whole periods are condensed.</summary>
    private async Task<long> CondenseAsync(
        List<string> stations,
        Resolution source,
        Resolution target,
        long completeUntilMs)
    {
        long periodMs = (int)target * 1000L;
        long untilMs = completeUntilMs / periodMs * periodMs;
        long markMs = await store.ReadAsync(sql =>
            sql.Integer("SELECT until_t_ms FROM roll_up_marks WHERE site = @site AND period_s = @p0", (int)target) ?? 0
        );
        string statement = Statement(source, target);
        while (markMs < untilMs && await FirstTimeAsync(stations, source, markMs) / periodMs * periodMs is { } fromMs
            && fromMs < untilMs)
        {
            long toMs = markMs = Math.Min(untilMs, fromMs + (MostPeriodsPerWrite * periodMs));
            await ForEachAsync(stations, statement, fromMs, toMs);
            await MarkAsync(target, toMs);
        }

        // This also brings the mark back after the machine's clock was ahead for a while.
        await MarkAsync(target, untilMs);
        return untilMs;
    }

    private static string Statement(Resolution source, Resolution target)
    {
        bool isRaw = source == Resolution.Raw;
        string Aggregates(string name) =>
            isRaw
                ? $", AVG({name}), MIN({name}), MAX({name})"
                : $", SUM({name} * samples) / SUM(CASE WHEN {name} IS NOT NULL THEN samples END), "
                    + $"MIN({name}_min), MAX({name}_max)";
        string start = $"t_ms / {(int)target * 1000} * {(int)target * 1000}";
        return $"""
            INSERT INTO telemetry_roll_ups (site, station, period_s, t_ms, samples
                {string.Concat(Signal.All.Select(signal => $", {signal.Name}, {signal.Name}_min, {signal.Name}_max"))})
            SELECT @site, @p0, {(int)target}, {start}, {(isRaw ? "COUNT(*)" : "SUM(samples)")}
                {string.Concat(Signal.All.Select(signal => Aggregates(signal.Name)))}
            FROM {Rows(source)} AND station = @p0 AND t_ms >= @p1 AND t_ms < @p2 GROUP BY {start}
            ON CONFLICT DO NOTHING
            """;
    }

    private Task<long?> FirstTimeAsync(List<string> stations, Resolution source, long fromMs) =>
        store.ReadAsync(sql =>
            stations.Min(station =>
                sql.Integer($"SELECT MIN(t_ms) FROM {Rows(source)} AND station = @p0 AND t_ms >= @p1", station, fromMs))
        );

    private Task MarkAsync(Resolution target, long untilMs) => store.WriteAsync(sql => sql.Execute(
        "INSERT INTO roll_up_marks (site, period_s, until_t_ms) VALUES (@site, @p0, @p1) "
        + "ON CONFLICT (site, period_s) DO UPDATE SET until_t_ms = @p1",
        (int)target, untilMs));

    private Task DeleteAsync(List<string> stations, Resolution resolution, long beforeMs) =>
        ForEachAsync(stations, $"DELETE FROM {Rows(resolution)} AND station = @p0 AND t_ms < @p1", beforeMs);

    private async Task ForEachAsync(List<string> stations, string statement, params object?[] values)
    {
        foreach (string[] some in stations.Chunk(StationsPerWrite))
        {
            await store.WriteAsync(sql =>
                sql.ExecuteMany(statement, some.Select(station => (object?[])[station, .. values])));
        }
    }
}
