using EdgePump.Companion.Fleet;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Security;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Hosting;

/// <summary>Keeps the <see cref="KnownSite"/> up to date.</summary>
internal sealed class KnownSiteKeeper(
    KnownSiteFile file, Store store, AccountStore accounts, FleetState fleet, TimeProvider time,
    ILogger<KnownSiteKeeper> log)
    : PeriodicService(TimeSpan.FromSeconds(2), time, log)
{
    public override Task StepAsync(CancellationToken stopping)
    {
        Save();
        return Task.CompletedTask;
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        Save();
    }

    private void Save() =>
        file.Save(new KnownSite(store.Name, accounts.All, [.. fleet.Stations.Select(station => station.Id)])
        {
            ForgottenStations = fleet.ForgottenIds,
        });
}
