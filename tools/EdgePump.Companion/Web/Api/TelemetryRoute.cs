using System.ComponentModel;
using System.Globalization;
using EdgePump.Companion.History;
using EdgePump.Companion.Storage;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;

namespace EdgePump.Companion.Web.Api;

/// <summary>One sample, or one minute's or hour's means and ranges, by the names of the signals.</summary>
/// <param name="PeriodS">0 for a sample, which has no range.</param>
internal sealed record TelemetryRow(
    long TMs,
    int PeriodS,
    Dictionary<string, double> Values,
    Dictionary<string, double>? Min,
    Dictionary<string, double>? Max);

/// <summary>The API's route for a station's stored telemetry, a page at a time.</summary>
internal static class TelemetryRoute
{
    private const long DefaultSpanMs = TimeSpan.MillisecondsPerHour;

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
        IReadOnlyList<TelemetrySignal> wanted = signals is null
            ? TelemetrySignal.All
            : [.. signals.Split(',').Distinct().Select(TelemetrySignal.Named)];
        int maxRows = PageRequest.LimitOf(limit, PageQuery.MaxLimit);
        long endMs = toTMs ?? time.NowMs() + 1;
        List<TrendRow> rows = await history.ReadAsync(
            id, wanted, fromTMs ?? endMs - DefaultSpanMs, endMs, chosen, maxRows + 1);

        rows = PageRequest.TrimAndLinkNext(
            context, rows, maxRows, "from_t_ms", last => (last.TMs + 1).ToString(CultureInfo.InvariantCulture));
        return rows.ConvertAll(row => ToApiRow(row, wanted, chosen));
    }

    private static TelemetryRow ToApiRow(TrendRow row, IReadOnlyList<TelemetrySignal> signals, Resolution resolution)
    {
        Dictionary<string, double> Named(double[] values) =>
            signals.Zip(values).ToDictionary(pair => pair.First.Name, pair => pair.Second);

        return resolution == Resolution.Raw
            ? new TelemetryRow(row.TMs, PeriodS: 0, Named(row.Mean), Min: null, Max: null)
            : new TelemetryRow(row.TMs, (int)resolution, Named(row.Mean), Named(row.Min), Named(row.Max));
    }

    private static Resolution Parse(string text) => text switch
    {
        "raw" => Resolution.Raw,
        "minute" => Resolution.Minute,
        "hour" => Resolution.Hour,
        _ => throw new InputException("'resolution' must be raw, minute or hour."),
    };
}
