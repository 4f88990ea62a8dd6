using EdgePump.Companion.Messaging;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Live;

/// <summary>
/// Keeps events coming from an outside broker while the store is down. No event is acknowledged then, so the broker
/// soon holds back every QoS 1 message, and no burst would be found. A second connection brings copies meanwhile.
/// </summary>
internal sealed class OutageBypass(IMessageBus bus, Store store, TimeProvider time, ILogger<OutageBypass> log)
    : PeriodicService(TimeSpan.FromSeconds(1), time, log), IAsyncDisposable
{
    // Each of these has an id, so its second copy does no harm. An old status or config would pass for a new one.
    private static readonly string[] Leaves =
        [Topics.Event, Topics.Waveform, Topics.CommandResult, Topics.ConfigResult];

    private IAsyncDisposable? _bypass;

    public override async Task StepAsync(CancellationToken stopping)
    {
        if (store.Problem is null)
        {
            await CloseAsync();
        }
        else if (bus is MqttBus outside)
        {
            _bypass ??= outside.OpenBypass(Leaves.Select(new SiteTopics(store.Site).OfEveryStation));
        }
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        await CloseAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await CloseAsync();
        Dispose();
    }

    private async Task CloseAsync()
    {
        if (Interlocked.Exchange(ref _bypass, null) is { } bypass)
        {
            await bypass.DisposeAsync();
        }
    }
}
