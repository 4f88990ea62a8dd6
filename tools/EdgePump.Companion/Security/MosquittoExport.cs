using EdgePump.Companion.Broker;

namespace EdgePump.Companion.Security;

/// <summary>
/// The site's accounts as Mosquitto's <c>acl_file</c> and <c>password_file</c>. Several sites' files can simply be
/// joined.
/// </summary>
internal sealed class MosquittoExport(IReadOnlyList<Account> accounts, AccessRules rules)
{
    public string Acl => string.Concat(accounts.Select(Block));

    public string Passwords =>
        string.Concat(accounts.Select(account => $"{rules.BrokerUser(account.Name)}:{account.PasswordHash}\n"));

    private string Block(Account account)
    {
        TopicRights rights = rules.RightsOf(account);
        string[] lines =
        [
            $"# {account.Role.Name()}",
            $"user {rights.User}",
            .. rights.Readable.Select(filter => $"topic read {filter}"),
            .. rights.Writable.Select(filter => $"topic write {filter}"),
        ];
        return string.Join('\n', lines) + "\n\n";
    }
}
