using System.Data.Common;
using EdgePump.Companion.Audit;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Security;

/// <summary>
/// Creates, changes and removes the site's accounts, with an audit entry for each change. They are looked up in a copy
/// in memory, so logins still work while the database is down.
/// </summary>
internal sealed class AccountStore
{
    private readonly Store _store;
    private readonly TimeProvider _time;
    private readonly Lock _refreshing = new();
    private readonly IReadOnlyList<Account> _lastKnown;
    private volatile Dictionary<string, Account> _accounts = [];

    /// <param name="known">Gives the accounts while the store is absent.</param>
    public AccountStore(Store store, TimeProvider time, KnownSiteFile? known = null)
    {
        _store = store;
        _time = time;
        _lastKnown = known?.Loaded?.Accounts ?? [];
        Refresh();
    }

    /// <summary>Raised once a change that was made here is stored.</summary>
    public event Action? Changed;

    public IReadOnlyList<Account> All => [.. _accounts.Values.OrderBy(account => (account.Role, account.Name))];

    public bool HasAny => _accounts.Count > 0;

    public bool HasPeople { get; private set; }

    public Account? Find(string name) => _accounts.GetValueOrDefault(name);

    /// <summary>
    /// Reads the accounts again, since the command line may have changed them. An account that has not changed stays
    /// the same object.
    /// </summary>
    public void Refresh()
    {
        lock (_refreshing)
        {
            List<Account> stored = _store.IsAbsent ? [.. _lastKnown] : _store.Read(ReadAccounts);
            _accounts = stored.ToDictionary(account => account.Name, ReuseIfUnchanged);
            HasPeople = stored.Exists(account => account.IsPerson);
        }
    }

    /// <summary>
    /// Creates the account, or replaces its role and password. Returns the password, which is generated unless a person
    /// chose one.
    /// </summary>
    public async Task<string> SetAsync(string name, Role role, string by, string? chosenPassword = null)
    {
        CheckName(name);
        CheckPassword(role, chosenPassword);
        string password = chosenPassword ?? Passwords.Generate();
        string hash = Passwords.Hash(password, role.IsPerson() ? Passwords.SlowRounds : Passwords.FastRounds);
        await ChangeAsync(name, role, by, sql => sql.Execute(
            """
            INSERT INTO accounts (site, name, role, password_hash) VALUES (@site, @p0, @p1, @p2)
            ON CONFLICT (site, name) DO UPDATE SET role = @p1, password_hash = @p2
            """,
            name, role.Name(), hash));
        return password;
    }

    public Task RemoveAsync(string name, string by)
    {
        if (Find(name) is null)
        {
            throw new InputException(
                $"Site {_store.Site} has no account '{name}'.{Spelling.Hint(name, _accounts.Keys)}");
        }

        return ChangeAsync(
            name, role: null, by, sql => sql.Execute("DELETE FROM accounts WHERE site = @site AND name = @p0", name));
    }

    public static void CheckName(string name)
    {
        if (!Topics.IsValidId(name))
        {
            throw new InputException($"The account name '{name}' {Topics.IdRule}.");
        }
    }

    private static void CheckPassword(Role role, string? chosen)
    {
        if (chosen is not null && !role.IsPerson())
        {
            throw new InputException($"The password of a {role.Name()} account is always generated.");
        }

        if (chosen is { Length: < Passwords.MinLength or > Passwords.MaxLength })
        {
            throw new InputException(
                $"A password must have {Passwords.MinLength} to {Passwords.MaxLength} characters.");
        }
    }

    private static List<Account> ReadAccounts(Sql sql) =>
        sql.Query("SELECT name, role, password_hash FROM accounts WHERE site = @site", ReadAccount);

    private static Account ReadAccount(DbDataReader row) =>
        new(row.GetString(0), Enum.Parse<Role>(row.GetString(1), ignoreCase: true), row.GetString(2));

    private Account ReuseIfUnchanged(Account account) =>
        Find(account.Name) is { } old && old == account ? old : account;

    private async Task ChangeAsync(string name, Role? role, string by, Action<Sql> change)
    {
        var entry = new AuditEntry(_time.NowMs(), by, "account")
        {
            Name = name,
            Old = Find(name)?.Role.Name(),
            New = role?.Name(),
            Detail = role is null ? "removed" : "password set",
        };
        await _store.WriteAsync(sql =>
        {
            change(sql);
            AuditTrail.Insert(sql, entry);
        });
        Changed?.Invoke();
        Refresh();
    }
}
