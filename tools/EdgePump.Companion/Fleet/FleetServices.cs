using EdgePump.Companion.Alarms;
using EdgePump.Companion.Modules;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Fleet;

/// <summary>Registers the services that keep the stations' settings and watch which board answers to each id.</summary>
internal static class FleetServices
{
    public static void AddFleetServices(this IServiceCollection services) => services
        .AddSingleton<SettingsRevisions>()
        .AddSingleton<SettingsKeeper>()
        .AddSingleton<RestorePoints>()
        .AddLiveService<DuplicateIdMonitor>()
        .AddLiveService<AwayList>()
        .AddLiveService<LastReports>()
        .AddLiveService<CompanionRequests>();

    /// <summary>Call it before the fleet follows the broker, which may deliver retained messages at once.</summary>
    public static void ConnectFleetServices(this IServiceProvider provider)
    {
        FleetState fleet = provider.GetRequiredService<FleetState>();
        SettingsKeeper keeper = provider.GetRequiredService<SettingsKeeper>();
        DuplicateIdMonitor duplicates = provider.GetRequiredService<DuplicateIdMonitor>();
        fleet.StatusReceived += keeper.Add;
        fleet.ConfigReceived += keeper.Add;
        fleet.TelemetryReceived += keeper.Add;
        fleet.StatusReceived += duplicates.Add;
        fleet.TelemetryReceived += duplicates.Add;
    }
}
