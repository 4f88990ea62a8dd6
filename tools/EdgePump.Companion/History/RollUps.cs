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
/// Aggregates telemetry samples into minutes, and minutes into hours, each with its mean, minimum and maximum. An
/// hour's mean weights each minute by its number of samples. A stored mark says how far each resolution has got. Rows
/// are deleted only when they are both aggregated and past their retention time.
/// </summary>
internal sealed class RollUps(Store store, Retention retention, TimeProvider time)
{
    // A sample may be dated this long before it is written.
    private const long MaxWriteDelayMs = 45_000;

    // Small transactions, so that an event never waits long behind one.
    private const int StationsPerWrite = 25;
    private const long MaxPeriodsPerWrite = 120;

    /// <summary>The table and condition that follow FROM.</summary>
    public static string FromClause(Resolution resolution) => resolution == Resolution.Raw
        ? "telemetry WHERE site = @site"
        : $"telemetry_roll_ups WHERE site = @site AND period_s = {(int)resolution}";

    public async Task RunAsync()
    {
        List<string> stations = await store.ReadAsync(
            sql => sql.Query("SELECT station FROM stations WHERE site = @site", row => row.GetString(0)));
        long nowMs = time.NowMs();
        long minutesUntilMs = await AggregateAsync(
            stations, Resolution.Raw, Resolution.Minute, nowMs - MaxWriteDelayMs);
        long hoursUntilMs = await AggregateAsync(stations, Resolution.Minute, Resolution.Hour, minutesUntilMs);
        await DeleteAsync(
            stations, Resolution.Raw, Math.Min(minutesUntilMs, nowMs - (long)retention.Raw.TotalMilliseconds));
        await DeleteAsync(
            stations, Resolution.Minute, Math.Min(hoursUntilMs, nowMs - (long)retention.Minutes.TotalMilliseconds));
        await DeleteAsync(stations, Resolution.Hour, nowMs - (long)retention.Hours.TotalMilliseconds);
    }

    /// <summary>Returns the time up to which whole periods are aggregated.</summary>
    private async Task<long> AggregateAsync(
        List<string> stations,
        Resolution source,
        Resolution target,
        long completeUntilMs)
    {
        long periodMs = (int)target * 1000L;
        long untilMs = completeUntilMs / periodMs * periodMs;
        long markMs = await ReadMarkAsync(target) ?? 0;
        string statement = Statement(source, target);
        while (markMs < untilMs)
        {
            // Periods without any rows are skipped.
            long? firstMs = await FirstTimeAsync(stations, source, markMs);
            long fromMs = firstMs / periodMs * periodMs ?? untilMs;
            if (fromMs >= untilMs)
            {
                break;
            }

            markMs = Math.Min(untilMs, fromMs + (MaxPeriodsPerWrite * periodMs));
            await ExecuteForEachAsync(stations, statement, fromMs, markMs);
            await SaveMarkAsync(target, markMs);
        }

        // This also brings the mark back after the machine's clock was ahead for a while.
        await SaveMarkAsync(target, untilMs);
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
        string columns = string.Concat(
            TelemetrySignal.All.Select(each => $", {each.Name}, {each.Name}_min, {each.Name}_max"));
        string aggregates = string.Concat(TelemetrySignal.All.Select(each => Aggregates(each.Name)));
        string samples = isRaw ? "COUNT(*)" : "SUM(samples)";
        int periodS = (int)target;
        string periodStart = $"t_ms / {periodS * 1000} * {periodS * 1000}";
        return $"""
            INSERT INTO telemetry_roll_ups (site, station, period_s, t_ms, samples {columns})
            SELECT @site, @p0, {periodS}, {periodStart}, {samples} {aggregates}
            FROM {FromClause(source)} AND station = @p0 AND t_ms >= @p1 AND t_ms < @p2 GROUP BY {periodStart}
            ON CONFLICT DO NOTHING
            """;
    }

    private Task<long?> FirstTimeAsync(List<string> stations, Resolution source, long fromMs)
    {
        string query = $"SELECT MIN(t_ms) FROM {FromClause(source)} AND station = @p0 AND t_ms >= @p1";
        return store.ReadAsync(sql => stations.Min(station => sql.Integer(query, station, fromMs)));
    }

    private Task<long?> ReadMarkAsync(Resolution target) => store.ReadAsync(sql =>
        sql.Integer("SELECT until_t_ms FROM roll_up_marks WHERE site = @site AND period_s = @p0", (int)target));

    private Task SaveMarkAsync(Resolution target, long untilMs) => store.WriteAsync(sql => sql.Execute(
        "INSERT INTO roll_up_marks (site, period_s, until_t_ms) VALUES (@site, @p0, @p1) "
        + "ON CONFLICT (site, period_s) DO UPDATE SET until_t_ms = @p1",
        (int)target, untilMs));

    private Task DeleteAsync(List<string> stations, Resolution resolution, long beforeMs) =>
        ExecuteForEachAsync(
            stations, $"DELETE FROM {FromClause(resolution)} AND station = @p0 AND t_ms < @p1", beforeMs);

    private async Task ExecuteForEachAsync(List<string> stations, string statement, params object?[] values)
    {
        foreach (string[] batch in stations.Chunk(StationsPerWrite))
        {
            await store.WriteAsync(sql =>
                sql.ExecuteMany(statement, batch.Select(station => (object?[])[station, .. values])));
        }
    }
}
