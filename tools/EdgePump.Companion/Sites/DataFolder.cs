using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Sites;

/// <summary>
/// The folder that <c>--data</c> names: the SQLite database, the certificates, and the keys of login cookies.
/// </summary>
internal sealed class DataFolder
{
    private const int SpareBytes = 1 << 20;

    public DataFolder(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || File.Exists(path))
        {
            throw new InputException($"'{path}' cannot be the data folder: name a folder, which need not exist yet.");
        }

        Root = Path.GetFullPath(path);
    }

    public string Root { get; }

    public string DatabaseFile => Path.Combine(Root, SqliteDatabase.FileName);

    public string TlsFolder => Path.Combine(Root, "tls");

    public string CookieKeysFolder => Path.Combine(Root, "keys");

    /// <summary>For each <see cref="ReservedFile{T}"/>.</summary>
    public string StateFolder => Path.Combine(Root, "state");

    /// <summary>The database with its side files, the certificates, the keys and the alarms' state.</summary>
    public IEnumerable<string> OwnFiles =>
    [
        DatabaseFile, DatabaseFile + "-wal", DatabaseFile + "-shm",
        .. new[] { TlsFolder, CookieKeysFolder, StateFolder }
            .Where(Directory.Exists)
            .SelectMany(Directory.EnumerateFiles),
    ];

    /// <summary>
    /// Locks the folder while it is served or restored. The operating system frees the lock when the process ends,
    /// however it ends.
    /// </summary>
    public IDisposable Claim()
    {
        PrivateFile.CreateFolder(Root);
        string path = Path.Combine(Root, "serve.lock");
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException taken) when (File.Exists(path))
        {
            throw new CannotCompleteException($"{Root}: another companion is using this data folder.", taken);
        }
    }

    /// <summary>
    /// Opens the store, and refuses one that holds nothing of the site. It is for commands that only read, where an
    /// empty store would hide a mistyped folder or another site's file.
    /// </summary>
    public Store OpenExistingStore(Site site, ILogger log, int? upTo = null)
    {
        if (site.Store.Postgres is null && !File.Exists(DatabaseFile))
        {
            throw InputException.InFile(
                Root, $"there is no {SqliteDatabase.FileName} here. Name the folder that 'edgepump serve' uses.");
        }

        Store store = OpenStore(site, log, upTo: upTo);
        if (store.IsEmpty())
        {
            store.Dispose();
            throw new InputException(
                $"{store.Name} holds nothing of site {site.Id}. "
                    + "Name the site file and folder that 'edgepump serve' uses.");
        }

        return store;
    }

    public Store OpenStore(Site site, ILogger log, bool claimSite = false, int? upTo = null)
    {
        PrivateFile.CreateFolder(Root);
        return Store.Open(DatabaseOf(site.Store), site.Id, log, claimSite, upTo);
    }

    /// <summary>
    /// Opens the store for the companion that serves the site, also on a full disk. SQLite needs a little room even to
    /// read, so a spare file gives up its space for that, and then takes back what is left.
    /// </summary>
    public Store OpenStoreToServe(Site site, ILogger log)
    {
        string spare = Path.Combine(Root, "spare-space");
        File.Delete(spare);
        Store store = OpenStore(site, log, claimSite: true);
        try
        {
            File.WriteAllBytes(spare, new byte[SpareBytes]);
        }
        catch (IOException)
        {
            log.Warn($"{Root}: the disk is full, or nearly so.");
        }

        return store;
    }

    public Store AbsentStore(Site site, string problem) => Store.Absent(DatabaseOf(site.Store), site.Id, problem);

    /// <summary>Deletes one site's files in the state folder, which are named SITE-NAME.0 and .1.</summary>
    public void DeleteState(Site site)
    {
        string[] paths = Directory.Exists(StateFolder) ? Directory.GetFiles(StateFolder, $"{site.Id}-*") : [];

        // Another site's id may begin with this one's and a hyphen.
        foreach (string path in paths.Where(path => Path.GetFileName(path).LastIndexOf('-') == site.Id.Length))
        {
            File.Delete(path);
        }
    }

    private Database DatabaseOf(StoreSettings settings)
    {
        if (settings.Postgres is null)
        {
            return new SqliteDatabase(DatabaseFile);
        }

        string? password = settings.PasswordFile is null ? null : PrivateFile.ReadSecret(settings.PasswordFile);
        return new PostgresDatabase(settings.Postgres, password);
    }
}
