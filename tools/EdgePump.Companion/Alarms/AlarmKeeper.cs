using EdgePump.Companion.Located;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Alarms;

/// <summary>What must outlast a restart, and is not in the database or is needed without it.</summary>
/// <param name="Unstored">The alarms whose latest revision the database has not yet taken.</param>
internal sealed record SavedAlarms(IReadOnlyList<Alarm> Unstored, IReadOnlyList<Shelf> Shelves)
{
    public const int Version = 1;

    /// <summary>The other open alarms. Only a site on PostgreSQL saves them.</summary>
    public IReadOnlyList<Alarm> StoredOpen { get; init; } = [];

    public long LastId { get; init; }

    /// <summary>Without them, the events that stations resend after a restart would raise the alarms again.</summary>
    public IReadOnlyList<Burst> UnstoredBursts { get; init; } = [];

    public long LastBurstId { get; init; }
}

/// <summary>Ends the shelves that have expired, and saves the <see cref="SavedAlarms"/> when it has changed.</summary>
internal sealed class AlarmKeeper : PeriodicService
{
    // The sections of the site file whose alarms nothing would clear once the section is taken out.
    private static readonly Dictionary<string, string> SectionOfKind = new()
    {
        ["limit"] = "limits",
        ["channel"] = "notify",
        ["heartbeat"] = "heartbeat",
        ["webhook"] = "webhook",
    };

    private readonly AlarmManager _alarms;
    private readonly BurstLog _bursts;
    private readonly bool _canStartWithoutStore;
    private readonly ReservedFile<SavedAlarms> _file;
    private Task _confirming = Task.CompletedTask;

    public AlarmKeeper(
        Site site, AlarmManager alarms, BurstLog bursts, ReservedFile<SavedAlarms> file, TimeProvider time,
        ILogger<AlarmKeeper> log)
        : base(TimeSpan.FromSeconds(1), time, log)
    {
        _alarms = alarms;
        _bursts = bursts;
        _canStartWithoutStore = site.Store.Postgres is not null;
        _file = file;
        foreach (Alarm alarm in alarms.Open.Where(alarm => alarm.Subject != StationAlarms.Subject))
        {
            if (SectionOfKind.TryGetValue(alarm.Kind, out string? section)
                && site.Modules.All(module => module.Section != section))
            {
                alarms.Clear(alarm.Key);
            }
        }
    }

    public override Task StepAsync(CancellationToken stopping)
    {
        _alarms.EndExpiredShelves();
        Save();

        // A database that hangs must not hold up the next step.
        if (_confirming.IsCompleted)
        {
            _confirming = Task.WhenAll(_alarms.Table.ConfirmAsync(), _bursts.Table.ConfirmAsync());
        }

        return Task.CompletedTask;
    }

    public override void Dispose()
    {
        Save();
        base.Dispose();
    }

    private void Save() => _file.TrySave(_alarms.ToSave(withStored: _canStartWithoutStore) with
    {
        UnstoredBursts = _bursts.Table.Unstored,
        LastBurstId = _bursts.LastId,
    });
}
