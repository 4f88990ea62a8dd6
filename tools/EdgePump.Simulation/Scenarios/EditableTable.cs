using System.Collections;
using System.Globalization;
using System.Text;
using EdgePump.Common;

namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// A TOML table that can be changed and written out, for generating scenario files. Values are text, flags, numbers,
/// tables and lists of those. A key with dots is written without quotes, which TOML reads as nested tables, so such
/// keys suit only tables that are read flattened, as settings are.
/// </summary>
internal sealed class EditableTable : OrderedDictionary<string, object>
{
    private const int LineWidth = 120;

    /// <summary>Sentences to write above the table's header, or at the top of the file.</summary>
    public string Comment { get; set; } = "";

    /// <summary>Whether it is written between braces on one line. A list of such tables has one on each line.</summary>
    public bool IsInline { get; init; }

    /// <summary>A copy of a table that was read, with its numbers exact.</summary>
    public static EditableTable CopyOf(TomlSection section)
    {
        var table = new EditableTable();
        foreach (string key in section.Keys)
        {
            table[key] = CopyOf(section.Value(key));
        }

        return table;
    }

    /// <summary>A number that is written with all its digits. A plain double is written with five.</summary>
    public static object Exact(string number) => new ExactNumber(number);

    /// <summary>The table under that key, made if there is none.</summary>
    public EditableTable Table(string key)
    {
        TryAdd(key, new EditableTable());
        return (EditableTable)this[key];
    }

    /// <summary>The <c>[[key]]</c> tables.</summary>
    public IEnumerable<EditableTable> Tables(string key) =>
        TryGetValue(key, out object? items) ? ((IEnumerable)items).Cast<EditableTable>() : [];

    /// <summary>Adds tables to the <c>[[key]]</c> list.</summary>
    public void Append(string key, params IEnumerable<EditableTable> items) =>
        this[key] = Tables(key).Concat(items).ToList();

    /// <summary>Every value below this table, under its dotted name.</summary>
    public EditableTable Flattened()
    {
        var flat = new EditableTable();
        foreach ((string key, object value) in this)
        {
            if (value is not EditableTable inner)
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

    /// <summary>The table as a TOML document.</summary>
    public override string ToString()
    {
        var text = new StringBuilder();
        WriteComment(text);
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

    private static bool HasHeader(object value) => value is EditableTable { IsInline: false };

    private static bool IsTableList(object value) =>
        value is IList { Count: > 0 } items && items.Cast<object>().All(HasHeader);

    private static string KeyText(string key) => key.Split('.').All(IsBare) ? key : Quoted(key);

    private static bool IsBare(string part) =>
        part.Length > 0 && part.All(character => char.IsAsciiLetterOrDigit(character) || character is '_' or '-');

    private static string PairText(KeyValuePair<string, object> pair) =>
        $"{KeyText(pair.Key)} = {ValueText(pair.Value)}";

    private static string ValueText(object value) => value switch
    {
        string text when FitsLiteralBlock(text) => $"'''\n{text}'''",
        string text => Quoted(text),
        bool flag => flag ? "true" : "false",
        double number => number.ToString("G5", CultureInfo.InvariantCulture),
        int number => number.ToString(CultureInfo.InvariantCulture),
        ExactNumber number => number.Text,
        EditableTable table => $"{{ {string.Join(", ", table.Select(PairText))} }}",
        IReadOnlyList<EditableTable> { Count: > 1 } rows =>
            $"[\n{string.Concat(rows.Select(row => $"  {ValueText(row)},\n"))}]",
        _ => $"[{string.Join(", ", ((IEnumerable)value).Cast<object>().Select(ValueText))}]",
    };

    /// <summary>Whether text of several lines can stand between triple quotes without escapes.</summary>
    private static bool FitsLiteralBlock(string text) =>
        text.EndsWith('\n')
        && text.All(character => character == '\n' || (character != '\'' && !char.IsControl(character)));

    private static string Quoted(string text) => $"\"{string.Concat(text.Select(Escaped))}\"";

    private static string Escaped(char character) => character switch
    {
        '"' or '\\' => $"\\{character}",
        _ when char.IsControl(character) => $"\\u{(int)character:X4}",
        _ => character.ToString(),
    };

    // TOML needs a table's own values before the tables under it.
    private void Write(StringBuilder text, string prefix)
    {
        foreach (var pair in this.Where(pair => !HasHeader(pair.Value) && !IsTableList(pair.Value)))
        {
            text.Append(PairText(pair)).Append('\n');
        }

        foreach ((string key, object value) in this)
        {
            string name = prefix + KeyText(key);
            if (value is EditableTable { IsInline: false } table)
            {
                table.WriteUnder($"[{name}]", text, name);
            }
            else if (IsTableList(value))
            {
                foreach (EditableTable item in Tables(key))
                {
                    item.WriteUnder($"[[{name}]]", text, name);
                }
            }
        }
    }

    private void WriteUnder(string header, StringBuilder text, string name)
    {
        text.Append('\n');
        WriteComment(text);
        text.Append(header).Append('\n');
        Write(text, name + ".");
    }

    /// <summary>Wraps each line of the comment. It may quote a user's text, so nothing in it can end it.</summary>
    private void WriteComment(StringBuilder text)
    {
        foreach (string paragraph in Comment.Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            string line = "#";
            foreach (string word in paragraph.Split(' '))
            {
                if (line.Length > 1 && line.Length + 1 + word.Length > LineWidth)
                {
                    text.Append(line).Append('\n');
                    line = "#";
                }

                line += " " + string.Concat(word.Where(character => !char.IsControl(character)));
            }

            text.Append(line).Append('\n');
        }
    }

    private sealed record ExactNumber(string Text);
}
