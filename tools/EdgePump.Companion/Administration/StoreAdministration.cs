using EdgePump.Companion.History;
using EdgePump.Companion.Storage;
using Microsoft.Extensions.Logging.Abstractions;
using NodaTime;

namespace EdgePump.Companion.Administration;

/// <summary>Backs up, restores and exports what a companion has stored.</summary>
public sealed class StoreAdministration(SiteInstallation installation)
{
    /// <summary>Copies all that is stored of the site into one new file, also while the companion runs.</summary>
    /// <param name="path">The file to write. It must not exist.</param>
    /// <param name="withSamples">False leaves out the raw telemetry, and keeps its roll-ups.</param>
    /// <param name="cancellation">Stops the copy, and leaves no file.</param>
    /// <returns>The number of rows of each table.</returns>
    /// <exception cref="InputException">The site has no store, or the file cannot be written.</exception>
    public async Task<IReadOnlyDictionary<string, long>> BackUpAsync(
        string path, bool withSamples, CancellationToken cancellation = default)
    {
        using Store store = installation.OpenExistingStore();
        return await Backups.WriteAsync(store, path, withSamples, cancellation);
    }

    /// <summary>Puts a backup into a store that holds nothing of the site yet: all of it, or nothing.</summary>
    /// <returns>The store's name, and the number of rows of each table.</returns>
    /// <exception cref="InputException">The file is no backup of this site, or the store is not empty.</exception>
    /// <exception cref="CannotCompleteException">A companion is using the data folder.</exception>
    public async Task<(string StoreName, IReadOnlyDictionary<string, long> Rows)> RestoreAsync(
        string path, CancellationToken cancellation = default)
    {
        using IDisposable folderLock = installation.Data.Claim();
        using Store store =
            installation.Data.OpenStore(installation.Site, NullLogger.Instance, claimSite: true, Migrations.Oldest);
        Dictionary<string, long> rows = await Backups.RestoreAsync(path, store, installation.DataPath, cancellation);

        // The state names alarms of the former database, and their ids will be given out again.
        installation.Data.DeleteState(installation.Site);
        return (store.Name, rows);
    }

    /// <summary>Writes one kind of record as a CSV file.</summary>
    /// <param name="path">The file to write.</param>
    /// <param name="kind">Which records.</param>
    /// <param name="resolution">For telemetry: the samples, or the mean and range of each minute or hour.</param>
    /// <param name="zone">The time zone in which times are written.</param>
    /// <param name="station">Only this station's records; null for all.</param>
    /// <param name="fromTMs">The first time, in Unix milliseconds; null for no limit.</param>
    /// <param name="toTMs">The first time that is left out; null for no limit.</param>
    /// <param name="note">Takes a sentence if the database is of an older version.</param>
    /// <param name="cancellation">Stops the export, and leaves no file.</param>
    /// <returns>The number of rows.</returns>
    /// <exception cref="InputException">The site has no store, or the file cannot be written.</exception>
    public async Task<long> ExportCsvAsync(
        string path,
        ExportKind kind,
        Resolution resolution,
        DateTimeZone zone,
        string? station,
        long? fromTMs,
        long? toTMs,
        Action<string> note,
        CancellationToken cancellation = default)
    {
        var filter = new PageQuery { Station = station, FromTMs = fromTMs, ToTMs = toTMs };
        long Export(Store store)
        {
            using OutputFile file = OutputFile.Create(path, installation.OwnFiles);
            long rows = new CsvExport(store, filter, zone, file.Writer, cancellation).Write(kind, resolution);
            file.Commit();
            return rows;
        }

        // These are the same in every version of the database.
        if (kind is ExportKind.Events or ExportKind.Alarms or ExportKind.Bursts or ExportKind.Audit)
        {
            using Store store = installation.OpenExistingStore();
            return Export(store);
        }

        bool withSamples = kind == ExportKind.Telemetry && resolution == Resolution.Raw;
        return await installation.ReadAsync(withSamples, note, store => Task.FromResult(Export(store)), cancellation);
    }
}
