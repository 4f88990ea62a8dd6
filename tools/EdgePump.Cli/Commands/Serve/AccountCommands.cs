using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Security;

namespace EdgePump.Cli.Commands.Serve;

/// <summary><c>edgepump account add</c>: makes an account, or gives one a new password.</summary>
internal sealed class AddAccountCommand : ICliCommand
{
    private readonly InstallationOptions _installation = new();
    private readonly Option<string> _role = EnumWords.Option("--role", "What it may do.", Role.Viewer);

    private readonly Argument<string> _name = new("NAME")
    {
        Description = "The account's name. A station's is its id.",
    };

    private readonly Option<bool> _replace = new("--replace")
    {
        Description = "Give an existing account a new password, and this role if one is named.",
    };

    private readonly Option<string> _passwordFile = new("--password-file")
    {
        Description = "File with a person's own password; - reads a line. Without it, one is generated and shown once.",
        HelpName = "FILE",
    };

    public CommandGroup? Group => InstallationOptions.AccountGroup;

    public Command Create(Terminal terminal)
    {
        Command command = _installation.NewCommand(
            "add", "Make an account. From the first one on, logins are required.", _role, _passwordFile, _replace);
        command.Add(_name);
        command.SetAction((parsed, _) => RunAsync(parsed, terminal));
        return command;
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal)
    {
        string name = parsed.GetRequiredValue(_name);
        string? chosenPassword = parsed.GetValue(_passwordFile) switch
        {
            null => null,
            "-" => terminal.In.ReadLine() ?? "",
            { } path => PrivateFile.ReadSecret(path),
        };
        bool isRoleLeftOut = parsed.GetResult(_role) is { Implicit: true };
        Role? namedRole = isRoleLeftOut ? null : EnumWords.Parse<Role>(parsed.GetRequiredValue(_role));

        (Role role, string brokerUser, string password) = await _installation
            .Accounts(parsed, terminal)
            .AddAsync(name, namedRole, chosenPassword, parsed.GetValue(_replace));

        string? generatedPassword = chosenPassword is null ? password : null;
        terminal.Result(
            parsed,
            new { Name = name, Role = EnumWords.Word(role), BrokerUser = brokerUser, Password = generatedPassword },
            $"Account   {name} ({EnumWords.Word(role)}); at the broker {brokerUser}",
            generatedPassword is null ? null : $"Password  {generatedPassword}");
    }
}

/// <summary><c>edgepump account remove</c>.</summary>
internal sealed class RemoveAccountCommand : ICliCommand
{
    private readonly InstallationOptions _installation = new();
    private readonly Argument<string> _name = new("NAME") { Description = "The account's name." };

    public CommandGroup? Group => InstallationOptions.AccountGroup;

    public Command Create(Terminal terminal)
    {
        Command command = _installation.NewCommand(
            "remove", "Remove an account. A running companion ends its sessions within seconds.");
        command.Add(_name);
        command.SetAction((parsed, _) => RunAsync(parsed, terminal));
        return command;
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal)
    {
        string name = parsed.GetRequiredValue(_name);
        await _installation.Accounts(parsed, terminal).RemoveAsync(name);
        terminal.Result(parsed, new { Removed = name }, $"Removed {name}.");
    }
}

/// <summary><c>edgepump account list</c>.</summary>
internal sealed class ListAccountsCommand : ICliCommand
{
    private readonly InstallationOptions _installation = new();

    public CommandGroup? Group => InstallationOptions.AccountGroup;

    public Command Create(Terminal terminal)
    {
        Command command = _installation.NewCommand("list", "Show the site's accounts and their roles.");
        command.SetAction(parsed => Run(parsed, terminal));
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal)
    {
        IReadOnlyList<(string Name, Role Role)> accounts = _installation.Accounts(parsed, terminal).List();
        var rows = accounts.Select(account => new { account.Name, Role = EnumWords.Word(account.Role) });
        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(new { Accounts = rows });
        }
        else
        {
            terminal.Table(["Name", "Role"], rows.Select(row => new[] { row.Name, row.Role }));
        }
    }
}
