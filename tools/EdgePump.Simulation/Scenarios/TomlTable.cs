using System.Collections;
using System.Globalization;
using System.Text;
using EdgePump.Common;

namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// A TOML table that can be changed and written. Values are text, flags, numbers, tables and lists of those. A key with
/// dots is written bare, so it suits only tables that are read flattened, such as settings.
/// </summary>
internal sealed class TomlTable : OrderedDictionary<string, object>
{
    /// <summary>A copy of a table that was read, with its numbers exact.</summary>
    public static TomlTable CopyOf(TomlSection section)
    {
        var table = new TomlTable();
        foreach (string key in section.Keys)
        {
            table[key] = CopyOf(section.Value(key));
        }

        return table;
    }

    /// <summary>A number that is written with all its digits. A plain double is written with five.</summary>
    public static object Exact(string number) => new ExactNumber(number);

    /// <summary>The table under that key, made if there is none.</summary>
    public TomlTable Table(string key)
    {
        TryAdd(key, new TomlTable());
        return (TomlTable)this[key];
    }

    /// <summary>The <c>[[key]]</c> tables.</summary>
    public IEnumerable<TomlTable> Tables(string key) =>
        TryGetValue(key, out object? items) ? ((IEnumerable)items).Cast<TomlTable>() : [];

    public void Append(string key, params IEnumerable<TomlTable> items) =>
        this[key] = Tables(key).Concat(items).ToList();

    /// <summary>Every value below this table, under its dotted name.</summary>
    public TomlTable Flattened()
    {
        var flat = new TomlTable();
        foreach ((string key, object value) in this)
        {
            if (value is not TomlTable inner)
            {
                flat[key] = value;
                continue;
            }

            foreach ((string innerKey, object leaf) in inner.Flattened())
            {
                flat[$"{key}.{innerKey}"] = leaf;
            }
        }

        return flat;
    }

    public override string ToString()
    {
        var text = new StringBuilder();
        Write(text, "");
        return text.ToString();
    }

    private static object CopyOf(TomlValue value) => value switch
    {
        { IsTable: true } => CopyOf(value.AsTable()),
        { IsList: true } => value.AsList().Select(CopyOf).ToList(),
        { IsNumber: true } => Exact(value.ToString()),
        { IsFlag: true } => value.AsFlag(),
        _ => value.AsText(),
    };

    private static bool IsTableList(object value) =>
        value is IList { Count: > 0 } items && items.Cast<object>().All(item => item is TomlTable);

    private static string KeyText(string key) => key.Split('.').All(IsBare) ? key : Quoted(key);

    private static bool IsBare(string part) =>
        part.Length > 0 && part.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-');

    private static string PairText(KeyValuePair<string, object> pair) =>
        $"{KeyText(pair.Key)} = {ValueText(pair.Value)}";

    private static string ValueText(object value) => value switch
    {
        string text when IsBlock(text) => $"'''\n{text}'''",
        string text => Quoted(text),
        bool flag => flag ? "true" : "false",
        double number => number.ToString("G5", CultureInfo.InvariantCulture),
        int number => number.ToString(CultureInfo.InvariantCulture),
        ExactNumber number => number.Text,
        TomlTable table => $"{{ {string.Join(", ", table.Select(PairText))} }}",
        _ => $"[{string.Join(", ", ((IEnumerable)value).Cast<object>().Select(ValueText))}]",
    };

    private static bool IsBlock(string text) =>
        text.EndsWith('\n') && text.All(letter => letter == '\n' || (letter != '\'' && !char.IsControl(letter)));

    private static string Quoted(string text) => $"\"{string.Concat(text.Select(Escaped))}\"";

    private static string Escaped(char letter) => letter switch
    {
        '"' or '\\' => $"\\{letter}",
        _ when char.IsControl(letter) => $"\\u{(int)letter:X4}",
        _ => letter.ToString(),
    };

    // TOML needs a table's own values before the tables under it.
    private void Write(StringBuilder text, string prefix)
    {
        foreach (var pair in this.Where(pair => pair.Value is not TomlTable && !IsTableList(pair.Value)))
        {
            text.Append(PairText(pair)).Append('\n');
        }

        foreach ((string key, object value) in this)
        {
            string name = prefix + KeyText(key);
            if (value is TomlTable table)
            {
                text.Append("\n[").Append(name).Append("]\n");
                table.Write(text, name + ".");
            }

            foreach (TomlTable item in IsTableList(value) ? Tables(key) : [])
            {
                text.Append("\n[[").Append(name).Append("]]\n");
                item.Write(text, name + ".");
            }
        }
    }

    private sealed record ExactNumber(string Text);
}
