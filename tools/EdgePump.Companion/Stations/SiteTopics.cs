using EdgePump.Companion.Messaging;

namespace EdgePump.Companion.Stations;

/// <summary>The topics of one site.</summary>
internal sealed class SiteTopics(string site)
{
    // '@' is not allowed in an id, so no station can have this name.
    private const string CompanionLevel = "@companion";

    private readonly string _prefix = $"{Topics.Root}{RequireId(site, "site")}/";

    public string Everything => _prefix + "#";

    public static string RequireId(string id, string what) =>
        Topics.IsValidId(id) ? id : throw new InputException($"The {what} id '{id}' {Topics.IdRule}.");

    public string Of(string station, string leaf) => $"{_prefix}{station}/{leaf}";

    public string OfEveryStation(string leaf) => Of("+", leaf);

    public string OfCompanion(string leaf) => Of(CompanionLevel, leaf);

    /// <summary>The station's id in a message under this site, or null if it has no valid one.</summary>
    public string? StationOf(BusMessage message)
    {
        ReadOnlySpan<char> rest = message.Topic.AsSpan(_prefix.Length);
        string id = rest[..Math.Max(0, rest.IndexOf('/'))].ToString();
        return Topics.IsValidId(id) ? id : null;
    }
}
