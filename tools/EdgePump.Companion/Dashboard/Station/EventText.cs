using System.Text.Json;
using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.History;

namespace EdgePump.Companion.Dashboard.Station;

/// <summary>A station's event as a sentence. One from a later firmware is shown with its keys as they came.</summary>
internal static class EventText
{
    private const int Longest = 300;

    public static string Of(StoredEvent happened, Display display)
    {
        JsonElement keys = JsonSerializer.SerializeToElement(happened.Details);
        string Text(string key) => keys.Member(key).Display() ?? Display.Missing;
        string Words(string key) => Text(key).Replace('_', ' ');
        string Percent(string key) => Display.Number(keys.NumberAt(key), 0, "%");
        string by = keys.TextAt("by") is { Length: > 0 } name ? $", by {name}" : "";
        string alarm = Display.Words(keys.TextAt("alarm"));
        string sentence = happened.Kind switch
        {
            "boot" => $"Started after {Words("reset_cause")}, firmware {Text("firmware")}",
            "pressure_drop" => $"The {Text("sensor")} pressure dropped by {display.Pressure(keys.NumberAt("drop_m"))}",
            "pump_start" => $"Pump {Text("pump")} started: {Words("cause")}",
            "pump_stop" => $"Pump {Text("pump")} stopped: {Words("cause")}",
            "valve_move" => $"The valve moved from {Percent("from_pct")} to {Percent("to_pct")}",
            "speed_move" => $"The speed moved from {Percent("from_pct")} to {Percent("to_pct")}",
            "alarm" => keys.FlagAt("active") == false ? $"Alarm cleared: {alarm}" : $"Alarm: {alarm} ({Text("cause")})",
            "state" => $"{Display.Words(keys.TextAt("from"))} → {Words("to")}",
            "config_change" => $"Changed {Changes(keys)}{by}",
            "command" => $"Command: {Words("name")}{by}",
            "refused" => $"Refused {keys.TextAt("name") ?? Text("request")}{by}: {Text("reason")}",
            "calibration" => $"Calibrated the {Text("sensor")} sensor's {Text("point")}: found {Text("as_found")}, "
                + $"left {Text("as_left")}",
            "step_test" when happened.Details.ContainsKey("loop") =>
                $"Step test of the {Text("loop")} loop, {Text("phase")}: {Text("cause")}",
            "step_test" => $"Step test {Text("phase")}: {Text("cause")}",
            "clock_step" => $"The clock stepped by {Display.Number(keys.NumberAt("step_ms") / 1000, 3, "s")}",
            "scan_gap" => $"Control paused for {Display.Number(keys.NumberAt("gap_ms"), 0, "ms")}",
            "outbox_overflow" => $"{Text("lost")} events were lost",
            _ => $"{Display.Words(happened.Kind)}: "
                + $"{string.Join(", ", happened.Details.Keys.Select(key => $"{key} {Text(key)}"))}",
        };
        return PlainText.Line(sentence, Longest);
    }

    private static string Changes(JsonElement keys) =>
        keys.Member("changes") is { ValueKind: JsonValueKind.Array } changes
            ? string.Join(
                ", ",
                changes
                    .EnumerateArray()
                    .Select(change => $"{change.TextAt("name")} to {change.Member("new").Display()}"))
            : "settings";
}
