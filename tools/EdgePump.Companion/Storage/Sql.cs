using System.Data.Common;
using System.Globalization;

namespace EdgePump.Companion.Storage;

/// <summary>
/// Runs statements that both databases understand. Values never go into the text: they are bound as <c>@p0</c>,
/// <c>@p1</c> and so on, and <c>@site</c> is always this companion's site.
/// </summary>
internal sealed class Sql(DbConnection connection, DbTransaction? transaction, string site)
{
    public int Execute(string text, params object?[] values)
    {
        using DbCommand command = Create(text, values);
        return command.ExecuteNonQuery();
    }

    /// <summary>The first value of the first row. Null when there is no row, or the value is NULL.</summary>
    public long? Integer(string text, params object?[] values)
    {
        using DbCommand command = Create(text, values);
        return command.ExecuteScalar() is { } value and not DBNull
            ? Convert.ToInt64(value, CultureInfo.InvariantCulture)
            : null;
    }

    public List<T> Query<T>(string text, Func<DbDataReader, T> read, params object?[] values) =>
        [.. Stream(text, read, values)];

    /// <summary>Reads rows as they are enumerated, which must happen while the connection is open.</summary>
    public IEnumerable<T> Stream<T>(string text, Func<DbDataReader, T> read, params object?[] values)
    {
        using DbCommand command = Create(text, values);
        using DbDataReader row = command.ExecuteReader();
        while (row.Read())
        {
            yield return read(row);
        }
    }

    /// <summary>One statement for many rows: in one round trip where the database can, otherwise parsed once.</summary>
    public void ExecuteMany(string text, IEnumerable<object?[]> rows)
    {
        if (connection.CanCreateBatch)
        {
            foreach (object?[][] chunk in rows.Chunk(1000))
            {
                ExecuteBatch(text, chunk);
            }

            return;
        }

        using DbCommand command = Create(text, []);
        foreach (object?[] values in rows)
        {
            Bind(command.Parameters, command.CreateParameter, values);
            command.ExecuteNonQuery();
        }
    }

    public static string Placeholders(int count) =>
        string.Join(", ", Enumerable.Range(0, count).Select(index => $"@p{index}"));

    private void ExecuteBatch(string text, object?[][] rows)
    {
        using DbBatch batch = connection.CreateBatch();
        batch.Transaction = transaction;
        foreach (object?[] values in rows)
        {
            DbBatchCommand command = batch.CreateBatchCommand();
            command.CommandText = text;
            Bind(command.Parameters, command.CreateParameter, values);
            batch.BatchCommands.Add(command);
        }

        batch.ExecuteNonQuery();
    }

    private DbCommand Create(string text, object?[] values)
    {
        DbCommand command = connection.CreateCommand();
        command.Transaction = transaction;
        command.CommandText = text;
        Bind(command.Parameters, command.CreateParameter, values);
        return command;
    }

    /// <summary>
    /// Sets <c>@site</c> and then the values. The parameters of a command that is run again are reused.
    /// </summary>
    private void Bind(DbParameterCollection parameters, Func<DbParameter> create, object?[] values)
    {
        for (int index = 0; index <= values.Length; index++)
        {
            if (index == parameters.Count)
            {
                DbParameter added = create();
                added.ParameterName = index == 0 ? "@site" : $"@p{index - 1}";
                parameters.Add(added);
            }

            // PostgreSQL refuses a NUL in text, and one such event must not hold up the rest.
            object? value = index == 0 ? site : values[index - 1];
            parameters[index].Value = value is string text ? text.Replace('\0', ' ') : value ?? DBNull.Value;
        }
    }
}

/// <summary>Reads columns that may be NULL.</summary>
internal static class RowExtensions
{
    public static string? TextOrNull(this DbDataReader row, int column) =>
        row.IsDBNull(column) ? null : row.GetString(column);

    public static double NumberOrNaN(this DbDataReader row, int column) =>
        row.IsDBNull(column) ? double.NaN : row.GetDouble(column);
}
