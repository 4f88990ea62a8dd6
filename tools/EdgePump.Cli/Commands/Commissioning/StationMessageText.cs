using System.Text.Json;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>Writes a station's telemetry or event as one line for <c>edgepump station watch</c>.</summary>
internal static class StationMessageText
{
    // Every event has these keys, so they say nothing about this one.
    private static readonly string[] CommonEventKeys =
        ["boot", "seq", "t_ms", "clock_uncertainty_ms", "uptime_ms", "kind"];

    /// <summary>What the station does not have is left out.</summary>
    public static string Of(Telemetry now)
    {
        string loop = now.Loop is null or "none" ? "" : $" ({now.Loop})";
        string?[] parts =
        [
            $"{TimeOfDay(now.TMs)}  {now.State}{loop}",
            Reading("discharge", now.DischargeM, "m", now.DischargeQuality),
            Reading("end", now.EndM, "m", now.EndQuality),
            Reading("level", now.LevelM, "m", now.LevelQuality),
            Reading("flow", now.FlowM3h, "m3/h", now.FlowQuality),
            now.SetpointM is null ? null : $"setpoint {now.SetpointM:0.00} m",
            now.Pumps > 0 ? $"{now.Pumps} running at {now.SpeedPct:0.0} %" : null,
            now.ValvePct is null ? null : $"valve {now.ValvePct:0.0} %",
            now.Inputs is null ? null : string.Join(", ", now.Inputs.Select(Input)),
            now.Alarms is { Count: > 0 } ? "ALARM " + string.Join(", ", now.Alarms) : null,
        ];
        return string.Join("  ", parts.OfType<string>());
    }

    public static string Of(StationEvent stationEvent)
    {
        List<string> details = [];
        foreach (JsonProperty member in stationEvent.Payload.EnumerateObject())
        {
            if (!CommonEventKeys.Contains(member.Name) && member.Value.ValueKind != JsonValueKind.Null)
            {
                details.Add($"{member.Name}={Json.Display(member.Value)}");
            }
        }

        return $"{TimeOfDay(stationEvent.TMs)}  EVENT {stationEvent.Kind}  {string.Join(' ', details)}";
    }

    private static string? Reading(string name, double? value, string unit, string? quality)
    {
        if (quality is null or "absent")
        {
            return null;
        }

        int decimals = unit == "m" ? 2 : 0;
        string text = $"{name} {Cell.Of(value, decimals)} {unit}";
        return quality == "good" ? text : $"{text} ({quality})";
    }

    private static string Input(RawInput input) => $"in{input.Channel} {Cell.Of(input.Ma, 3)} mA ({input.Counts})";

    private static string TimeOfDay(long? unixMs) =>
        unixMs is { } ms ? $"{DateTimeOffset.FromUnixTimeMilliseconds(ms):HH:mm:ss.f}Z" : "no time yet";
}
