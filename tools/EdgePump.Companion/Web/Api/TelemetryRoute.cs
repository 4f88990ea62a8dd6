using System.ComponentModel;
using System.Globalization;
using EdgePump.Companion.History;
using EdgePump.Companion.Storage;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;

namespace EdgePump.Companion.Web.Api;

/// <param name="PeriodS">0 for a sample, which has no range.</param>
internal sealed record TelemetryRow(
    long TMs,
    int PeriodS,
    Dictionary<string, double> Values,
    Dictionary<string, double>? Min,
    Dictionary<string, double>? Max);

internal static class TelemetryRoute
{
    private const long DefaultSpanMs = 3_600_000;

    public static async Task<List<TelemetryRow>> ReadAsync(
        HttpContext context,
        string id,
        [FromQuery(Name = "from_t_ms")][Description("An hour before the end unless given.")] long? fromTMs,
        [FromQuery(Name = "to_t_ms")][Description("Exclusive; now unless given.")] long? toTMs,
        [Description("raw (unless given), minute or hour.")] string? resolution,
        [Description("Names with commas between; all unless given.")] string? signals,
        int? limit,
        TelemetryHistory history,
        TimeProvider time)
    {
        Resolution chosen = Parse(resolution ?? "raw");
        IReadOnlyList<Signal> wanted = signals is null
            ? Signal.All
            : [.. signals.Split(',').Distinct().Select(Signal.Named)];
        int most = PageRequest.LimitOf(limit, PageQuery.LargestLimit);
        long endMs = toTMs ?? time.NowMs() + 1;
        List<TrendRow> rows = await history.ReadAsync(
            id, wanted, fromTMs ?? endMs - DefaultSpanMs, endMs, chosen, most + 1);

        Dictionary<string, double> Named(double[] values) =>
            wanted.Zip(values).ToDictionary(pair => pair.First.Name, pair => pair.Second);
        bool isRaw = chosen == Resolution.Raw;
        return
        [
            .. PageRequest
                .Trim(context, rows, most, "from_t_ms", last => (last.TMs + 1).ToString(CultureInfo.InvariantCulture))
                .Select(row => new TelemetryRow(
                    row.TMs, (int)chosen, Named(row.Mean), isRaw ? null : Named(row.Min),
                    isRaw ? null : Named(row.Max))),
        ];
    }

    private static Resolution Parse(string text) => text switch
    {
        "raw" => Resolution.Raw,
        "minute" => Resolution.Minute,
        "hour" => Resolution.Hour,
        _ => throw new InputException("'resolution' must be raw, minute or hour."),
    };
}
