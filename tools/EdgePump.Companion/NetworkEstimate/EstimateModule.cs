using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.NetworkEstimate;

/// <summary>
/// Live pressure estimation: reads <c>[network_estimate]</c> from the site file, starts the
/// <see cref="NetworkEstimateService"/>, and adds its API route.
/// </summary>
internal sealed class EstimateModule : ICompanionModule
{
    private EstimateSettings? _settings;

    public string Section => "network_estimate";

    public void Read(TomlValue section, Site site) => _settings = EstimateSettings.Read(section.AsTable(), site);

    public void AddServices(IServiceCollection services) =>
        services
            .AddSingleton(_settings!)
            .AddSingleton<TelemetryAverager>()
            .AddSingleton<SetpointTrimController>()
            .AddLiveService<NetworkEstimateService>();

    public void MapApi(IEndpointRouteBuilder api) =>
        api.MapGet("/network/estimate", (NetworkEstimateService estimator) => estimator.Status)
            .WithSummary("The estimated pressure at every junction, the sensors behind it, and the trims in force.");
}
