using System.Text.Json;

namespace EdgePump.Companion.Stations;

/// <summary>What identifies an event, however often it arrives.</summary>
public readonly record struct EventKey(string Station, long Boot, long Seq);

/// <summary>
/// An event as the station sent it. <see cref="Payload"/> keeps keys that this release does not know.
/// </summary>
public sealed record StationEvent(EventKey Key, string Kind, long? TMs, JsonElement Payload)
{
    public const int LargestBytes = 16 * 1024;

    private const int LongestKind = 64;

    public string Station => Key.Station;

    public double? ClockUncertaintyMs => Number("clock_uncertainty_ms");

    /// <summary>Null unless the payload is an object with a whole <c>boot</c> and <c>seq</c>.</summary>
    public static StationEvent? TryParse(string station, ReadOnlyMemory<byte> payload) =>
        payload.Length <= LargestBytes && Json.TryParseObject(payload) is { } root
        && root.IntegerAt("boot") is { } boot && root.IntegerAt("seq") is { } seq
            ? new StationEvent(
                new EventKey(station, boot, seq),
                PlainText.Line(root.TextAt("kind") ?? "unknown", LongestKind),
                root.IntegerAt("t_ms") is { } tMs && UnixTime.IsPlausible(tMs) ? tMs : null,
                root)
            : null;

    public string? Text(string key) => Payload.TextAt(key);

    public double? Number(string key) => Payload.NumberAt(key);

    public bool? Flag(string key) => Payload.FlagAt(key);
}
