using System.Text.Json;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Audit;
using EdgePump.Companion.Energy;
using EdgePump.Companion.Located;
using EdgePump.Companion.Storage;
using NodaTime;

namespace EdgePump.Companion.History;

/// <summary>Which stored records to export.</summary>
public enum ExportKind
{
    Events,
    Alarms,
    Bursts,
    Audit,
    Telemetry,
    Energy,
    Recordings,
}

/// <summary>Writes what is stored as CSV, row by row, so that its size does not matter.</summary>
internal sealed class CsvExport(
    Store store, PageQuery filter, DateTimeZone zone, TextWriter writer, CancellationToken cancellation = default)
{
    private const int FirstReleaseSignals = 19;

    private readonly PageQuery _all = filter with { Limit = int.MaxValue };
    private readonly long _fromTMs = filter.FromTMs ?? 0;
    private readonly long _toTMs = filter.ToTMs ?? long.MaxValue;

    /// <summary>Returns the number of rows. The resolution matters only for telemetry.</summary>
    public long Write(ExportKind kind, Resolution resolution) => store.Read(sql => kind switch
    {
        ExportKind.Events => WriteEvents(sql),
        ExportKind.Alarms => WriteAlarms(sql),
        ExportKind.Bursts => WriteBursts(sql),
        ExportKind.Audit => WriteAudit(sql),
        ExportKind.Energy => WriteRows(EnergyExport.Headers, EnergyExport.Rows(sql, _all, LocalTime)),
        ExportKind.Recordings => WriteRecordings(sql),
        _ => WriteTelemetry(sql, resolution),
    });

    private long WriteEvents(Sql sql)
    {
        string[] headers = ["id", "time", "station", "kind", "boot", "seq", "received", "details"];
        object?[] Cells(StoredEvent row) =>
        [
            row.Id, LocalTime(row.TMs), row.Station, row.Kind, row.Boot, row.Seq, LocalTime(row.ReceivedTMs),
            Json.Text(row.Details),
        ];
        return WriteRows(headers, new EventLog(store, TimeProvider.System).Page(sql, _all).Select(Cells));
    }

    private long WriteAlarms(Sql sql)
    {
        string[] headers =
        [
            "id", "time", "station", "kind", "severity", "message", "count", "cleared", "acknowledged",
            "acknowledged_by", "note",
        ];
        object?[] Cells(Alarm row) =>
        [
            row.Id, LocalTime(row.TMs), row.Station, row.Kind, row.Severity, row.Message, row.Count,
            LocalTime(row.ClearedTMs), LocalTime(row.AcknowledgedTMs), row.AcknowledgedBy, row.Note,
        ];
        return WriteRows(headers, new ReportTable<Alarm>(store, "alarms").Page(sql, _all).Select(Cells));
    }

    private long WriteAudit(Sql sql)
    {
        string[] headers = ["id", "time", "by", "action", "station", "name", "old", "new", "detail"];
        object?[] Cells(AuditEntry row) =>
            [row.Id, LocalTime(row.TMs), row.By, row.Action, row.Station, row.Name, row.Old, row.New, row.Detail];
        return WriteRows(headers, AuditTrail.Page(sql, _all).Select(Cells));
    }

    private long WriteBursts(Sql sql)
    {
        string[] headers =
        [
            "id", "time", "kind", "x_m", "y_m", "lat", "lon", "link", "offset_m", "region_area_km2", "flow_m3h",
            "sensors", "explanation",
        ];
        return WriteRows(headers, new ReportTable<Burst>(store, "bursts").Page(sql, _all).Select(BurstCells));
    }

    private object?[] BurstCells(Burst burst)
    {
        JsonElement? best = burst.Location?.Member("best");
        return
        [
            burst.Id,
            LocalTime(burst.TMs),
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

    // Columns that came after the first release stand last, so that the others keep their places in a spreadsheet.
    private long WriteTelemetry(Sql sql, Resolution resolution)
    {
        bool isRaw = resolution == Resolution.Raw;
        IReadOnlyList<TelemetrySignal> signals = TelemetrySignal.All;
        string[] coverage = isRaw ? [] : ["covered_s", "backfilled_s"];
        string[] headers =
        [
            "time", "station",
            .. TelemetryHistory.Columns([.. signals.Take(FirstReleaseSignals)], resolution),
            .. OperatingState.Columns, .. coverage,
            .. signals.Skip(FirstReleaseSignals).SelectMany(signal => TelemetryHistory.Columns([signal], resolution)),
        ];
        object?[] Cells(string station, TrendRow row)
        {
            double[][] groups = isRaw ? [row.Mean] : [row.Mean, row.Min, row.Max];
            double[] seconds = isRaw ? [] : [row.CoveredS, row.BackfilledS];
            IEnumerable<int> later = Enumerable.Range(0, signals.Count).Skip(FirstReleaseSignals);
            return
            [
                LocalTime(row.TMs), station,
                .. groups.SelectMany(group => group[..FirstReleaseSignals]),
                .. row.Operating.Cells, .. seconds,
                .. later.SelectMany(signal => groups.Select(group => group[signal])),
            ];
        }

        IEnumerable<object?[]> rows =
            from station in Stations(sql)
            from row in TelemetryHistory.Read(sql, station, signals, _fromTMs, _toTMs, resolution)
            select Cells(station, row);
        return WriteRows(headers, rows);
    }

    // A row for each sample. A recording is selected by the time of its trigger, and written whole.
    private long WriteRecordings(Sql sql)
    {
        string[] signals = [.. TelemetrySignal.All.Select(signal => signal.Name)];
        string[] headers =
        [
            "time", "station", "recording", "cause", "detail", "status", "offset_ms", .. OperatingState.Columns,
            .. signals,
        ];
        object?[] Cells(Recording recording, RecordedRow row) =>
        [
            LocalTime(recording.TMs + row.TimeMs), recording.Station, recording.Id, recording.Cause, recording.Detail,
            recording.Status, (double)row.TimeMs, .. row.Operating.Cells,
            .. signals.Select(name => row.Find(name) ?? double.NaN),
        ];

        IEnumerable<object?[]> rows =
            from station in Stations(sql)
            from recording in Recordings.Between(sql, station, _fromTMs, _toTMs)
            from row in Recordings.RowsOf(sql, recording)
            select Cells(recording, row);
        return WriteRows(headers, rows);
    }

    private List<string> Stations(Sql sql) => _all.Station is { } one
        ? [one]
        : sql.Query("SELECT station FROM stations WHERE site = @site ORDER BY station", row => row.GetString(0));

    private DateTimeOffset? LocalTime(long? tMs) =>
        tMs is { } ms ? Instant.FromUnixTimeMilliseconds(ms).InZone(zone).ToDateTimeOffset() : null;

    private long WriteRows(string[] headers, IEnumerable<object?[]> rows)
    {
        var csv = new CsvWriter(writer, headers);
        long count = 0;
        foreach (object?[] cells in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (object? cell in cells)
            {
                WriteCell(csv, cell);
            }

            csv.EndRow();
            count++;
        }

        return count;
    }

    private static void WriteCell(CsvWriter csv, object? cell)
    {
        switch (cell)
        {
            case double number:
                csv.Number(number, 8);
                break;
            case DateTimeOffset time:
                csv.Time(time);
                break;
            case Enum word:
                csv.Text(JsonNamingPolicy.SnakeCaseLower.ConvertName(word.ToString()));
                break;
            default:
                csv.Text(cell?.ToString());
                break;
        }
    }
}
