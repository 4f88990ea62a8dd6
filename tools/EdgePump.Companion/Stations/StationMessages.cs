using System.Text.Json;

namespace EdgePump.Companion.Stations;

public sealed record StationStatus(bool Online, string? Firmware = null, long? Boot = null, string? ResetCause = null);

/// <summary>The settings in force on a station.</summary>
public sealed record StationConfig
{
    public required long Revision { get; init; }

    public required IReadOnlyDictionary<string, JsonElement> Values { get; init; }

    /// <summary>The mode's pressure loop, whether it moves the speed or a valve.</summary>
    internal string? PressureLoop => Text(Text("control.mode") == "valve" ? "valve.loop" : "control.mode");

    /// <summary>The value as a person would type it; null for an unknown name.</summary>
    public string? Text(string name) => Values.TryGetValue(name, out JsonElement value) ? Json.Display(value) : null;

    // All values point into one parsed document, which takes far less memory than a document each.
    internal static StationConfig? TryParse(ReadOnlyMemory<byte> payload)
    {
        if (Json.TryParseObject(payload) is not { } root || root.IntegerAt("revision") is not { } revision
            || root.Member("values") is not { ValueKind: JsonValueKind.Object } members)
        {
            return null;
        }

        var values = new OrderedDictionary<string, JsonElement>(members.GetPropertyCount(), StringComparer.Ordinal);
        foreach (JsonProperty member in members.EnumerateObject())
        {
            values[member.Name] = member.Value;
        }

        return new StationConfig { Revision = revision, Values = values };
    }
}

public sealed record StationSchema
{
    /// <summary>In the station's own order.</summary>
    public required OrderedDictionary<string, ParameterSchema> Parameters { get; init; }

    internal static StationSchema? TryParse(ReadOnlyMemory<byte> payload) =>
        Json.TryParse<StationSchema>(payload) is { } schema
        && schema.Parameters.Values.All(parameter => parameter is not null)
            ? schema
            : null;
}

/// <param name="Type"><c>number</c>, <c>integer</c>, <c>boolean</c>, <c>choice</c> or <c>text</c>.</param>
/// <param name="Class"><c>tuning</c> or <c>protection</c>.</param>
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

/// <param name="Name">Null for an error about the whole message.</param>
public sealed record SettingError(string? Name, string? Reason);

public sealed record ConfigResult(string? Id, bool Ok, long Revision, bool Stored = true)
{
    public IReadOnlyList<SettingError> Errors { get; init; } = [];

    /// <summary>Settings that were taken, but that can have no effect or cannot be reached.</summary>
    public IReadOnlyList<SettingError> Warnings { get; init; } = [];
}

public sealed record CommandResult(
    string? Id,
    bool Ok,
    string? Reason = null,
    double? AsFound = null,
    double? AsLeft = null);

/// <param name="OffsetMs">From the drop's onset.</param>
public sealed record WaveformSample(double OffsetMs, double PressureM);

/// <summary>One piece of the pressure around a drop.</summary>
internal sealed record WaveformPiece
{
    private const int MostSamples = 250;
    private const int MostPieces = 64;

    public required long Boot { get; init; }

    public required long Seq { get; init; }

    public string? Sensor { get; init; }

    public int Piece { get; init; }

    public int Pieces { get; init; } = 1;

    public required double[] OffsetsMs { get; init; }

    public required double?[] PressuresM { get; init; }

    public static List<WaveformSample> Join(IEnumerable<WaveformPiece> pieces) => [.. pieces
        .OrderBy(piece => piece.Piece)
        .SelectMany(piece => piece.OffsetsMs.Zip(piece.PressuresM))
        .Where(sample => sample.Second is not null)
        .Select(sample => new WaveformSample(sample.First, sample.Second!.Value))];

    public static WaveformPiece? TryParse(ReadOnlyMemory<byte> payload) =>
        Json.TryParse<WaveformPiece>(payload)
            is { Piece: >= 0, Pieces: <= MostPieces, OffsetsMs.Length: <= MostSamples } piece
        && piece.Piece < piece.Pieces
        && piece.OffsetsMs.Length == piece.PressuresM.Length
        && piece.OffsetsMs.All(double.IsFinite)
        && piece.PressuresM.All(pressure => double.IsFinite(pressure ?? 0))
            ? piece
            : null;
}
