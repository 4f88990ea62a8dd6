using System.Collections.Concurrent;
using System.Data.Common;

namespace EdgePump.Companion.Storage;

/// <summary>
/// Reads and writes one site's part of a database. Reads run in parallel, each on its own connection. All writes go
/// through one <see cref="StoreWriter"/>, in the order in which they were asked for.
/// </summary>
internal sealed class Store : IDisposable
{
    private const int MaxHeld = 50_000;

    private readonly Database _database;
    private readonly StoreWriter? _writer;
    private readonly ConcurrentQueue<Action<Sql>> _held = new();
    private readonly string? _whyAbsent;

    private Store(Database database, string site, int version, StoreWriter? writer, string? whyAbsent = null)
    {
        _database = database;
        _writer = writer;
        _whyAbsent = whyAbsent;
        Site = site;
        Version = version;
    }

    public string Site { get; }

    /// <summary>The version of the database's schema.</summary>
    public int Version { get; private set; }

    public string Name => _database.Name;

    /// <summary>Why the last write failed; null while writing works.</summary>
    public string? Problem => _whyAbsent ?? _writer?.Problem;

    public int WritesWaiting => _writer?.Waiting ?? _held.Count;

    /// <summary>True for the store that <see cref="Absent"/> makes.</summary>
    public bool IsAbsent => _writer is null;

    /// <summary>
    /// Stands in for a database that could not be opened. It never reads or writes, even when the database is back,
    /// because its users have not seen what is stored and would overwrite it.
    /// </summary>
    public static Store Absent(Database database, string site, string problem) =>
        new(database, site, Migrations.Newest, writer: null, problem);

    /// <summary>Checks the database and brings it to this release's version. The store then owns it.</summary>
    /// <param name="claimSite">For the companion that serves the site: a second one is refused.</param>
    /// <param name="upTo">Upgrades no further than to this version.</param>
    public static Store Open(Database database, string site, ILogger log, bool claimSite = false, int? upTo = null)
    {
        try
        {
            return database.Guarded(() =>
            {
                database.Inspect();
                int version;
                using (DbConnection connection = database.Open())
                {
                    version = Migrations.Apply(database, connection, upTo ?? Migrations.Newest);
                }

                return new Store(database, site, version, new StoreWriter(database, site, claimSite, log));
            });
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    /// <summary>Brings a store that was opened at an older version to this release's.</summary>
    public void Upgrade() => Version = _database.Guarded(() =>
    {
        using DbConnection connection = _database.Open();
        return Migrations.Apply(_database, connection, Migrations.Newest);
    });

    /// <summary>Reads from a consistent snapshot of the database.</summary>
    public T Read<T>(Func<Sql, T> read) => _database.Guarded(() =>
    {
        using DbConnection connection = IsAbsent ? throw new CannotCompleteException(_whyAbsent!) : _database.Open();
        using DbTransaction snapshot = _database.BeginSnapshot(connection);
        return read(new Sql(connection, snapshot, Site));
    });

    /// <summary>Reads the rows that a service starts from, and can do without. An absent store has none.</summary>
    public List<T> ReadAtStart<T>(Func<Sql, List<T>> read) => IsAbsent ? [] : Read(read);

    public Task<T> ReadAsync<T>(Func<Sql, T> read) => Task.Run(() => Read(read));

    /// <summary>Those of <see cref="Migrations.Tables"/> that this version of the database has.</summary>
    public List<string> Tables() =>
        Read(sql => Migrations.Tables.Where(table => _database.HasTable(sql, table)).ToList());

    public bool IsEmpty() =>
        Tables().All(table => Read(sql => sql.Integer($"SELECT 1 FROM {table} WHERE site = @site LIMIT 1")) is null);

    /// <summary>
    /// Completes once the write is committed. A database that cannot be written gives a
    /// <see cref="CannotCompleteException"/>.
    /// </summary>
    public Task WriteAsync(Action<Sql> write) =>
        _writer?.WriteAsync(write) ?? Task.FromException(new CannotCompleteException(_whyAbsent!));

    /// <summary>
    /// Writes in the background, in order with all other writes, and keeps trying while the database cannot be written.
    /// An absent store drops the write.
    /// </summary>
    public void Post(Action<Sql> write) => _writer?.Post(write);

    /// <summary>
    /// Posts a write that is right whatever is stored, such as one that only adds rows. An absent store holds it for
    /// <see cref="HandOverAsync"/>.
    /// </summary>
    public void Append(Action<Sql> write)
    {
        if (!IsAbsent)
        {
            Post(write);
        }
        else if (_held.Count < MaxHeld)
        {
            _held.Enqueue(write);
        }
    }

    /// <summary>
    /// Completes once the store that takes over from this absent one has committed what was held. If its database goes
    /// down meanwhile, the rest stays held.
    /// </summary>
    public async Task HandOverAsync(Store opened)
    {
        Action<Sql>[] held = [.. _held];
        _held.Clear();
        Task[] writes = Array.ConvertAll(held, opened.WriteAsync);
        await Task.WhenAll(writes).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        CannotCompleteException? down = null;
        foreach ((Action<Sql> write, Task done) in held.Zip(writes))
        {
            if (done.Exception?.InnerException is CannotCompleteException failure)
            {
                _held.Enqueue(write);
                down = failure;
            }
        }

        if (down is not null)
        {
            throw down;
        }
    }

    /// <summary>Completes once everything posted before is committed.</summary>
    public Task FlushAsync() => WriteAsync(_ => { });

    public void Dispose()
    {
        _writer?.Dispose();
        _database.Dispose();
    }
}
