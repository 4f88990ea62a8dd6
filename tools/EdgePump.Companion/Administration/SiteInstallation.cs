using EdgePump.Companion.Hosting;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgePump.Companion.Administration;

/// <summary>
/// A companion's site file and data folder. The classes of this namespace maintain an installation from outside, as
/// the command line does, whether or not its companion is running.
/// </summary>
public sealed class SiteInstallation
{
    private readonly string _sitePath;

    /// <summary>Reads the site file. The data folder need not exist yet.</summary>
    /// <exception cref="InputException">The site file is not valid, or the path cannot be a folder.</exception>
    public SiteInstallation(string sitePath, string dataFolder)
    {
        _sitePath = sitePath;
        Site = SiteFile.Read(sitePath);
        Data = new DataFolder(dataFolder);
    }

    /// <summary>What the site file says.</summary>
    public Site Site { get; }

    /// <summary>The full path of the data folder.</summary>
    public string DataPath => Data.Root;

    internal DataFolder Data { get; }

    /// <summary>The files that no output may overwrite.</summary>
    internal string[] OwnFiles => [_sitePath, .. Data.OwnFiles];

    // These never upgrade the database. An older companion may be running on it, and could not open it again.
    internal Store OpenOrCreateStore() => Data.OpenStore(Site, NullLogger.Instance, upTo: Migrations.Oldest);

    internal Store OpenExistingStore() => Data.OpenExistingStore(Site, NullLogger.Instance, Migrations.Oldest);

    /// <summary>For work that needs this release's tables. An older database is read through a copy.</summary>
    /// <param name="withSamples">Whether the work needs the raw telemetry, which is most of a copy.</param>
    internal async Task<T> ReadAsync<T>(
        bool withSamples, Action<string> note, Func<Store, Task<T>> read, CancellationToken cancellation)
    {
        using Store store = OpenExistingStore();
        if (store.Version == Migrations.Newest)
        {
            return await read(store);
        }

        note($"{store.Name} is version {store.Version}, and stays so until 'edgepump serve' upgrades it. "
            + "Reading a temporary copy, which can take minutes.");
        string folder = Path.Combine(DataPath, $".copy-{Guid.NewGuid():N}");
        try
        {
            string path = Path.Combine(folder, SqliteDatabase.FileName);
            PrivateFile.CreateFolder(folder);
            await Backups.WriteAsync(store, path, withSamples, cancellation);
            using Store copy = Store.Open(new SqliteDatabase(path), Site.Id, NullLogger.Instance);
            return await read(copy);
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    internal AccountStore AccountsIn(Store store)
    {
        var accounts = new AccountStore(store, TimeProvider.System);
        accounts.Changed += () => KnownSiteFile.DiscardUnlessServed(Site, Data);
        return accounts;
    }
}
