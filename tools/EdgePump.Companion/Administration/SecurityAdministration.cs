using EdgePump.Companion.Security;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Administration;

/// <summary>Makes a site's certificates, its stations' credentials, and the access files for Mosquitto.</summary>
/// <param name="installation">The site and its data folder.</param>
/// <param name="by">Who makes the changes, for the audit trail.</param>
/// <param name="warn">Takes a sentence about a consequence that may be unexpected.</param>
public sealed class SecurityAdministration(SiteInstallation installation, string by, Action<string> warn)
{
    /// <summary>The name of the technician's account that <see cref="InitAsync"/> makes.</summary>
    public const string FirstAccount = "admin";

    private readonly Certificates _certificates = new(installation.Data.TlsFolder, TimeProvider.System);

    /// <summary>
    /// Makes the site's certificate authority (CA) unless it has one, and a new server certificate. If no person has
    /// an account, it also makes <see cref="FirstAccount"/>.
    /// </summary>
    /// <param name="hosts">Names and addresses that the certificate is to hold, besides those it holds now.</param>
    /// <returns>The CA's file, the certificate's names and expiry, and the password if an account was made.</returns>
    /// <exception cref="InputException">A host is not valid, or a machine's account has that name.</exception>
    public async Task<(string CaFile, IReadOnlyList<string> Hosts, DateTimeOffset Expires, string? Password)> InitAsync(
        IReadOnlyList<string> hosts)
    {
        using Store store = installation.OpenOrCreateStore();
        AccountStore accounts = installation.AccountsIn(store);
        AccountAdministration.CheckNewName(accounts, FirstAccount, replace: accounts.HasPeople);
        List<string> allHosts = WithKnownHosts(hosts);
        DateTimeOffset expires = _certificates.Issue(installation.Site.Id, allHosts);
        AccountAdministration.WarnIfFirstAccount(accounts, warn);
        string? password = accounts.HasPeople ? null : await accounts.SetAsync(FirstAccount, Role.Technician, by);
        return (_certificates.AuthorityFile, allHosts, expires, password);
    }

    /// <summary>Makes a station's account, and writes the files with which the station is provisioned.</summary>
    /// <param name="id">The station's id.</param>
    /// <param name="folder">Where <c>password.txt</c> and <c>ca.pem</c> are written.</param>
    /// <param name="hosts">Names that the server certificate must hold. It is made anew if it lacks one.</param>
    /// <param name="replace">Whether the account and its password file may exist already.</param>
    /// <param name="note">Takes a sentence if a certificate was made.</param>
    /// <returns>The user name and the files. There is no CA file if the site file names its own certificate.</returns>
    /// <exception cref="InputException">The id is not valid or is taken, or a file cannot be written.</exception>
    public async Task<(string BrokerUser, string PasswordFile, string? CaFile)> AddStationAsync(
        string id, string folder, IReadOnlyList<string> hosts, bool replace, Action<string> note)
    {
        string passwordFile = Path.Combine(folder, "password.txt");
        using Store store = installation.OpenOrCreateStore();
        AccountStore accounts = installation.AccountsIn(store);
        CheckNewStation(accounts, id, passwordFile, replace);

        string? caFile = null;
        if (installation.Site.Tls is null)
        {
            EnsureCertificateFor(hosts, note);
            string authorityPem = File.ReadAllText(_certificates.AuthorityFile);
            caFile = Path.Combine(folder, "ca.pem");
            OutputFile.WriteText(caFile, writer => writer.Write(authorityPem));
        }

        AccountAdministration.WarnIfFirstAccount(accounts, warn);
        string password = await accounts.SetAsync(id, Role.Station, by);
        PrivateFile.Write(passwordFile, password + "\n");
        return (new AccessRules(installation.Site).BrokerUser(id), passwordFile, caFile);
    }

    /// <summary>Writes the site's accounts as <c>SITE.passwd</c> and their rights as <c>SITE.acl</c>.</summary>
    /// <returns>The full paths of the two files, and the number of accounts in them.</returns>
    /// <exception cref="InputException">The site has no store, or a file cannot be written.</exception>
    public (string PasswordFile, string AclFile, int Accounts) WriteMosquittoFiles(string folder)
    {
        using Store store = installation.OpenExistingStore();
        IReadOnlyList<Account> accounts = new AccountStore(store, TimeProvider.System).All;
        var export = new MosquittoExport(accounts, new AccessRules(installation.Site));
        string stem = Path.GetFullPath(Path.Combine(folder, installation.Site.Id));
        string passwordFile = stem + ".passwd";
        string aclFile = stem + ".acl";
        PrivateFile.Write(passwordFile, export.Passwords);
        PrivateFile.Write(aclFile, export.Acl);
        if (!accounts.Any(account => account.Role == Role.Companion))
        {
            warn("The companion itself has no account. "
                + "Make one with 'edgepump account add companion --role companion'.");
        }

        return (passwordFile, aclFile, accounts.Count);
    }

    private static void CheckNewStation(AccountStore accounts, string id, string passwordFile, bool replace)
    {
        if (accounts.Find(id) is { Role: not Role.Station } other)
        {
            throw new InputException($"'{id}' is a {other.Role.Name()} account, so a station cannot have that name.");
        }

        AccountAdministration.CheckNewName(accounts, id, replace);
        OutputFile.Check(passwordFile);
        if (File.Exists(passwordFile) && !replace)
        {
            throw InputException.InFile(
                passwordFile, "this file exists, and may be another station's. Name another folder.");
        }
    }

    private void EnsureCertificateFor(IReadOnlyList<string> hosts, Action<string> note)
    {
        IReadOnlyList<string> held = _certificates.ServerNames();
        bool lacksAHost = hosts.Except(held, StringComparer.OrdinalIgnoreCase).Any();
        if (held.Count == 0 || lacksAHost)
        {
            List<string> allHosts = WithKnownHosts(hosts);
            _certificates.Issue(installation.Site.Id, allHosts);
            note($"Made a server certificate for {string.Join(", ", allHosts)}. "
                + "A running companion takes it at its next start.");
        }
    }

    /// <summary>The names asked for, then those that the certificate holds already, and this machine's own.</summary>
    private List<string> WithKnownHosts(IReadOnlyList<string> asked)
    {
        string[] own = [Environment.MachineName, "localhost", "127.0.0.1"];
        IEnumerable<string> validOwn = own.Where(name => Uri.CheckHostName(name) != UriHostNameType.Unknown);
        string[] all = [.. asked, .. _certificates.ServerNames(), .. validOwn];
        return [.. all.Distinct(StringComparer.OrdinalIgnoreCase)];
    }
}
