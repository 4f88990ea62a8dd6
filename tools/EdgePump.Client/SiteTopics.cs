using EdgePump.Companion.Messaging;

namespace EdgePump.Client;

/// <summary>
/// Builds the MQTT topics of one site, which have the form <c>edgepump/v1/SITE/STATION/LEAF</c>. The leaf names the
/// kind of message, such as <c>telemetry</c> or <c>config/set</c>.
/// </summary>
/// <exception cref="InputException"><paramref name="site"/> is not a valid id.</exception>
public sealed class SiteTopics(string site)
{
    // '@' is not allowed in an id, so no station can have this name.
    private const string CompanionLevel = "@companion";

    private readonly string _prefix = $"{Topics.Root}{RequireId(site, "site")}/";

    /// <summary>The filter that matches every topic of the site.</summary>
    public string Everything => _prefix + "#";

    /// <summary>Returns <paramref name="id"/> if it may be one level of a topic.</summary>
    /// <param name="id">The id to check.</param>
    /// <param name="what"><c>site</c> or <c>station</c>, for the message.</param>
    /// <exception cref="InputException">The id is not valid.</exception>
    public static string RequireId(string id, string what) =>
        Topics.IsValidId(id) ? id : throw new InputException($"The {what} id '{id}' {Topics.IdRule}.");

    /// <summary>One topic of one station.</summary>
    public string Of(string station, string leaf) => $"{_prefix}{station}/{leaf}";

    /// <summary>The filter that matches this topic of every station.</summary>
    public string OfEveryStation(string leaf) => Of("+", leaf);

    /// <summary>A topic on which the companion itself reports.</summary>
    public string OfCompanion(string leaf) => Of(CompanionLevel, leaf);

    /// <summary>The station's id in a message under this site, or null if it has no valid one.</summary>
    public string? StationOf(BusMessage message)
    {
        ReadOnlySpan<char> afterSite = message.Topic.AsSpan(_prefix.Length);
        int idLength = Math.Max(0, afterSite.IndexOf('/'));
        string id = afterSite[..idLength].ToString();
        return Topics.IsValidId(id) ? id : null;
    }
}
