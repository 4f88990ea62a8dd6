using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Unicode;

namespace EdgePump.Common;

/// <summary>
/// The JSON of MQTT messages, of the companion's store and of its API: snake_case keys, and only finite numbers.
/// </summary>
public static class Json
{
    public const int DeepestPayload = 16;

    public static JsonSerializerOptions Options { get; } =
        Configure(new JsonSerializerOptions { MaxDepth = DeepestPayload });

    public static JsonSerializerOptions Configure(JsonSerializerOptions options)
    {
        options.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
        options.NumberHandling = JsonNumberHandling.Strict;
        options.RespectNullableAnnotations = true;
        options.Encoder = JavaScriptEncoder.Create(UnicodeRanges.All);
        options.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower));
        return options;
    }

    public static byte[] Bytes<T>(T value) => JsonSerializer.SerializeToUtf8Bytes(value, Options);

    public static string Text<T>(T value) => JsonSerializer.Serialize(value, Options);

    /// <summary>For JSON that the companion wrote itself.</summary>
    public static T Parse<T>(string text) => JsonSerializer.Deserialize<T>(text, Options)!;

    /// <summary>Null for a payload that is not this message.</summary>
    public static T? TryParse<T>(ReadOnlyMemory<byte> payload)
        where T : class
    {
        try
        {
            return Utf8.IsValid(payload.Span) ? JsonSerializer.Deserialize<T>(payload.Span, Options) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>Null for a payload that is not an object, or that holds text which cannot be read back.</summary>
    public static JsonElement? TryParseObject(ReadOnlyMemory<byte> payload)
    {
        try
        {
            JsonElement root = JsonElement.Parse(payload.Span, new JsonDocumentOptions { MaxDepth = DeepestPayload });
            using var check = new Utf8JsonWriter(Stream.Null);
            root.WriteTo(check);
            return root.ValueKind == JsonValueKind.Object && Utf8.IsValid(payload.Span) ? root : null;
        }
        catch (Exception malformed) when (malformed is JsonException or InvalidOperationException or ArgumentException)
        {
            return null;
        }
    }

    public static JsonElement? Member(this JsonElement element, string key) =>
        element.ValueKind == JsonValueKind.Object && element.TryGetProperty(key, out JsonElement value) ? value : null;

    public static string? TextAt(this JsonElement element, string key) =>
        element.Member(key) is { ValueKind: JsonValueKind.String } value ? value.GetString() : null;

    public static double? NumberAt(this JsonElement element, string key) =>
        element.Member(key) is { ValueKind: JsonValueKind.Number } value && value.TryGetDouble(out double number)
        && double.IsFinite(number) ? number : null;

    public static long? IntegerAt(this JsonElement element, string key) =>
        element.Member(key) is { ValueKind: JsonValueKind.Number } value && value.TryGetInt64(out long number)
            ? number
            : null;

    public static bool? FlagAt(this JsonElement element, string key) =>
        element.Member(key) is { ValueKind: JsonValueKind.True or JsonValueKind.False } value
            ? value.GetBoolean()
            : null;

    /// <summary>A value as a person would type it: text without its quotes.</summary>
    public static string? Display(this JsonElement? value) => value switch
    {
        null or { ValueKind: JsonValueKind.Null } => null,
        { ValueKind: JsonValueKind.String } text => text.GetString(),
        { } other => other.GetRawText(),
    };
}
