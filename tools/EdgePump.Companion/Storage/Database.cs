using System.Data.Common;

namespace EdgePump.Companion.Storage;

/// <summary>The operations that differ between SQLite and PostgreSQL. All other SQL is common to both.</summary>
internal abstract class Database : IDisposable
{
    /// <summary>For messages. It never holds a password.</summary>
    public abstract string Name { get; }

    /// <summary>The SQL that follows a table's definition to store its rows in the order of the primary key.</summary>
    public abstract string ClusteredTableClause { get; }

    public abstract DbConnection Open();

    /// <summary>Refuses a database that is damaged, newer or someone else's, without writing to it.</summary>
    public abstract void Inspect();

    public abstract bool HasTable(Sql sql, string table);

    /// <summary>Called first in a transaction: holds off other writers of this site, or of every site.</summary>
    public abstract void Lock(Sql sql, bool everySite);

    /// <summary>Claims the site for as long as this connection lives. False when another companion has it.</summary>
    public abstract bool TryClaimSite(Sql sql);

    /// <summary>Begins a transaction that reads a consistent snapshot, and blocks no writer.</summary>
    public abstract DbTransaction BeginSnapshot(DbConnection connection);

    /// <summary>What is wrong with the database; null when the failure is one statement's own.</summary>
    public abstract string? Explain(Exception failure);

    /// <summary>Whether the failure means that the database is corrupt.</summary>
    public abstract bool IsDamage(Exception failure);

    public abstract void Dispose();

    /// <summary>
    /// Runs the work, and turns a failure of the database into an exception with a message for the user.
    /// </summary>
    public T Guarded<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception failure) when (Explain(failure) is { } problem)
        {
            throw IsDamage(failure)
                ? new InputException(problem, failure)
                : new CannotCompleteException(problem, failure);
        }
    }
}
