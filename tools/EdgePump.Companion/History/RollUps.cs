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
/// hour's mean weights each minute by the seconds that it covers. A stored mark says how far each resolution has got.
/// Rows are deleted only when they are both aggregated and past their retention time.
/// </summary>
internal sealed class RollUps(Store store, Retention retention, TimeProvider time)
{
    /// <summary>
    /// The SQL for the seconds that a minute or an hour covers. Version 1 of the database counted only the samples,
    /// which are at most 0.85 s apart.
    /// </summary>
    public const string CoveredS =
        "COALESCE(covered_s, CASE WHEN samples * 0.85 < period_s THEN samples * 0.85 ELSE period_s END)";

    // A sample may be dated this long before it is written.
    private const long MaxWriteDelayMs = 45_000;

    // Small transactions, so that an event never waits long behind one.
    private const int StationsPerWrite = 25;
    private const long MaxPeriodsPerWrite = 120;

    private static readonly string MinutesFromSamples = Statement(Resolution.Raw, Resolution.Minute);
    private static readonly string HoursFromMinutes = Statement(Resolution.Minute, Resolution.Hour);

    /// <summary>The table and condition that follow FROM.</summary>
    public static string FromClause(Resolution resolution) => resolution == Resolution.Raw
        ? "telemetry WHERE site = @site"
        : $"telemetry_roll_ups WHERE site = @site AND period_s = {(int)resolution}";

    /// <summary>The time up to which periods of this resolution are aggregated; 0 before the first are.</summary>
    public static long ReadMark(Sql sql, Resolution target) =>
        sql.Integer("SELECT until_t_ms FROM roll_up_marks WHERE site = @site AND period_s = @p0", (int)target) ?? 0;

    /// <summary>
    /// Computes an hour again, after its minutes have changed. An hour whose minutes are not all aggregated yet is left
    /// to <see cref="RunAsync"/>.
    /// </summary>
    public static void RecomputeHour(Sql sql, string station, long hourTMs)
    {
        long endTMs = hourTMs + TimeSpan.MillisecondsPerHour;
        if (endTMs <= ReadMark(sql, Resolution.Minute))
        {
            string hour = $"{FromClause(Resolution.Hour)} AND station = @p0 AND t_ms = @p1";
            sql.Execute($"DELETE FROM {hour}", station, hourTMs);
            sql.Execute(HoursFromMinutes, station, hourTMs, endTMs);
        }
    }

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
        long markMs = await store.ReadAsync(sql => ReadMark(sql, target));
        string statement = target == Resolution.Minute ? MinutesFromSamples : HoursFromMinutes;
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

    // The inner query aggregates each period. The join then adds the operating state from the period's last row.
    // CROSS JOIN fixes their order. SQLite may otherwise repeat the aggregation for every row that the station has.
    internal static string Statement(Resolution source, Resolution target)
    {
        (string Name, string Value)[] aggregates = source == Resolution.Raw ? SampleAggregates() : MinuteAggregates();
        string names = string.Join(", ", aggregates.Select(column => column.Name));
        string values = string.Join(", ", aggregates.Select(column => $"{column.Value} AS {column.Name}"));
        string operating = string.Join(", ", OperatingState.Columns);
        int periodS = (int)target;
        string periodStart = $"t_ms / {periodS * 1000} * {periodS * 1000}";
        string rows = $"{FromClause(source)} AND station = @p0 AND t_ms >= @p1 AND t_ms < @p2";
        return $"""
            INSERT INTO telemetry_roll_ups (site, station, period_s, t_ms, {names}, {operating})
            SELECT @site, @p0, {periodS}, start_t_ms, {names}, {operating}
            FROM (SELECT {periodStart} AS start_t_ms, MAX(t_ms) AS last_t_ms, {values}
                  FROM {rows} GROUP BY {periodStart}) AS periods
            CROSS JOIN (SELECT t_ms, {operating} FROM {FromClause(source)} AND station = @p0) AS states
            WHERE states.t_ms = periods.last_t_ms
            ON CONFLICT DO NOTHING
            """;
    }

    // Telemetry comes more than once a second, so a second without a sample is one that is not covered.
    private static (string, string)[] SampleAggregates() =>
    [
        ("samples", "COUNT(*)"),
        ("covered_s", "COUNT(DISTINCT t_ms / 1000)"),
        .. SignalAggregates(name => $"AVG({name})", name => $"MIN({name})", name => $"MAX({name})"),
    ];

    // A backfilled minute has a range for only some signals. For the others its mean stands in.
    private static (string, string)[] MinuteAggregates() =>
    [
        ("samples", "SUM(samples)"),
        ("covered_s", $"SUM({CoveredS})"),
        ("backfilled_s", "SUM(backfilled_s)"),
        .. SignalAggregates(
            name => $"SUM({name} * {CoveredS}) / SUM(CASE WHEN {name} IS NOT NULL THEN {CoveredS} END)",
            name => $"MIN(COALESCE({name}_min, {name}))",
            name => $"MAX(COALESCE({name}_max, {name}))"),
    ];

    private static IEnumerable<(string, string)> SignalAggregates(
        Func<string, string> mean,
        Func<string, string> min,
        Func<string, string> max) =>
        TelemetrySignal.All.Select(signal => signal.Name)
            .SelectMany(name => new[] { (name, mean(name)), ($"{name}_min", min(name)), ($"{name}_max", max(name)) });

    private Task<long?> FirstTimeAsync(List<string> stations, Resolution source, long fromMs)
    {
        string query = $"SELECT MIN(t_ms) FROM {FromClause(source)} AND station = @p0 AND t_ms >= @p1";
        return store.ReadAsync(sql => stations.Min(station => sql.Integer(query, station, fromMs)));
    }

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
