using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace EdgePump.Companion.Storage;

/// <summary>A SQLite file in write-ahead-log mode, so that readers never wait for the writer.</summary>
/// <param name="name">For messages, when the file is a copy.</param>
internal sealed class SqliteDatabase(string path, string? name = null) : Database
{
    public const string FileName = "edgepump.db";

    private const int MaxJournalBytes = 64 << 20;
    private const int CacheKiB = 32 << 10;
    private const int BusyTimeoutS = 10;

    private const string Advice =
        "It was left as it is. 'edgepump store restore' puts a sound backup into a new data folder.";

    private enum ResultCode
    {
        Permission = 3,
        Busy = 5,
        Locked = 6,
        NoMemory = 7,
        ReadOnly = 8,
        InputOutput = 10,
        Corrupt = 11,
        Full = 13,
        CannotOpen = 14,
        NotADatabase = 26,
    }

    public override string Name => name ?? path;

    public override string ClusteredTableClause => "WITHOUT ROWID";

    public override DbConnection Open()
    {
        PrivateFile.CreateEmptyIfMissing(path);

        // FULL: a commit has reached the disk before its event is acknowledged, and so survives a power cut.
        return Connect(
            SqliteOpenMode.ReadWrite,
            $"PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = {MaxJournalBytes}");
    }

    public override void Inspect()
    {
        if (!File.Exists(path))
        {
            return;
        }

        using DbConnection connection = Connect(SqliteOpenMode.ReadOnly, "");
        var sql = new Sql(connection, transaction: null, site: "");
        List<string> tables = sql.Query("SELECT name FROM sqlite_master WHERE type = 'table'", row => row.GetString(0));
        if (Migrations.VersionOf(this, sql) == 0 && tables.Count > 0)
        {
            throw InputException.InFile(Name, "this is another program's database. It was left as it is.");
        }

        // Telemetry can be many gigabytes, too much to read at each start. Damage there shows when it is met.
        IEnumerable<string> smallTables = Migrations.Tables.Intersect(tables)
            .Where(table => !table.StartsWith("telemetry", StringComparison.Ordinal));
        foreach (string table in smallTables)
        {
            if (sql.Query($"PRAGMA quick_check({table})", row => row.GetString(0)) is not ["ok"])
            {
                throw InputException.InFile(Name, $"the database is damaged, in its table '{table}'. {Advice}");
            }
        }
    }

    public override bool HasTable(Sql sql, string table) =>
        sql.Integer("SELECT COUNT(*) FROM sqlite_master WHERE type = 'table' AND name = @p0", table) > 0;

    // A transaction begins IMMEDIATE, which already holds off every other writer, of any site.
    public override void Lock(Sql sql, bool everySite)
    {
    }

    // Only one companion may serve a site. The lock on the data folder already ensures that for the file in it.
    public override bool TryClaimSite(Sql sql) => true;

    public override DbTransaction BeginSnapshot(DbConnection connection) =>
        ((SqliteConnection)connection).BeginTransaction(deferred: true);

    public override string? Explain(Exception failure) =>
        (ResultCode?)(failure as SqliteException)?.SqliteErrorCode switch
        {
            ResultCode.Full => $"{Name}: the disk is full. What is stored is safe, "
                + "and stations keep their events until there is room.",
            ResultCode.Corrupt or ResultCode.NotADatabase =>
                $"{Name}: the database is damaged, or is not a database. {Advice}",
            ResultCode.Busy or ResultCode.Locked => $"{Name}: another program holds the database locked.",
            ResultCode.NoMemory => $"{Name}: the database cannot be used, because the computer is out of memory.",
            ResultCode.Permission or ResultCode.ReadOnly or ResultCode.InputOutput or ResultCode.CannotOpen =>
                $"{Name}: the database cannot be used. "
                    + $"Check the disk's free space and the file's permissions. {failure.Message}",
            _ => null,
        };

    public override bool IsDamage(Exception failure) =>
        failure is SqliteException { SqliteErrorCode: (int)ResultCode.Corrupt or (int)ResultCode.NotADatabase };

    // Connections are not pooled, so nothing stays open.
    public override void Dispose()
    {
    }

    private SqliteConnection Connect(SqliteOpenMode mode, string pragmas)
    {
        var settings = new SqliteConnectionStringBuilder
        {
            DataSource = Path.GetFullPath(path),
            Mode = mode,
            Pooling = false,
            DefaultTimeout = BusyTimeoutS,
        };
        var connection = new SqliteConnection(settings.ToString());
        try
        {
            connection.Open();

            // A negative cache size is in KiB; a positive one would be in pages.
            new Sql(connection, transaction: null, site: "").Execute($"PRAGMA cache_size = -{CacheKiB}; {pragmas}");
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }
}
