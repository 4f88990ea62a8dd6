using EdgePump.Companion.Dashboard.Frame;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Web;

internal static partial class WebSetup
{
    static partial void AddDashboard(this IServiceCollection services)
    {
        services.AddRazorComponents().AddInteractiveServerComponents(circuits => circuits.DisconnectedCircuitMaxRetained = 20);
        services.AddSingleton<Menu>().AddScoped<Visitor>();
    }

    // The companion's own content policy already forbids framing.
    static partial void MapDashboard(this WebApplication app) =>
        app.MapRazorComponents<App>().AddInteractiveServerRenderMode(server => server.ContentSecurityFrameAncestorsPolicy = null);
}
