using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion;
using EdgePump.Companion.Security;
using EdgePump.Companion.Storage;

namespace EdgePump.Cli.Commands.Serve;

internal sealed class AddAccountCommand : ICliCommand
{
    private readonly SiteOptions _site = new();
    private readonly Argument<string> _name = new("NAME")
    {
        Description = "The account's name. A station's is its id.",
    };
    private readonly Option<string> _role = Words.Option("--role", "What it may do.", Role.Viewer);
    private readonly Option<bool> _replace = new("--replace")
    {
        Description = "Give an existing account a new password, and this role if one is named.",
    };

    private readonly Option<string> _passwordFile = new("--password-file")
    {
        Description = "File with a person's own password; - reads a line. Without it, one is generated and shown once.",
        HelpName = "FILE",
    };

    public CommandGroup? Group => SiteOptions.AccountGroup;

    public static void RefuseExisting(AccountStore accounts, string name, bool replace)
    {
        AccountStore.CheckName(name);
        if (accounts.Find(name) is { } account && !replace)
        {
            throw new InputException(
                $"There is a {account.Role.Name()} account '{name}' already. --replace gives it a new password.");
        }
    }

    public Command Create(Terminal terminal)
    {
        Command command = _site.Command(
            "add", "Make an account. From the first one on, logins are required.", _role, _passwordFile, _replace);
        command.Add(_name);
        command.SetAction(
            async (parsed, _) =>
            {
                string name = parsed.GetRequiredValue(_name);
                string? chosen = parsed.GetValue(_passwordFile) switch
                {
                    null => null,
                    "-" => terminal.In.ReadLine() ?? "",
                    { } path => PrivateFile.ReadSecret(path),
                };
                SiteFiles files = _site.Read(parsed);
                using Store store = files.OpenStore();
                var accounts = new AccountStore(store, TimeProvider.System);
                RefuseExisting(accounts, name, parsed.GetValue(_replace));
                Role role =
                    parsed.GetResult(_role) is { Implicit: true } && accounts.Find(name) is { } old
                        ? old.Role
                        : Words.Parse<Role>(parsed.GetRequiredValue(_role));
                WarnIfFirst(accounts, terminal);
                string password = await accounts.SetAsync(name, role, SiteOptions.Actor, chosen);
                string brokerUser = new AccessRules(files.Site).BrokerUser(name);
                terminal.Result(
                    parsed,
                    new
                    {
                        Name = name,
                        Role = role.Name(),
                        BrokerUser = brokerUser,
                        Password = chosen is null ? password : null,
                    },
                    $"Account   {name} ({role.Name()}); at the broker {brokerUser}",
                    chosen is null ? $"Password  {password}" : null);
            });
        return command;
    }

    public static void WarnIfFirst(AccountStore accounts, Terminal terminal)
    {
        if (!accounts.HasAny)
        {
            terminal.Warn(
                "From now on the companion's broker takes only accounts. "
                    + "Give each station one with 'edgepump security station'.");
        }
    }
}

internal sealed class RemoveAccountCommand : ICliCommand
{
    private readonly SiteOptions _site = new();
    private readonly Argument<string> _name = new("NAME") { Description = "The account's name." };

    public CommandGroup? Group => SiteOptions.AccountGroup;

    public Command Create(Terminal terminal)
    {
        Command command = _site.Command(
            "remove",
            "Remove an account. A running companion ends its sessions within seconds.");
        command.Add(_name);
        command.SetAction(
            async (parsed, _) =>
            {
                string name = parsed.GetRequiredValue(_name);
                using Store store = _site.Read(parsed).OpenExistingStore();
                var accounts = new AccountStore(store, TimeProvider.System);
                bool hadPeople = accounts.HasPeople;
                await accounts.RemoveAsync(name, SiteOptions.Actor);
                terminal.Result(parsed, new { Removed = name }, $"Removed {name}.");
                if (hadPeople && !accounts.HasPeople)
                {
                    terminal.Warn(
                        "No person has an account now. On loopback the dashboard needs no login again; "
                            + "beyond it, nobody can log in.");
                }
            });
        return command;
    }
}

internal sealed class ListAccountsCommand : ICliCommand
{
    private readonly SiteOptions _site = new();

    public CommandGroup? Group => SiteOptions.AccountGroup;

    public Command Create(Terminal terminal)
    {
        Command command = _site.Command("list", "Show the site's accounts and their roles.");
        command.SetAction(parsed =>
        {
            using Store store = _site.Read(parsed).OpenExistingStore();
            IReadOnlyList<Account> accounts = new AccountStore(store, TimeProvider.System).All;
            if (parsed.GetValue(CommonOptions.Json))
            {
                terminal.Json(
                    new { Accounts = accounts.Select(account => new { account.Name, Role = account.Role.Name() }) });
            }
            else
            {
                terminal.Table(
                    ["Name", "Role"],
                    accounts.Select(account => new[] { account.Name, account.Role.Name() }));
            }
        });
        return command;
    }
}
