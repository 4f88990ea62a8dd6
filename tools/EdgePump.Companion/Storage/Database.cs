using System.Data.Common;

namespace EdgePump.Companion.Storage;

/// <summary>What differs between SQLite and PostgreSQL.</summary>
internal abstract class Database : IDisposable
{
    /// <summary>For messages. It never holds a password.</summary>
    public abstract string Name { get; }

    /// <summary>Follows the definition of a table that is read in the order of its key.</summary>
    public abstract string KeyOrdered { get; }

    public abstract DbConnection Open();

    /// <summary>Refuses a database that is damaged, newer or someone else's, without writing to it.</summary>
    public abstract void Inspect();

    public abstract bool HasTable(Sql sql, string table);

    /// <summary>Called first in a transaction: holds off other writers of this site, or of every site.</summary>
    public abstract void Lock(Sql sql, bool everySite);

    /// <summary>Claims the site for as long as this connection lives. False when another companion has it.</summary>
    public abstract bool TryClaimSite(Sql sql);

    /// <summary>A transaction that sees one moment, and holds up no writer.</summary>
    public abstract DbTransaction BeginSnapshot(DbConnection connection);

    /// <summary>What is wrong with the database; null when the failure is one statement's own.</summary>
    public abstract string? Explain(Exception failure);

    public abstract bool IsDamage(Exception failure);

    public abstract void Dispose();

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
