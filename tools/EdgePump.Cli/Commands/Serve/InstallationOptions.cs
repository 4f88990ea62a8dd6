using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Companion.Administration;

namespace EdgePump.Cli.Commands.Serve;

/// <summary>
/// The two options that name a companion's installation, <c>--site</c> and <c>--data</c>, and the groups of commands
/// that take them.
/// </summary>
internal sealed class InstallationOptions
{
    public static readonly CommandGroup StoreGroup =
        new("store", "Back up, restore and export what the companion has stored.");

    public static readonly CommandGroup AccountGroup =
        new("account", "Manage who may use the companion and its broker.");

    public static readonly CommandGroup SecurityGroup =
        new("security", "Make certificates and credentials, and rules for Mosquitto.");

    private readonly Option<string> _site = new("--site")
    {
        Description = "The site file.",
        HelpName = "SITE.toml",
        Required = true,
    };

    private readonly Option<string> _data = new("--data")
    {
        Description = "The companion's data folder.",
        HelpName = "DIR",
        Required = true,
    };

    public static string NameForAuditTrail => $"{Environment.UserName} (command line)";

    /// <summary>Makes a command that has these two options first, and then its own.</summary>
    public Command NewCommand(string name, string description, params Option[] ownOptions)
    {
        var command = new Command(name, description) { _site, _data };
        Array.ForEach(ownOptions, command.Add);
        return command;
    }

    public SiteInstallation Read(ParseResult parsed) =>
        new(parsed.GetRequiredValue(_site), parsed.GetRequiredValue(_data));

    public AccountAdministration Accounts(ParseResult parsed, Terminal terminal) =>
        new(Read(parsed), NameForAuditTrail, terminal.Warn);

    public SecurityAdministration Security(ParseResult parsed, Terminal terminal) =>
        new(Read(parsed), NameForAuditTrail, terminal.Warn);
}
