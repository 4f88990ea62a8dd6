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

    internal Store OpenOrCreateStore() => Data.OpenStore(Site, NullLogger.Instance);

    internal Store OpenExistingStore(int? upTo = null) => Data.OpenExistingStore(Site, NullLogger.Instance, upTo);

    internal AccountStore AccountsIn(Store store)
    {
        var accounts = new AccountStore(store, TimeProvider.System);
        accounts.Changed += () => KnownSiteFile.DiscardUnlessServed(Site, Data);
        return accounts;
    }
}
