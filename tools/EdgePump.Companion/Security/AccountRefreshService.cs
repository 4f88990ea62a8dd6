using EdgePump.Companion.Broker;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Modules;

namespace EdgePump.Companion.Security;

/// <summary>
/// Reloads the accounts every two seconds, so that a change from the command line takes effect in the running
/// companion. It disconnects the broker's clients whose accounts were changed or removed.
/// </summary>
internal sealed class AccountRefreshService(
    AccountStore accounts,
    IMessageBus bus,
    TimeProvider time,
    ILogger<AccountRefreshService> log
) : PeriodicService(TimeSpan.FromSeconds(2), time, log)
{
    public override Task StepAsync(CancellationToken stopping)
    {
        accounts.Refresh();
        return bus is EmbeddedBroker broker ? broker.DropRevokedAsync() : Task.CompletedTask;
    }
}
