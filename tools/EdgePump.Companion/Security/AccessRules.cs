using EdgePump.Companion.Broker;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Security;

/// <summary>A module with topics outside the site's own.</summary>
internal interface IHasOwnTopics
{
    IEnumerable<string> ReadableBy(Role role);

    IEnumerable<string> WritableBy(Role role);
}

/// <summary>
/// Who may read and write which topics. This is the one source for the embedded broker and the Mosquitto ACL.
/// </summary>
internal sealed class AccessRules(Site site)
{
    private static readonly string[] FromStation =
    [
        Topics.Telemetry, Topics.Peer, Topics.TimeRequest, Topics.Event, Topics.Waveform, Topics.Status,
        Topics.Config, Topics.ConfigSchema, Topics.ConfigResult, Topics.CommandResult,
    ];

    private static readonly string[] FromTechnician = [Topics.ConfigSet, Topics.ConfigSet + "/+", Topics.Command];
    private static readonly string[] FromCompanion = [Topics.TimeReply, Topics.EventAck, .. FromTechnician];

    private readonly SiteTopics _topics = new(site.Id);
    private readonly Dictionary<string, SiteStation> _stations = site.Stations.ToDictionary(station => station.Id);

    /// <summary>The name at a broker, which several sites may share.</summary>
    public string BrokerUser(string accountName) => $"{site.Id}/{accountName}";

    public TopicRights RightsOf(Account account)
    {
        List<IHasOwnTopics> modules = [.. site.Modules.OfType<IHasOwnTopics>()];
        return new TopicRights(
            BrokerUser(account.Name),
            [.. Readable(account), .. modules.SelectMany(module => module.ReadableBy(account.Role))],
            [.. Writable(account), .. modules.SelectMany(module => module.WritableBy(account.Role))]);
    }

    private IEnumerable<string> Readable(Account account) => account.Role == Role.Station
        ? (_stations.GetValueOrDefault(account.Name)?.Neighbours ?? [])
            .Select(neighbour => _topics.Of(neighbour, Topics.Peer))
            .Prepend(_topics.Of(account.Name, "#"))
        : [_topics.Everything];

    // A station may not write its own requests either: a stolen board must not be able to forge a technician's change.
    private IEnumerable<string> Writable(Account account) => account.Role switch
    {
        Role.Station => FromStation.Select(leaf => _topics.Of(account.Name, leaf)),
        Role.Technician => FromTechnician.Select(_topics.OfEveryStation),
        Role.Companion => FromCompanion.Select(_topics.OfEveryStation).Append(_topics.OfCompanion("#")),
        _ => [],
    };
}
