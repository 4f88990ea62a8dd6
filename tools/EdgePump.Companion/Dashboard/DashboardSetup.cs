using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.Dashboard.Rehearsal;
using EdgePump.Companion.Dashboard.Tuning;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Live;
using EdgePump.Companion.Reports;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Dashboard;

/// <summary>Adds the dashboard, which is a Blazor Server application, to the web server.</summary>
internal static class DashboardSetup
{
    public static void AddDashboard(this IServiceCollection services)
    {
        services
            .AddRazorComponents()
            .AddInteractiveServerComponents(circuits => circuits.DisconnectedCircuitMaxRetained = 20);
        services.AddSingleton<Menu>().AddSingleton<StepTestRecorder>().AddScoped<CurrentUser>();
        services.AddSingleton<ReportRoutes>().AddSingleton<RehearsalActions>();
    }

    public static void MapDashboard(this WebApplication app)
    {
        StepTestRecorder recorder = app.Services.GetRequiredService<StepTestRecorder>();
        app.Services.GetRequiredService<FleetState>().TelemetryReceived += recorder.AddTelemetry;
        app.Services.GetRequiredService<CoreServices>().Events.Received += recorder.AddEvent;
        app.Services.GetRequiredService<ReportRoutes>().Map(app);

        // The companion's own content policy already forbids framing.
        app.MapRazorComponents<App>()
            .AddInteractiveServerRenderMode(server => server.ContentSecurityFrameAncestorsPolicy = null);
    }
}
