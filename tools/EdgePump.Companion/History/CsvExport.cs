using System.Text.Json;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Audit;
using EdgePump.Companion.Located;
using EdgePump.Companion.Storage;
using NodaTime;

namespace EdgePump.Companion.History;

internal enum ExportKind
{
    Events,
    Alarms,
    Bursts,
    Audit,
    Telemetry,
}

/// <summary>Writes what is stored as CSV, row by row, so that its size does not matter.</summary>
internal sealed class CsvExport(Store store, PageQuery filter, DateTimeZone zone, TextWriter writer)
{
    private readonly PageQuery _all = filter with { Limit = int.MaxValue };

    /// <summary>Gives the number of rows.</summary>
    public long Write(ExportKind kind, Resolution resolution) =>
        store.Read(sql =>
            kind switch
            {
                ExportKind.Events => Rows(
                    new EventLog(store, TimeProvider.System).Page(sql, _all),
                    ["id", "time", "station", "kind", "boot", "seq", "received", "details"],
                    row =>
                        [
                            row.Id, At(row.TMs), row.Station, row.Kind, row.Boot, row.Seq, At(row.ReceivedTMs),
                            Json.Text(row.Details),
                        ]),
                ExportKind.Alarms => Rows(
                    new ReportTable<Alarm>(store, "alarms").Page(sql, _all),
                    [
                        "id", "time", "station", "kind", "severity", "message", "count", "cleared", "acknowledged",
                        "acknowledged_by", "note",
                    ],
                    row =>
                        [
                            row.Id, At(row.TMs), row.Station, row.Kind, row.Severity, row.Message, row.Count,
                            At(row.ClearedTMs), At(row.AcknowledgedTMs), row.AcknowledgedBy, row.Note,
                        ]),
                ExportKind.Bursts => Rows(
                    new ReportTable<Burst>(store, "bursts").Page(sql, _all),
                    [
                        "id", "time", "kind", "x_m", "y_m", "lat", "lon", "link", "offset_m", "region_area_km2",
                        "flow_m3h", "sensors", "explanation",
                    ],
                    BurstCells),
                ExportKind.Audit => Rows(
                    AuditTrail.Page(sql, _all),
                    ["id", "time", "by", "action", "station", "name", "old", "new", "detail"],
                    row =>
                        [row.Id, At(row.TMs), row.By, row.Action, row.Station, row.Name, row.Old, row.New, row.Detail]),
                _ => WriteTelemetry(sql, resolution),
            });

    private object?[] BurstCells(Burst burst)
    {
        JsonElement? best = burst.Location?.Member("best");
        return
        [
            burst.Id,
            At(burst.TMs),
            burst.Kind,
            best?.NumberAt("x_m"),
            best?.NumberAt("y_m"),
            best?.NumberAt("lat"),
            best?.NumberAt("lon"),
            best?.TextAt("link"),
            best?.NumberAt("offset_m"),
            burst.Location?.NumberAt("region_area_km2"),
            burst.Location?.NumberAt("flow_m3h"),
            string.Join(' ', burst.Arrivals.Select(arrival => $"{arrival.Station}/{arrival.Sensor}")),
            burst.Explanation,
        ];
    }

    private long WriteTelemetry(Sql sql, Resolution resolution)
    {
        bool isRaw = resolution == Resolution.Raw;
        string[] suffixes = isRaw ? [""] : ["", "_min", "_max"];
        List<string> stations = _all.Station is { } one
            ? [one]
            : sql.Query("SELECT station FROM stations WHERE site = @site ORDER BY station", row => row.GetString(0));
        return Rows(
            from station in stations
            from row in TelemetryHistory.Read(
                sql, station, Signal.All, _all.FromTMs ?? 0, _all.ToTMs ?? long.MaxValue, resolution)
            select (station, row),
            ["time", "station", .. from suffix in suffixes from signal in Signal.All select signal.Name + suffix],
            sample =>
                [
                    At(sample.row.TMs),
                    sample.station,
                    .. isRaw ? sample.row.Mean : [.. sample.row.Mean, .. sample.row.Min, .. sample.row.Max],
                ]);
    }

    private DateTimeOffset? At(long? tMs) =>
        tMs is { } ms ? Instant.FromUnixTimeMilliseconds(ms).InZone(zone).ToDateTimeOffset() : null;

    private long Rows<T>(IEnumerable<T> rows, string[] headers, Func<T, object?[]> cells)
    {
        var csv = new CsvWriter(writer, headers);
        long count = 0;
        foreach (T row in rows)
        {
            Array.ForEach(cells(row), cell => _ = cell switch
            {
                double number => csv.Number(number, 8),
                DateTimeOffset time => csv.Time(time),
                Enum word => csv.Text(JsonNamingPolicy.SnakeCaseLower.ConvertName(word.ToString())),
                _ => csv.Text(cell?.ToString()),
            });
            csv.EndRow();
            count++;
        }

        return count;
    }
}
