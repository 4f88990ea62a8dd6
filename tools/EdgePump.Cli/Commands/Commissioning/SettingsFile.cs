using System.Text.Json;
using EdgePump.Common;
using EdgePump.Companion;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>
/// Settings in a file: <c>{"version": 1, "values": {NAME: VALUE}}</c>. A saved <c>config</c> message is one too.
/// </summary>
internal static class SettingsFile
{
    public const int Version = 1;

    private const int LimitBytes = 1024 * 1024;

    private static readonly JsonDocumentOptions AsPeopleEditIt = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = 8,
    };

    /// <summary>Each value as a person would type it.</summary>
    public static OrderedDictionary<string, string> Read(string path)
    {
        using JsonDocument document = Parse(path);
        JsonElement root = document.RootElement;
        if (
            root.Member("version") is { } version
            && !(version.ValueKind == JsonValueKind.Number && version.GetDouble() == Version))
        {
            throw InputException.InFile(path, $"its version is {version}, and this release reads version {Version}.");
        }

        if (root.Member("values") is not { ValueKind: JsonValueKind.Object } members)
        {
            throw InputException.InFile(path, "it needs \"values\": an object of parameter names and their values.");
        }

        OrderedDictionary<string, string> values = [];
        foreach (JsonProperty member in members.EnumerateObject())
        {
            if (member.Value.ValueKind is JsonValueKind.Object or JsonValueKind.Array or JsonValueKind.Null)
            {
                throw InputException.InFile(path, $"'{member.Name}' must be a number, a text, true or false.");
            }

            if (!values.TryAdd(member.Name, Json.Display(member.Value) ?? ""))
            {
                throw InputException.InFile(path, $"'{member.Name}' is there twice.");
            }
        }

        return values;
    }

    private static JsonDocument Parse(string path)
    {
        try
        {
            return JsonDocument.Parse(TextFile.Read(path, LimitBytes).Text, AsPeopleEditIt);
        }
        catch (JsonException fault)
        {
            throw InputException.AtLine(
                path, (int)(fault.LineNumber ?? 0) + 1, $"this is not JSON: {fault.Message.Split(" LineNumber:")[0]}");
        }
    }
}
