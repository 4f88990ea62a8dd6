using EdgePump.Companion.Sites;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Modules;

/// <summary>
/// A live service with a section of its own in the site file. Every implementation in this assembly is found by itself.
/// One is made for each site file that has its section, and is then asked the three things below, in this order.
/// </summary>
internal interface ICompanionModule
{
    /// <summary>The key of its table, or tables, in the site file.</summary>
    string Section { get; }

    /// <summary>
    /// Reads all of its section now: a key that nobody asked for is refused. The site is complete but for its modules.
    /// </summary>
    void Read(TomlValue section, Site site);

    /// <summary>
    /// Usually a <see cref="PeriodicService"/>, added by <see cref="ModuleServices.AddLiveService"/>.
    /// </summary>
    void AddServices(IServiceCollection services);

    /// <summary>Routes under <c>/api/v1</c>. They need a viewer unless they ask for more.</summary>
    void MapApi(IEndpointRouteBuilder api);
}

internal static class ModuleServices
{
    /// <summary>Runs the service, and lets routes and pages ask for it.</summary>
    public static IServiceCollection AddLiveService<T>(this IServiceCollection services)
        where T : class, Microsoft.Extensions.Hosting.IHostedService =>
        services.AddSingleton<T>().AddHostedService(provider => provider.GetRequiredService<T>());
}
