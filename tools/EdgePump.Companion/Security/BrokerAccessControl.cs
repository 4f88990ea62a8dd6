using System.Net;
using System.Runtime.CompilerServices;
using EdgePump.Companion.Broker;

namespace EdgePump.Companion.Security;

/// <summary>
/// Authenticates the clients of the embedded broker, and gives each its topic rights. Anyone may connect while the
/// broker is on loopback and the site has no accounts. Otherwise a client needs an account.
/// </summary>
internal sealed class BrokerAccessControl(
    AccountStore accounts,
    Authenticator authenticator,
    AccessRules rules,
    bool isOnLoopback) : IBrokerAccessControl
{
    private readonly ConditionalWeakTable<TopicRights, Account> _grantedTo = [];

    private bool IsOpen => isOnLoopback && !accounts.HasAny;

    public TopicRights? Authenticate(string? user, string password, IPAddress from)
    {
        if (IsOpen)
        {
            return TopicRights.Anonymous;
        }

        if (string.IsNullOrEmpty(user))
        {
            return null;
        }

        string sitePrefix = rules.BrokerUser("");
        string name = user.StartsWith(sitePrefix, StringComparison.Ordinal) ? user[sitePrefix.Length..] : user;
        if (authenticator.Verify(name, password, from) is not { } account)
        {
            return null;
        }

        TopicRights rights = rules.RightsOf(account);
        _grantedTo.Add(rights, account);
        return rights;
    }

    /// <summary>False once the account to which these rights were granted has changed or gone.</summary>
    public bool IsStillValid(TopicRights rights) =>
        _grantedTo.TryGetValue(rights, out Account? account) ? accounts.Find(account.Name) == account : IsOpen;
}
