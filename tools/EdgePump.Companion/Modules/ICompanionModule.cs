using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Modules;

/// <summary>
/// An optional feature with a section of its own in the site file, such as <c>[webhook]</c>. The implementations in
/// this assembly are found by reflection. When a site file has a module's section, its three methods are called in the
/// order below.
/// </summary>
internal interface ICompanionModule
{
    /// <summary>The key of its table, or tables, in the site file.</summary>
    string Section { get; }

    /// <summary>Whether it waits for the database when the companion has started without it.</summary>
    bool NeedsStore => true;

    /// <summary>
    /// Reads the whole section: a key that is not read here is refused as unknown. The site is complete except for its
    /// modules.
    /// </summary>
    void Read(TomlValue section, Site site);

    /// <summary>
    /// Usually a <see cref="PeriodicService"/>, added by <see cref="ModuleServices.AddLiveService"/>.
    /// </summary>
    void AddServices(IServiceCollection services);

    /// <summary>Adds routes under <c>/api/v1</c>. They need the viewer role unless they ask for more.</summary>
    void MapApi(IEndpointRouteBuilder api);
}

/// <summary>Chooses the modules that run, and registers background services.</summary>
internal static class ModuleServices
{
    public static IEnumerable<ICompanionModule> ModulesOn(this Site site, Store store) =>
        site.Modules.Where(module => !store.IsAbsent || !module.NeedsStore);

    /// <summary>Runs the service, and lets routes and pages ask for it.</summary>
    public static IServiceCollection AddLiveService<T>(this IServiceCollection services)
        where T : class, Microsoft.Extensions.Hosting.IHostedService =>
        services.AddSingleton<T>().AddHostedService(provider => provider.GetRequiredService<T>());
}
