using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgePump.Companion.Hosting;

/// <summary>What a companion must know of its site to start while PostgreSQL is down, besides its alarms.</summary>
/// <param name="StoreName">The database that this was read from. Null when the copy must not be used.</param>
internal sealed record KnownSite(string? StoreName, IReadOnlyList<Account> Accounts, IReadOnlyList<string> Stations)
{
    public const int Version = 1;

    public IReadOnlyList<string> ForgottenStations { get; init; } = [];
}

/// <summary>The <see cref="KnownSite"/> in the data folder. A site on SQLite has none.</summary>
internal sealed class KnownSiteFile(Site site, DataFolder data, ILogger log)
{
    private readonly ReservedFile<KnownSite>? _file = site.Store.Postgres is null
        ? null
        : new(PathOf(site, data), KnownSite.Version, log);

    public KnownSite? Loaded => _file?.Loaded;

    /// <summary>
    /// Call it when an account has changed, so that the old password cannot come back. A running companion brings its
    /// copy up to date itself.
    /// </summary>
    public static void DiscardUnlessServed(Site site, DataFolder data)
    {
        if (!File.Exists(PathOf(site, data) + ".0"))
        {
            return;
        }

        try
        {
            using IDisposable claim = data.Claim();
            new KnownSiteFile(site, data, NullLogger.Instance).Discard();
        }
        catch (CannotCompleteException)
        {
            // The folder is being served.
        }
    }

    public void Save(KnownSite known) => _file?.TrySave(known);

    public void Discard() => Save(new KnownSite(StoreName: null, [], []));

    private static string PathOf(Site site, DataFolder data) => Path.Combine(data.StateFolder, $"{site.Id}-known");
}
