using EdgePump.Companion.Fleet;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Security;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Hosting;

/// <summary>Keeps the <see cref="KnownSite"/> up to date, and gives its stations to a fleet without a store.</summary>
internal sealed class KnownSiteKeeper : PeriodicService
{
    private readonly KnownSiteFile _file;
    private readonly Store _store;
    private readonly AccountStore _accounts;
    private readonly FleetState _fleet;

    public KnownSiteKeeper(
        KnownSiteFile file, Store store, AccountStore accounts, FleetState fleet, TimeProvider time,
        ILogger<KnownSiteKeeper> log)
        : base(TimeSpan.FromSeconds(2), time, log)
    {
        _file = file;
        _store = store;
        _accounts = accounts;
        _fleet = fleet;
        if (store.IsAbsent)
        {
            file.Loaded?.Stations.ToList().ForEach(id => fleet.Admit(id));
        }
    }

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
        _file.Save(new KnownSite(_store.Name, _accounts.All, [.. _fleet.Stations.Select(station => station.Id)]));
}
