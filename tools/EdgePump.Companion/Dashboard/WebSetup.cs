using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.Dashboard.Tuning;
using EdgePump.Companion.Fleet;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Web;

internal static partial class WebSetup
{
    static partial void AddDashboard(this IServiceCollection services)
    {
        services
            .AddRazorComponents()
            .AddInteractiveServerComponents(circuits => circuits.DisconnectedCircuitMaxRetained = 20);
        services.AddSingleton<Menu>().AddSingleton<StepTestRecorder>().AddScoped<CurrentUser>();
    }

    static partial void MapDashboard(this WebApplication app)
    {
        app.Services.GetRequiredService<FleetState>().TelemetryReceived += app
            .Services.GetRequiredService<StepTestRecorder>()
            .Add;

        // The companion's own content policy already forbids framing.
        app.MapRazorComponents<App>()
            .AddInteractiveServerRenderMode(server => server.ContentSecurityFrameAncestorsPolicy = null);
    }
}
