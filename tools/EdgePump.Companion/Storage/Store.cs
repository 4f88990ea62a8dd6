using System.Data.Common;

namespace EdgePump.Companion.Storage;

/// <summary>
/// Reads and writes one site's part of a database. Reads run in parallel, each on its own connection. All writes go
/// through one <see cref="StoreWriter"/>, in the order in which they were asked for.
/// </summary>
internal sealed class Store : IDisposable
{
    private readonly Database _database;
    private readonly StoreWriter _writer;

    private Store(Database database, string site, StoreWriter writer)
    {
        _database = database;
        _writer = writer;
        Site = site;
    }

    public string Site { get; }

    public string Name => _database.Name;

    /// <summary>Why the last write failed; null while writing works.</summary>
    public string? Problem => _writer.Problem;

    public int WritesWaiting => _writer.Waiting;

    /// <summary>Checks the database and brings it to this release's version. The store then owns it.</summary>
    /// <param name="claimSite">For the companion that serves the site: a second one is refused.</param>
    public static Store Open(Database database, string site, ILogger log, bool claimSite = false)
    {
        try
        {
            return database.Guarded(() =>
            {
                database.Inspect();
                using (DbConnection connection = database.Open())
                {
                    Migrations.Apply(database, connection);
                }

                return new Store(database, site, new StoreWriter(database, site, claimSite, log));
            });
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    /// <summary>Reads from a consistent snapshot of the database.</summary>
    public T Read<T>(Func<Sql, T> read) => _database.Guarded(() =>
    {
        using DbConnection connection = _database.Open();
        using DbTransaction snapshot = _database.BeginSnapshot(connection);
        return read(new Sql(connection, snapshot, Site));
    });

    public Task<T> ReadAsync<T>(Func<Sql, T> read) => Task.Run(() => Read(read));

    public bool IsEmpty() =>
        Read(sql =>
            Migrations.Tables.All(table => sql.Integer($"SELECT 1 FROM {table} WHERE site = @site LIMIT 1") is null));

    /// <summary>
    /// Completes once the write is committed. A database that cannot be written gives a
    /// <see cref="CannotCompleteException"/>.
    /// </summary>
    public Task WriteAsync(Action<Sql> write) => _writer.WriteAsync(write);

    /// <summary>
    /// Writes in the background, in order with all other writes, and keeps trying while the database cannot be written.
    /// </summary>
    public void Post(Action<Sql> write) => _writer.Post(write);

    /// <summary>Completes once everything posted before is committed.</summary>
    public Task FlushAsync() => WriteAsync(_ => { });

    public void Dispose()
    {
        _writer.Dispose();
        _database.Dispose();
    }
}
