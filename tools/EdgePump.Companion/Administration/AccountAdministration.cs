using EdgePump.Companion.Security;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Administration;

/// <summary>Adds, removes and lists a site's accounts. A running companion takes up a change within seconds.</summary>
/// <param name="installation">The site and its data folder.</param>
/// <param name="by">Who makes the changes, for the audit trail.</param>
/// <param name="warn">Takes a sentence about a consequence that may be unexpected.</param>
public sealed class AccountAdministration(SiteInstallation installation, string by, Action<string> warn)
{
    /// <summary>Makes an account, or gives an existing one a new password.</summary>
    /// <param name="name">The account's name.</param>
    /// <param name="role">Null keeps an existing account's role, and makes a new account a viewer.</param>
    /// <param name="password">A person's own choice; null to generate one.</param>
    /// <param name="replace">Whether the account may exist already.</param>
    /// <returns>The account's role, its user name at the broker, and its password.</returns>
    /// <exception cref="InputException">The name or the password is not valid, or the name is taken.</exception>
    public async Task<(Role Role, string BrokerUser, string Password)> AddAsync(
        string name, Role? role, string? password, bool replace)
    {
        using Store store = installation.OpenOrCreateStore();
        AccountStore accounts = installation.AccountsIn(store);
        CheckNewName(accounts, name, replace);
        Role granted = role ?? accounts.Find(name)?.Role ?? Role.Viewer;
        WarnIfFirstAccount(accounts, warn);
        string newPassword = await accounts.SetAsync(name, granted, by, password);
        return (granted, new AccessRules(installation.Site).BrokerUser(name), newPassword);
    }

    /// <summary>Removes an account.</summary>
    /// <exception cref="InputException">The site has no store, or no such account.</exception>
    public async Task RemoveAsync(string name)
    {
        using Store store = installation.OpenExistingStore();
        AccountStore accounts = installation.AccountsIn(store);
        bool hadPeople = accounts.HasPeople;
        await accounts.RemoveAsync(name, by);
        if (hadPeople && !accounts.HasPeople)
        {
            warn("No person has an account now. On loopback the dashboard needs no login again; "
                + "beyond it, nobody can log in.");
        }
    }

    /// <summary>Returns the accounts, in the order of their roles and then their names.</summary>
    /// <exception cref="InputException">The site has no store.</exception>
    public IReadOnlyList<(string Name, Role Role)> List()
    {
        using Store store = installation.OpenExistingStore();
        return [.. new AccountStore(store, TimeProvider.System).All.Select(account => (account.Name, account.Role))];
    }

    internal static void CheckNewName(AccountStore accounts, string name, bool replace)
    {
        AccountStore.CheckName(name);
        if (accounts.Find(name) is { } account && !replace)
        {
            throw new InputException(
                $"There is a {account.Role.Name()} account '{name}' already. --replace gives it a new password.");
        }
    }

    internal static void WarnIfFirstAccount(AccountStore accounts, Action<string> warn)
    {
        if (!accounts.HasAny)
        {
            warn("From now on the companion's broker takes only accounts. "
                + "Give each station one with 'edgepump security station'.");
        }
    }
}
