using System.Text.Json;
using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.Dashboard.Tuning;
using EdgePump.Companion.History;

namespace EdgePump.Companion.Dashboard.Station;

/// <summary>A station's event as a sentence. One from a later firmware is shown with its keys as they came.</summary>
internal static class EventText
{
    private const int MaxLength = 300;

    public static string Of(StoredEvent stored, Display display)
    {
        JsonElement keys = JsonSerializer.SerializeToElement(stored.Details);
        string Text(string key) => keys.Member(key).Display() ?? Display.Missing;
        string Words(string key) => Text(key).Replace('_', ' ');
        string Reworded(string key) => StationWords.Of(Text(key), display);
        string Percent(string key) => Display.Number(keys.NumberAt(key), 0, "%");
        string Reading(string key) => display.Calibrated(Text("sensor"), Text("point"), keys.NumberAt(key));
        string AllKeys() => string.Join(", ", stored.Details.Keys.Select(key => $"{key} {Text(key)}"));
        string by = keys.TextAt("by") is { Length: > 0 } name ? $", by {name}" : "";
        string alarm = Display.Words(keys.TextAt("alarm"));
        string sentence = stored.Kind switch
        {
            "boot" => $"Started after {Words("reset_cause")}, firmware {Text("firmware")}",
            "pressure_drop" => $"The {Text("sensor")} pressure dropped by {display.Pressure(keys.NumberAt("drop_m"))}",
            "pump_start" => $"Pump {Text("pump")} started: {Words("cause")}",
            "pump_stop" => $"Pump {Text("pump")} stopped: {Words("cause")}",
            "drive_fault" when keys.IntegerAt("fault_code") is { } code =>
                $"The drive of pump {Text("pump")} reports fault {EnergyText.FaultCode(code)}",
            "valve_move" => $"The valve moved from {Percent("from_pct")} to {Percent("to_pct")}",
            "speed_move" => $"The speed moved from {Percent("from_pct")} to {Percent("to_pct")}",
            "alarm" => keys.FlagAt("active") == false ? $"Alarm cleared: {alarm}" : $"Alarm: {alarm} ({Text("cause")})",
            "state" => $"{Display.Words(keys.TextAt("from"))} → {Words("to")}",
            "config_change" => $"Changed {Changes(keys, display)}{by}",
            "command" => $"Command: {Words("name")}{by}",
            "refused" => $"Refused {keys.TextAt("name") ?? Text("request")}{by}: {Reworded("reason")}",
            "calibration" => $"Calibrated the {Text("sensor")} sensor's {Text("point")}: found {Reading("as_found")}, "
                + $"left {Reading("as_left")}",
            "step_test" when stored.Details.ContainsKey("loop") =>
                $"Step test of the {Text("loop")} loop, {Text("phase")}: {Reworded("cause")}",
            "step_test" => $"Step test {Text("phase")}: {Reworded("cause")}",
            "clock_step" => $"The clock stepped by {Display.Number(keys.NumberAt("step_ms") / 1000, 3, "s")}",
            "scan_gap" => $"Control paused for {Display.Number(keys.NumberAt("gap_ms"), 0, "ms")}",
            "detection_gap" => DetectionGap(keys),
            "recording" => $"Kept a recording of the {Words("cause")}: {Words("detail")}",
            "firmware" => Text("phase") switch
            {
                "applying" => $"Restarting for firmware {Text("version")}",
                "trial" => $"Firmware {Text("version")} is on trial",
                "confirmed" => $"Firmware {Text("version")} has passed its trial",
                "went_back" => $"Went back from firmware {Text("version")}: {Text("cause")}",
                _ => $"Firmware: {AllKeys()}",
            },
            "outbox_overflow" => $"{Text("lost")} events were lost",
            _ => $"{Display.Words(stored.Kind)}: {AllKeys()}",
        };
        return PlainText.Line(sentence, MaxLength);
    }

    private static string DetectionGap(JsonElement keys)
    {
        string Seconds(string key) => Display.Number(keys.NumberAt(key) / 1000, 1, "s");
        string cause = keys.NumberAt("gaps") is > 1 and double gaps
            ? $"{Display.Number(gaps, 0)} gaps in its samples within {Seconds("span_ms")}, the longest of "
            : "a gap in its samples of ";
        return $"The {keys.TextAt("sensor")} sensor could not detect a burst for {Seconds("blind_ms")}: "
            + $"{cause}{Seconds("longest_gap_ms")}";
    }

    private static string Changes(JsonElement keys, Display display)
    {
        if (keys.Member("changes") is not { ValueKind: JsonValueKind.Array } changes)
        {
            return "settings";
        }

        string Describe(JsonElement change)
        {
            var setting = Setting.Find(schema: null, change.TextAt("name") ?? "");
            return $"{setting.Name} to {setting.Show(change.Member("new").Display(), display)}";
        }

        return string.Join(", ", changes.EnumerateArray().Select(Describe));
    }
}
