using System.Text.Json;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.History;
using EdgePump.Companion.Located;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Sparkplug;

/// <summary>
/// The Sparkplug metrics of the site, of a station and of an event. Each list is always complete and in the same order,
/// so a birth message declares every metric that a data message can carry.
/// </summary>
internal static class SparkplugMetrics
{
    public const string Rebirth = "Node Control/Rebirth";

    public static Metric BirthDeathSeq(int value) => new("bdSeq", DataType.Int64, (long)value);

    public static Metric[] OfSite(IReadOnlyList<Alarm> open, Burst? newest)
    {
        JsonElement? best = newest?.Location?.Member("best");
        bool hasActiveBurst = open.Any(alarm => alarm is { Kind: BurstLog.AlarmKind, Active: true });
        return
        [
            new("Alarms/active", DataType.Int64, (long)open.Count(alarm => alarm.Active)),
            new("Alarms/unacknowledged", DataType.Int64, (long)open.Count(alarm => !alarm.Acknowledged)),
            new("Burst/active", DataType.Boolean, hasActiveBurst),
            new("Burst/id", DataType.Int64, newest?.Id),
            new("Burst/time", DataType.DateTime, newest?.TMs),
            new("Burst/x_m", DataType.Double, best?.NumberAt("x_m")),
            new("Burst/y_m", DataType.Double, best?.NumberAt("y_m")),
            new("Burst/lat", DataType.Double, best?.NumberAt("lat")),
            new("Burst/lon", DataType.Double, best?.NumberAt("lon")),
            new("Burst/link", DataType.String, best?.TextAt("link")),
            new("Burst/region_area_km2", DataType.Double, newest?.Location?.NumberAt("region_area_km2")),
        ];
    }

    public static Metric[] OfStation(Telemetry telemetry) =>
    [
        .. TelemetrySignal.All.Select(signal => new Metric(signal.Name, DataType.Double, signal.Of(telemetry))),
        new("state", DataType.String, telemetry.State),
        new("mode", DataType.String, telemetry.Mode),
        new("loop", DataType.String, telemetry.Loop),
        new("selector", DataType.String, telemetry.Selector),
        new("discharge_quality", DataType.String, telemetry.DischargeQuality),
        new("end_quality", DataType.String, telemetry.EndQuality),
        new("alarms", DataType.String, string.Join(',', telemetry.Alarms ?? [])),
    ];

    public static Metric[] OfEvent(StationEvent? stationEvent) =>
    [
        new("Event/kind", DataType.String, stationEvent?.Kind),
        new("Event/seq", DataType.Int64, stationEvent?.Key.Seq),
        new("Event/json", DataType.String, stationEvent?.Payload.GetRawText()),
    ];
}
