using System.Data.Common;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgePump.Companion.Storage;

/// <summary>
/// A backup is one site's rows in a SQLite file, whichever database they came from. So it also moves a site between the
/// two.
/// </summary>
internal static class Backups
{
    /// <summary>Safe while the companion runs: it copies one moment. Gives the rows of each table.</summary>
    public static async Task<Dictionary<string, long>> WriteAsync(Store source, string path, bool withSamples)
    {
        OutputFile.Check(path);
        if (File.Exists(path))
        {
            throw InputException.InFile(path, "this file exists, and a backup never replaces one. Name another.");
        }

        string folder = Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!).FullName;
        using var draft = new ScratchDatabase(folder);
        Dictionary<string, long> rows;
        using (Store target = Store.Open(new SqliteDatabase(draft.Path), source.Site, NullLogger.Instance))
        {
            rows = await CopyAsync(
                source, target, Migrations.Tables.Where(table => withSamples || table != "telemetry"));
        }

        // Closing moves the log into the file. On a full disk it fails silently, and leaves the log behind.
        if (File.Exists(draft.Path + "-wal"))
        {
            throw new CannotCompleteException(
                $"{path}: the backup could not be finished. Check the disk's free space.");
        }

        File.Move(draft.Path, path);
        return rows;
    }

    /// <summary>Only into a store that holds nothing of the site, and all or nothing.</summary>
    public static async Task<Dictionary<string, long>> RestoreAsync(string path, Store target, string scratchFolder)
    {
        if (!target.IsEmpty())
        {
            throw new InputException(
                $"{target.Name} already holds data of site {target.Site}, and a restore never overwrites. "
                    + "Restore into a new data folder or database.");
        }

        // Opening brings an older version up to date, which must not happen to the backup itself.
        using var copy = new ScratchDatabase(scratchFolder);
        File.Copy(File.Exists(path) ? path : throw InputException.InFile(path, "there is no such file."), copy.Path);
        new FileInfo(copy.Path).IsReadOnly = false;
        using Store source = Store.Open(new SqliteDatabase(copy.Path, name: path), target.Site, NullLogger.Instance);
        return source.IsEmpty()
            ? throw InputException.InFile(path, $"this backup holds nothing of site {target.Site}.")
            : await CopyAsync(source, target, Migrations.Tables);
    }

    private static async Task<Dictionary<string, long>> CopyAsync(
        Store source,
        Store target,
        IEnumerable<string> tables)
    {
        Dictionary<string, long> rows = [];
        await target.WriteAsync(
            into => rows = source.Read(from => tables.ToDictionary(table => table, table => Copy(from, into, table))));
        return rows;
    }

    private static long Copy(Sql from, Sql into, string table)
    {
        long rows = 0;
        string[]? columns = null;
        object?[] Values(DbDataReader row)
        {
            columns ??= [.. Enumerable.Range(0, row.FieldCount).Select(
                column => '"' + row.GetName(column).Replace("\"", "\"\"") + '"')];
            object[] values = new object[row.FieldCount];
            row.GetValues(values);
            return values;
        }

        foreach (object?[][] chunk in from.Stream($"SELECT * FROM {table} WHERE site = @site", Values).Chunk(5000))
        {
            into.ExecuteMany(
                $"INSERT INTO {table} ({string.Join(", ", columns!)}) VALUES ({Sql.Placeholders(columns!.Length)})",
                chunk);
            rows += chunk.Length;
        }

        return rows;
    }

    private sealed class ScratchDatabase(string folder) : IDisposable
    {
        public string Path { get; } = System.IO.Path.Combine(folder, $".{Guid.NewGuid():N}.tmp");

        public void Dispose() => Array.ForEach(["", "-wal", "-shm"], suffix => File.Delete(Path + suffix));
    }
}
