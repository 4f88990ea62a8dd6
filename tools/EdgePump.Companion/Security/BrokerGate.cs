using System.Net;
using System.Runtime.CompilerServices;
using EdgePump.Companion.Broker;

namespace EdgePump.Companion.Security;

/// <summary>
/// Lets clients into the embedded broker: anyone while it is on loopback and the site has no account, otherwise
/// accounts only.
/// </summary>
internal sealed class BrokerGate(AccountStore accounts, Authenticator authenticator, AccessRules rules, bool isOnLoopback)
    : IBrokerGate
{
    private readonly ConditionalWeakTable<TopicRights, Account> _grantedTo = [];

    private bool IsOpen => isOnLoopback && !accounts.HasAny;

    public TopicRights? Admit(string? user, string password, IPAddress from)
    {
        if (IsOpen)
        {
            return TopicRights.Anonymous;
        }

        string sitePrefix = rules.BrokerUser("");
        if (string.IsNullOrEmpty(user)
            || authenticator.Verify(
                user.StartsWith(sitePrefix, StringComparison.Ordinal) ? user[sitePrefix.Length..] : user,
                password,
                from) is not { } account)
        {
            return null;
        }

        TopicRights rights = rules.RightsOf(account);
        _grantedTo.Add(rights, account);
        return rights;
    }

    public bool StillHolds(TopicRights rights) =>
        _grantedTo.TryGetValue(rights, out Account? account) ? accounts.Find(account.Name) == account : IsOpen;
}
