using System.Data.Common;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgePump.Companion.Storage;

/// <summary>
/// Writes and restores backups. A backup is one site's rows in a SQLite file, whichever database they came from, so it
/// also moves a site between SQLite and PostgreSQL.
/// </summary>
internal static class Backups
{
    /// <summary>
    /// Copies a consistent snapshot, so it is safe while the companion runs. Returns each table's number of rows.
    /// </summary>
    public static async Task<Dictionary<string, long>> WriteAsync(
        Store source, string path, bool withSamples, CancellationToken cancellation = default)
    {
        OutputFile.Check(path);
        if (File.Exists(path))
        {
            throw InputException.InFile(path, "this file exists, and a backup never replaces one. Name another.");
        }

        string folder = Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!).FullName;
        using var scratch = new ScratchDatabase(folder);
        Dictionary<string, long> rows;
        using (Store target =
            Store.Open(new SqliteDatabase(scratch.Path), source.Site, NullLogger.Instance, upTo: source.Version))
        {
            IEnumerable<string> tables = source.Tables().Where(table => withSamples || table != "telemetry");
            rows = await CopyAsync(source, target, tables, cancellation);
        }

        // Closing moves the log into the file. On a full disk it fails silently, and leaves the log behind.
        if (File.Exists(scratch.Path + "-wal"))
        {
            throw new CannotCompleteException(
                $"{path}: the backup could not be finished. Check the disk's free space.");
        }

        File.Move(scratch.Path, path);
        return rows;
    }

    /// <summary>Restores in one transaction, and only into a store that holds nothing of the site.</summary>
    /// <param name="target">An older one is upgraded, but only once the backup has been accepted.</param>
    public static async Task<Dictionary<string, long>> RestoreAsync(
        string path, Store target, string scratchFolder, CancellationToken cancellation = default)
    {
        if (!target.IsEmpty())
        {
            throw new InputException(
                $"{target.Name} already holds data of site {target.Site}, and a restore never overwrites. "
                    + "Restore into a new data folder or database.");
        }

        if (!File.Exists(path))
        {
            throw InputException.InFile(path, "there is no such file.");
        }

        // Opening brings an older version up to date, which must not happen to the backup itself.
        using var copy = new ScratchDatabase(scratchFolder);
        File.Copy(path, copy.Path);
        new FileInfo(copy.Path).IsReadOnly = false;
        using Store source = Store.Open(new SqliteDatabase(copy.Path, name: path), target.Site, NullLogger.Instance);
        if (source.IsEmpty())
        {
            throw InputException.InFile(path, $"this backup holds nothing of site {target.Site}.");
        }

        target.Upgrade();
        return await CopyAsync(source, target, Migrations.Tables, cancellation);
    }

    private static async Task<Dictionary<string, long>> CopyAsync(
        Store source, Store target, IEnumerable<string> tables, CancellationToken cancellation)
    {
        Dictionary<string, long> rows = [];
        await target.WriteAsync(into =>
        {
            rows = source.Read(from =>
                tables.ToDictionary(table => table, table => Copy(from, into, table, cancellation)));
        });
        return rows;
    }

    private static long Copy(Sql from, Sql into, string table, CancellationToken cancellation)
    {
        long rows = 0;
        string[]? columns = null;
        object?[] Values(DbDataReader row)
        {
            columns ??= [.. Enumerable.Range(0, row.FieldCount).Select(column => Quote(row.GetName(column)))];
            object[] values = new object[row.FieldCount];
            row.GetValues(values);
            return values;
        }

        foreach (object?[][] chunk in from.Stream($"SELECT * FROM {table} WHERE site = @site", Values).Chunk(5000))
        {
            cancellation.ThrowIfCancellationRequested();
            into.ExecuteMany(
                $"INSERT INTO {table} ({string.Join(", ", columns!)}) VALUES ({Sql.Placeholders(columns!.Length)})",
                chunk);
            rows += chunk.Length;
        }

        return rows;
    }

    private static string Quote(string column) => '"' + column.Replace("\"", "\"\"") + '"';

    /// <summary>A temporary SQLite file, which is deleted with its side files.</summary>
    private sealed class ScratchDatabase(string folder) : IDisposable
    {
        public string Path { get; } = System.IO.Path.Combine(folder, $".{Guid.NewGuid():N}.tmp");

        public void Dispose() => Array.ForEach(["", "-wal", "-shm"], suffix => File.Delete(Path + suffix));
    }
}
