using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Companion.Administration;

namespace EdgePump.Cli.Commands.Serve;

/// <summary><c>edgepump security init</c>: makes the site's certificates and its first account.</summary>
internal sealed class SecurityInitCommand : ICliCommand
{
    private readonly InstallationOptions _installation = new();
    private readonly Option<string[]> _hosts = NewHostsOption();

    public CommandGroup? Group => InstallationOptions.SecurityGroup;

    public static Option<string[]> NewHostsOption() => new("--host")
    {
        Description = "A name or address by which stations and browsers reach this machine. May be repeated.",
        HelpName = "NAME",
    };

    public Command Create(Terminal terminal)
    {
        Command command = _installation.NewCommand(
            "init",
            "Make the site's CA, a server certificate and a first account. Run it again to renew the certificate.",
            _hosts);
        command.SetAction((parsed, _) => RunAsync(parsed, terminal));
        return command;
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal)
    {
        SecurityAdministration security = _installation.Security(parsed, terminal);
        (string caFile, IReadOnlyList<string> hosts, DateTimeOffset expires, string? password) =
            await security.InitAsync(parsed.GetValue(_hosts) ?? []);

        string? account = password is null ? null : SecurityAdministration.FirstAccount;
        terminal.Result(
            parsed,
            new { CaFile = caFile, Hosts = hosts, Expires = expires, Account = account, Password = password },
            $"CA           {caFile}",
            $"Certificate  for {string.Join(", ", hosts)}, until {expires:yyyy-MM-dd}. "
                + "A running companion takes it at its next start.",
            account is null ? null : $"Account      {account} (technician)",
            password is null ? null : $"Password     {password}");
    }
}

/// <summary><c>edgepump security station</c>: makes a station's account and the files to provision it with.</summary>
internal sealed class StationCredentialsCommand : ICliCommand
{
    private readonly InstallationOptions _installation = new();
    private readonly Argument<string> _id = new("ID") { Description = "The station's id." };
    private readonly Option<string[]> _hosts = SecurityInitCommand.NewHostsOption();

    private readonly Option<string> _out = new("--out")
    {
        Description = "Folder for ca.pem and password.txt.",
        HelpName = "DIR",
        Required = true,
    };

    private readonly Option<bool> _replace = new("--replace")
    {
        Description = "Give the station a new password. Its old one stops working.",
    };

    public CommandGroup? Group => InstallationOptions.SecurityGroup;

    public Command Create(Terminal terminal)
    {
        Command command = _installation.NewCommand(
            "station",
            "Make a station's credentials, and the CA and server certificate if there are none.",
            _out,
            _hosts,
            _replace);
        command.Add(_id);
        command.SetAction((parsed, _) => RunAsync(parsed, terminal));
        return command;
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal)
    {
        string id = parsed.GetRequiredValue(_id);
        SiteInstallation installation = _installation.Read(parsed);
        var security = new SecurityAdministration(installation, InstallationOptions.NameForAuditTrail, terminal.Warn);
        (string user, string passwordFile, string? caFile) = await security.AddStationAsync(
            id, parsed.GetRequiredValue(_out), parsed.GetValue(_hosts) ?? [], parsed.GetValue(_replace), terminal.Note);

        string caOption = caFile is null ? "" : $" --ca {caFile}";
        terminal.Result(
            parsed,
            new { Station = id, Username = user, PasswordFile = passwordFile, CaFile = caFile },
            $"Made the account {user}. Give 'edgepump station provision' these options:",
            $"  --site {installation.Site.Id} --id {id} --username {user} --password-file {passwordFile}{caOption}");
    }
}

/// <summary><c>edgepump security mosquitto</c>: writes the site's accounts and rights for an outside broker.</summary>
internal sealed class MosquittoCommand : ICliCommand
{
    private readonly InstallationOptions _installation = new();

    private readonly Option<string> _out = new("--out")
    {
        Description = "Folder for SITE.acl and SITE.passwd.",
        HelpName = "DIR",
        Required = true,
    };

    public CommandGroup? Group => InstallationOptions.SecurityGroup;

    public Command Create(Terminal terminal)
    {
        Command command = _installation.NewCommand(
            "mosquitto", "Write the site's accounts and rules as Mosquitto's password and ACL files.", _out);
        command.SetAction(parsed => Run(parsed, terminal));
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal)
    {
        SecurityAdministration security = _installation.Security(parsed, terminal);
        (string passwordFile, string aclFile, int accounts) =
            security.WriteMosquittoFiles(parsed.GetRequiredValue(_out));
        terminal.Result(
            parsed,
            new { PasswordFile = passwordFile, AclFile = aclFile, Accounts = accounts },
            "# For mosquitto.conf. Its user must be able to read both files.",
            "allow_anonymous false",
            $"password_file {passwordFile}",
            $"acl_file {aclFile}");
    }
}
