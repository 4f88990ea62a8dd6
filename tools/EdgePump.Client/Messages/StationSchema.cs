using System.Text.Json;

namespace EdgePump.Companion.Stations;

/// <summary>A station's <c>config/schema</c> message: the parameters that its firmware has.</summary>
public sealed record StationSchema
{
    /// <summary>Each parameter by its name, in the station's own order.</summary>
    public required OrderedDictionary<string, ParameterSchema> Parameters { get; init; }

    /// <summary>Returns null for a payload that is not a <c>config/schema</c> message.</summary>
    public static StationSchema? TryParse(ReadOnlyMemory<byte> payload)
    {
        StationSchema? schema = Json.TryParse<StationSchema>(payload);
        return schema is not null && schema.Parameters.Values.All(parameter => parameter is not null) ? schema : null;
    }
}

/// <summary>Describes one parameter. What does not apply to it is null.</summary>
/// <param name="Type"><c>number</c>, <c>integer</c>, <c>boolean</c>, <c>choice</c> or <c>text</c>.</param>
/// <param name="Unit">The unit of a number.</param>
/// <param name="Min">The lowest number that is allowed.</param>
/// <param name="Max">The highest number that is allowed.</param>
/// <param name="Default">The value on a new station.</param>
/// <param name="Class"><c>tuning</c>, or <c>protection</c> if a change needs the commissioning key.</param>
/// <param name="Meaning">A short description for people.</param>
/// <param name="Choices">The words that a choice may be.</param>
/// <param name="MaxLength">The most characters that a text may have.</param>
public sealed record ParameterSchema(
    string? Type = null,
    string? Unit = null,
    double? Min = null,
    double? Max = null,
    JsonElement? Default = null,
    string? Class = null,
    string? Meaning = null,
    IReadOnlyList<string>? Choices = null,
    int? MaxLength = null);
