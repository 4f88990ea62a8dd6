using EdgePump.Companion.Modules;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Sparkplug;

/// <summary>The <c>[sparkplug]</c> table of the site file.</summary>
/// <param name="Broker">Null for the broker that the stations use.</param>
internal sealed record SparkplugSettings(string Group, string Node, TimeSpan Period, BrokerReference? Broker)
{
    public string Topic(string type, string? device = null) =>
        $"spBv1.0/{Group}/{type}/{Node}{(device is null ? "" : "/" + device)}";
}

/// <summary>
/// Reads <c>[sparkplug]</c>, starts the <see cref="SparkplugBridge"/>, and says who may use its topics.
/// </summary>
internal sealed class SparkplugModule : ICompanionModule, IHasOwnTopics
{
    private const string HostStates = "spBv1.0/STATE/+";

    private SparkplugSettings _settings = null!;

    public string Section => "sparkplug";

    public void Read(TomlValue section, Site site)
    {
        TomlSection table = section.AsTable();
        _settings = new SparkplugSettings(
            table.Find("group") is { } group ? SiteFile.Id(group) : "EdgePump",
            table.Find("node") is { } node ? SiteFile.Id(node) : site.Id,
            TimeSpan.FromSeconds(table.Number("period_s", 1, 0.1, 3600)),
            SiteFile.ReadBroker(table));
    }

    public void AddServices(IServiceCollection services) =>
        services.AddSingleton(_settings).AddLiveService<SparkplugBridge>();

    public void MapApi(IEndpointRouteBuilder api)
    {
    }

    public IEnumerable<string> ReadableBy(Role role) => role switch
    {
        Role.Station => [],
        Role.Central => [_settings.Topic("+", "#"), HostStates],
        _ => [_settings.Topic("+", "#")],
    };

    public IEnumerable<string> WritableBy(Role role) => role switch
    {
        Role.Companion => [_settings.Topic("+", "#")],
        Role.Central => [_settings.Topic("NCMD"), HostStates],
        _ => [],
    };
}
