using System.Text.Json;

namespace EdgePump.Companion.Stations;

/// <summary>A station's <c>config</c> message: the settings that are in force.</summary>
public sealed record StationConfig
{
    /// <summary>Counts up with each change of the settings.</summary>
    public required long Revision { get; init; }

    /// <summary>The value of each parameter, by its name, in the station's own order.</summary>
    public required IReadOnlyDictionary<string, JsonElement> Values { get; init; }

    /// <summary>
    /// How pressure is controlled, such as <c>cascade</c>, whether by the pumps' speed or by a valve. A station with a
    /// valve has it in a parameter of its own.
    /// </summary>
    internal string? PressureControl => Text("control.mode") == "valve" ? Text("valve.loop") : Text("control.mode");

    /// <summary>Returns null for a payload that is not a <c>config</c> message.</summary>
    public static StationConfig? TryParse(ReadOnlyMemory<byte> payload)
    {
        if (Json.TryParseObject(payload) is not { } root
            || root.IntegerAt("revision") is not { } revision
            || root.Member("values") is not { ValueKind: JsonValueKind.Object } members)
        {
            return null;
        }

        // All values point into one parsed document, which takes far less memory than a document each.
        var values = new OrderedDictionary<string, JsonElement>(members.GetPropertyCount(), StringComparer.Ordinal);
        foreach (JsonProperty member in members.EnumerateObject())
        {
            values[member.Name] = member.Value;
        }

        return new StationConfig { Revision = revision, Values = values };
    }

    /// <summary>Returns a parameter's value as a person would type it, or null for an unknown name.</summary>
    public string? Text(string name) => Values.TryGetValue(name, out JsonElement value) ? Json.Display(value) : null;
}
