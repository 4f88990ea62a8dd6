using EdgePump.Companion.Broker;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Modules;

namespace EdgePump.Companion.Security;

/// <summary>
/// Makes a change of accounts count in the running companion, and ends the broker sessions that it takes away.
/// </summary>
internal sealed class AccountRefreshService(AccountStore accounts, IMessageBus bus, TimeProvider time, ILogger<AccountRefreshService> log)
    : PeriodicService(TimeSpan.FromSeconds(2), time, log)
{
    public override Task StepAsync(CancellationToken stopping)
    {
        accounts.Refresh();
        return bus is EmbeddedBroker broker ? broker.DropRevokedAsync() : Task.CompletedTask;
    }
}
