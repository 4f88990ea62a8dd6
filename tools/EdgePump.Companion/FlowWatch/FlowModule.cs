using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.FlowWatch;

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
            _zones.Add(_zones.Any(other => other.Id == zone.Id)
                ? throw table.AsTable().Error("id", $"repeats '{zone.Id}'.")
                : zone);
        }
    }

    public void AddServices(IServiceCollection services) =>
        services.AddSingleton<IReadOnlyList<FlowZone>>(_zones).AddLiveService<FlowMonitorService>();

    public void MapApi(IEndpointRouteBuilder api) =>
        api.MapGet("/flow/zones", (FlowMonitorService watching) => watching.Zones)
            .WithSummary("Each zone's inflow, forecast, night flow and excesses.");
}
