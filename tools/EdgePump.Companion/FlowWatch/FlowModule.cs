using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.FlowWatch;

/// <summary>
/// Leak detection from each zone's inflow: reads <c>[[flow_zones]]</c> from the site file, starts the
/// <see cref="FlowMonitorService"/>, and adds its API route.
/// </summary>
internal sealed class FlowModule : ICompanionModule
{
    private const int MaxZones = 100;

    private readonly List<FlowZone> _zones = [];

    public string Section => "flow_zones";

    public void Read(TomlValue section, Site site)
    {
        IReadOnlyList<TomlValue> tables = section.AsList();
        if (tables.Count > MaxZones)
        {
            throw section.Error($"may have at most {MaxZones} zones.");
        }

        foreach (TomlValue table in tables)
        {
            var zone = FlowZone.Read(table.AsTable(), site);
            if (_zones.Any(other => other.Id == zone.Id))
            {
                throw table.AsTable().Error("id", $"repeats '{zone.Id}'.");
            }

            _zones.Add(zone);
        }
    }

    public void AddServices(IServiceCollection services) =>
        services.AddSingleton<IReadOnlyList<FlowZone>>(_zones).AddLiveService<FlowMonitorService>();

    public void MapApi(IEndpointRouteBuilder api) =>
        api.MapGet("/flow/zones", (FlowMonitorService monitor) => monitor.Zones)
            .WithSummary("Each zone's inflow, forecast, night flow and excesses.");
}
