using System.Text.Json;

namespace EdgePump.Companion.Stations;

/// <summary>What identifies an event, however often it arrives.</summary>
/// <param name="Station">The station's id.</param>
/// <param name="Boot">A number that changes each time the station starts.</param>
/// <param name="Seq">The event's sequence number since that start.</param>
public readonly record struct EventKey(string Station, long Boot, long Seq);

/// <summary>A station's <c>event</c> message, such as an alarm, a pressure drop or a change of settings.</summary>
/// <param name="Key">Identifies the event.</param>
/// <param name="Kind">What happened, such as <c>alarm</c> or <c>step_test</c>.</param>
/// <param name="TMs">When it happened, in Unix milliseconds; null if the station did not know the time.</param>
/// <param name="Payload">The whole message, including keys that this release does not know.</param>
public sealed record StationEvent(EventKey Key, string Kind, long? TMs, JsonElement Payload)
{
    /// <summary>A longer payload is not read.</summary>
    public const int LargestBytes = 16 * 1024;

    private const int MaxKindLength = 64;

    /// <summary>The station's id.</summary>
    public string Station => Key.Station;

    /// <summary>How far <see cref="TMs"/> may be from the true time.</summary>
    public double? ClockUncertaintyMs => Number("clock_uncertainty_ms");

    /// <summary>Returns null unless the payload is an object with a whole <c>boot</c> and <c>seq</c>.</summary>
    public static StationEvent? TryParse(string station, ReadOnlyMemory<byte> payload)
    {
        if (payload.Length > LargestBytes
            || Json.TryParseObject(payload) is not { } root
            || root.IntegerAt("boot") is not { } boot
            || root.IntegerAt("seq") is not { } seq)
        {
            return null;
        }

        string kind = PlainText.Line(root.TextAt("kind") ?? "unknown", MaxKindLength);
        long? tMs = root.IntegerAt("t_ms") is { } sentMs && UnixTime.IsPlausible(sentMs) ? sentMs : null;
        return new StationEvent(new EventKey(station, boot, seq), kind, tMs, root);
    }

    /// <summary>Returns the text under a key, or null if there is none.</summary>
    public string? Text(string key) => Payload.TextAt(key);

    /// <summary>Returns the number under a key, or null if there is none.</summary>
    public double? Number(string key) => Payload.NumberAt(key);

    /// <summary>Returns the true or false under a key, or null if there is none.</summary>
    public bool? Flag(string key) => Payload.FlagAt(key);
}
