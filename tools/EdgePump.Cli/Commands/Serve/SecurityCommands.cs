using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion;
using EdgePump.Companion.Security;
using EdgePump.Companion.Storage;

namespace EdgePump.Cli.Commands.Serve;

internal sealed class SecurityInitCommand : ICliCommand
{
    private const string FirstAccount = "admin";

    private readonly SiteOptions _site = new();
    private readonly Option<string[]> _hosts = HostsOption();

    public CommandGroup? Group => SiteOptions.SecurityGroup;

    public static Option<string[]> HostsOption() => new("--host")
    {
        Description = "A name or address by which stations and browsers reach this machine. May be repeated.",
        HelpName = "NAME",
    };

    /// <summary>The names asked for, then those that the certificate holds already, and this machine's own.</summary>
    public static List<string> Hosts(Certificates certificates, string[]? asked)
    {
        string[] own = [Environment.MachineName, "localhost", "127.0.0.1"];
        return [.. (asked ?? []).Concat(certificates.ServerNames())
            .Concat(own.Where(name => Uri.CheckHostName(name) != UriHostNameType.Unknown))
            .Distinct(StringComparer.OrdinalIgnoreCase)];
    }

    public Command Create(Terminal terminal)
    {
        Command command = _site.Command(
            "init",
            "Make the site's CA, a server certificate and a first account. Run it again to renew the certificate.",
            _hosts);
        command.SetAction(
            async (parsed, _) =>
            {
                SiteFiles files = _site.Read(parsed);
                using Store store = files.OpenStore();
                var accounts = new AccountStore(store, TimeProvider.System);
                AddAccountCommand.RefuseExisting(accounts, FirstAccount, replace: accounts.HasPeople);
                var certificates = new Certificates(files.Data.TlsFolder, TimeProvider.System);
                List<string> hosts = Hosts(certificates, parsed.GetValue(_hosts));
                DateTimeOffset expires = certificates.Issue(files.Site.Id, hosts);
                AddAccountCommand.WarnIfFirst(accounts, terminal);
                string? password = accounts.HasPeople
                    ? null
                    : await accounts.SetAsync(FirstAccount, Role.Technician, SiteOptions.Actor);
                terminal.Result(
                    parsed,
                    new
                    {
                        CaFile = certificates.AuthorityFile,
                        Hosts = hosts,
                        Expires = expires,
                        Account = password is null ? null : FirstAccount,
                        Password = password,
                    },
                    $"CA           {certificates.AuthorityFile}",
                    $"Certificate  for {string.Join(", ", hosts)}, until {expires:yyyy-MM-dd}. "
                        + "A running companion takes it at its next start.",
                    password is null ? null : $"Account      {FirstAccount} (technician)",
                    password is null ? null : $"Password     {password}");
            });
        return command;
    }
}

internal sealed class StationCredentialsCommand : ICliCommand
{
    private readonly SiteOptions _site = new();
    private readonly Argument<string> _id = new("ID") { Description = "The station's id." };
    private readonly Option<string> _out = new("--out")
    {
        Description = "Folder for ca.pem and password.txt.",
        HelpName = "DIR",
        Required = true,
    };
    private readonly Option<string[]> _hosts = SecurityInitCommand.HostsOption();
    private readonly Option<bool> _replace = new("--replace")
    {
        Description = "Give the station a new password. Its old one stops working.",
    };

    public CommandGroup? Group => SiteOptions.SecurityGroup;

    public Command Create(Terminal terminal)
    {
        Command command = _site.Command(
            "station",
            "Make a station's credentials, and the CA and server certificate if there are none.",
            _out,
            _hosts,
            _replace);
        command.Add(_id);
        command.SetAction(
            async (parsed, _) =>
            {
                string id = parsed.GetRequiredValue(_id);
                string folder = parsed.GetRequiredValue(_out);
                string passwordFile = Path.Combine(folder, "password.txt");
                string caFile = Path.Combine(folder, "ca.pem");
                SiteFiles files = _site.Read(parsed);
                using Store store = files.OpenStore();
                var accounts = new AccountStore(store, TimeProvider.System);
                Check(accounts, id, passwordFile, parsed.GetValue(_replace));

                // A site with a certificate of its own making also has its own CA.
                bool usesOwnAuthority = files.Site.Tls is null;
                if (usesOwnAuthority)
                {
                    string authority = EnsureAuthority(files, parsed.GetValue(_hosts), terminal);
                    OutputFile.WriteText(caFile, writer => writer.Write(authority));
                }

                AddAccountCommand.WarnIfFirst(accounts, terminal);
                PrivateFile.Write(passwordFile, await accounts.SetAsync(id, Role.Station, SiteOptions.Actor) + "\n");
                string user = new AccessRules(files.Site).BrokerUser(id);
                terminal.Result(
                    parsed,
                    new
                    {
                        Station = id,
                        Username = user,
                        PasswordFile = passwordFile,
                        CaFile = usesOwnAuthority ? caFile : null,
                    },
                    $"Made the account {user}. Give 'edgepump station provision' these options:",
                    $"  --site {files.Site.Id} --id {id} --username {user} --password-file {passwordFile}"
                        + (usesOwnAuthority ? $" --ca {caFile}" : ""));
            });
        return command;
    }

    private static void Check(AccountStore accounts, string id, string passwordFile, bool replace)
    {
        if (accounts.Find(id) is { Role: not Role.Station } other)
        {
            throw new InputException($"'{id}' is a {other.Role.Name()} account, so a station cannot have that name.");
        }

        AddAccountCommand.RefuseExisting(accounts, id, replace);
        OutputFile.Check(passwordFile);
        if (File.Exists(passwordFile) && !replace)
        {
            throw InputException.InFile(
                passwordFile,
                "this file exists, and may be another station's. Name another folder.");
        }
    }

    private static string EnsureAuthority(SiteFiles files, string[]? asked, Terminal terminal)
    {
        var certificates = new Certificates(files.Data.TlsFolder, TimeProvider.System);
        if (certificates.ServerNames() is var held
            && (held.Count == 0 || (asked ?? []).Except(held, StringComparer.OrdinalIgnoreCase).Any()))
        {
            List<string> hosts = SecurityInitCommand.Hosts(certificates, asked);
            certificates.Issue(files.Site.Id, hosts);
            terminal.Note(
                $"Made a server certificate for {string.Join(", ", hosts)}. "
                    + $"A running companion takes it at its next start.");
        }

        return File.ReadAllText(certificates.AuthorityFile);
    }
}

internal sealed class MosquittoCommand : ICliCommand
{
    private readonly SiteOptions _site = new();
    private readonly Option<string> _out = new("--out")
    {
        Description = "Folder for SITE.acl and SITE.passwd.",
        HelpName = "DIR",
        Required = true,
    };

    public CommandGroup? Group => SiteOptions.SecurityGroup;

    public Command Create(Terminal terminal)
    {
        Command command = _site.Command(
            "mosquitto", "Write the site's accounts and rules as Mosquitto's password and ACL files.", _out);
        command.SetAction(parsed =>
        {
            SiteFiles files = _site.Read(parsed);
            using Store store = files.OpenExistingStore();
            IReadOnlyList<Account> accounts = new AccountStore(store, TimeProvider.System).All;
            var export = new MosquittoExport(accounts, new AccessRules(files.Site));
            string stem = Path.GetFullPath(Path.Combine(parsed.GetRequiredValue(_out), files.Site.Id));
            PrivateFile.Write(stem + ".passwd", export.Passwords);
            PrivateFile.Write(stem + ".acl", export.Acl);
            terminal.Result(
                parsed,
                new
                {
                    PasswordFile = stem + ".passwd",
                    AclFile = stem + ".acl",
                    Accounts = accounts.Count,
                },
                "# For mosquitto.conf. Its user must be able to read both files.",
                "allow_anonymous false",
                $"password_file {stem}.passwd",
                $"acl_file {stem}.acl");
            if (!accounts.Any(account => account.Role == Role.Companion))
            {
                terminal.Warn(
                    "The companion itself has no account. "
                        + "Make one with 'edgepump account add companion --role companion'.");
            }
        });
        return command;
    }
}
