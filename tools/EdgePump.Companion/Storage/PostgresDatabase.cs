using System.Data;
using System.Data.Common;
using System.Net.Sockets;
using Npgsql;

namespace EdgePump.Companion.Storage;

/// <summary>
/// A PostgreSQL database, which the companions of several sites may share. Advisory locks serialise schema changes and
/// each site's writes, and allow only one companion to serve a site.
/// </summary>
internal sealed class PostgresDatabase : Database
{
    // The first halves of our advisory locks' keys.
    private const int SchemaLock = 0x45505F30;
    private const int WriteLock = SchemaLock + 1;
    private const int SiteLock = SchemaLock + 2;

    private readonly NpgsqlDataSource _source;

    public PostgresDatabase(string connectionString, string? password = null)
    {
        var settings = new NpgsqlConnectionStringBuilder(connectionString)
        {
            MaxAutoPrepare = 64,
            ApplicationName = "edgepump",
        };
        settings.Password = password ?? settings.Password;

        // Without it, a machine that lacks the Kerberos library prints an error at each start.
        if (!connectionString.Contains("gss", StringComparison.OrdinalIgnoreCase))
        {
            settings.GssEncryptionMode = GssEncryptionMode.Disable;
        }

        Name = $"PostgreSQL database '{settings.Database}' on {settings.Host}:{settings.Port}";
        _source = NpgsqlDataSource.Create(settings);
    }

    public override string Name { get; }

    public override string ClusteredTableClause => "";

    public override DbConnection Open() => _source.OpenConnection();

    public override void Inspect()
    {
        using DbConnection connection = Open();
        var sql = new Sql(connection, null, "");

        // In this order, because another companion may be making the tables just now.
        bool hasTables = Migrations.Tables.Any(table => HasTable(sql, table));
        if (Migrations.VersionOf(this, sql) == 0 && hasTables)
        {
            throw InputException.InFile(
                Name,
                "it holds another program's tables. Give EdgePump a database of its own.");
        }
    }

    public override bool HasTable(Sql sql, string table) =>
        sql.Integer("SELECT COUNT(*) FROM pg_tables WHERE schemaname = current_schema() AND tablename = @p0", table)
        > 0;

    public override void Lock(Sql sql, bool everySite)
    {
        string key = everySite ? $"{SchemaLock}, 0" : $"{WriteLock}, hashtext(@site)";
        sql.Execute($"SELECT pg_advisory_xact_lock({key})");
    }

    // The keep-alives free the claim within half a minute when the companion's machine dies.
    public override bool TryClaimSite(Sql sql)
    {
        sql.Execute("SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3");
        return sql.Integer($"SELECT pg_try_advisory_lock({SiteLock}, hashtext(@site))::int") == 1;
    }

    public override DbTransaction BeginSnapshot(DbConnection connection) =>
        connection.BeginTransaction(IsolationLevel.RepeatableRead);

    public override string? Explain(Exception failure) => failure switch
    {
        PostgresException { SqlState: PostgresErrorCodes.DiskFull } =>
            $"{Name}: the disk is full. What is stored is safe, and stations keep their events until there is room.",

        // Classes 22, 23 and 54 are bad data, broken constraints and oversized values.
        PostgresException { SqlState: ['2', '2' or '3', ..] or ['5', '4', ..] } => null,
        NpgsqlException or SocketException or TimeoutException =>
            $"{Name} cannot be used: {failure.GetBaseException().Message.TrimEnd('.')}.",
        _ => null,
    };

    public override bool IsDamage(Exception failure) =>
        (failure as PostgresException)?.SqlState
            is PostgresErrorCodes.DataCorrupted or PostgresErrorCodes.IndexCorrupted;

    public override void Dispose() => _source.Dispose();
}
