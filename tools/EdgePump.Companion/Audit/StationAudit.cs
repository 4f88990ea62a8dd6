using System.Text.Json;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Audit;

/// <summary>Audit entries from a station's own events, so that a change is on record whichever tool made it.</summary>
internal static class StationAudit
{
    public static List<AuditEntry> EntriesOf(StationEvent happened, long tMs)
    {
        var entry = new AuditEntry(
            tMs, happened.Text("by") is { Length: > 0 } by ? by : "unknown", happened.Kind, happened.Station);
        return happened.Kind switch
        {
            "config_change" when happened.Payload.Member("changes") is { ValueKind: JsonValueKind.Array } changes =>
            [
                .. changes.EnumerateArray().Select(change => entry with
                {
                    Action = "setting",
                    Name = change.TextAt("name"),
                    Old = change.Member("old").Display(),
                    New = change.Member("new").Display(),
                    Detail = $"revision {happened.Number("revision")}",
                }),
            ],
            "command" => [entry with { Name = happened.Text("name") }],
            "refused" => [entry with { Name = happened.Text("name"), Detail = happened.Text("reason") }],
            "calibration" =>
            [
                entry with
                {
                    Name = happened.Text("sensor"),
                    Old = happened.Payload.Member("as_found").Display(),
                    New = happened.Payload.Member("as_left").Display(),
                    Detail = happened.Text("point"),
                },
            ],
            _ => [],
        };
    }
}
