using System.Globalization;
using System.Text.Json;

namespace EdgePump.Common;

/// <summary>
/// One value of a TOML file. Each As method converts it, or throws an <see cref="InputException"/> that names the file,
/// line and key.
/// </summary>
public sealed class TomlValue
{
    private readonly TomlSection _section;
    private readonly string _key;
    private readonly TomlNode _node;

    internal TomlValue(TomlSection section, string key, TomlNode node)
    {
        _section = section;
        _key = key;
        _node = node;
    }

    public int Line => _node.Line;

    public bool IsText => _node.Value is string;

    public bool IsNumber => _node.Value is long or double;

    public bool IsFlag => _node.Value is bool;

    public bool IsList => _node.Value is List<TomlNode>;

    public bool IsTable => _node.Value is OrderedDictionary<string, TomlNode>;

    public string AsText() => _node.Value as string ?? throw MustBe("text in quotes");

    public bool AsFlag() => _node.Value as bool? ?? throw MustBe("true or false");

    public double AsNumber(double min = double.MinValue, double max = double.MaxValue)
    {
        double number = _node.Value switch
        {
            long integer => integer,
            double real when double.IsFinite(real) => real,
            _ => throw MustBe("a number"),
        };
        if (number >= min && number <= max)
        {
            return number;
        }

        bool hasMin = min is not (double.MinValue or int.MinValue);
        bool hasMax = max is not (double.MaxValue or int.MaxValue);
        if (hasMin && hasMax)
        {
            throw MustBe($"from {min} to {max}");
        }

        throw MustBe(number < min ? $"at least {min}" : $"at most {max}");
    }

    public int AsWholeNumber(int min = int.MinValue, int max = int.MaxValue)
    {
        double number = AsNumber(min, max);
        return double.IsInteger(number) ? (int)number : throw MustBe("a whole number");
    }

    public T AsChoice<T>()
        where T : struct, Enum
    {
        Dictionary<string, T> choices = Enum.GetValues<T>()
            .ToDictionary(
                choice => JsonNamingPolicy.SnakeCaseLower.ConvertName(choice.ToString()),
                StringComparer.OrdinalIgnoreCase);
        return _node.Value is string text && choices.TryGetValue(text.Replace('-', '_'), out T chosen)
            ? chosen
            : throw MustBe("one of " + string.Join(", ", choices.Keys));
    }

    /// <summary>
    /// A full path. A relative one starts at the TOML file's folder, and may use either kind of slash.
    /// </summary>
    public string AsFilePath()
    {
        string text = AsText();
        if (string.IsNullOrWhiteSpace(text) || text.Contains('\0'))
        {
            throw MustBe("a file name");
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(_section.Path))!;
        return Path.GetFullPath(text.Replace('\\', '/'), folder);
    }

    public IReadOnlyList<TomlValue> AsList()
    {
        if (_node.Value is not List<TomlNode> items)
        {
            throw MustBe(IsTable ? $"a list of tables, each headed [[{_key}]]" : "a list in [ ]");
        }

        return [.. items.Select(item => new TomlValue(_section, _key, item))];
    }

    public TomlSection AsTable() => IsTable ? _section.Child(_key, _node) : throw MustBe("a table");

    /// <summary>For the caller's own checks. The cause follows the key's name: "must name a station."</summary>
    public InputException Error(string cause) => _section.ErrorAt(Line, _key, cause);

    /// <summary>Text, a number or a flag as it would be typed on a command line.</summary>
    public override string ToString() => _node.Value switch
    {
        bool flag => flag ? "true" : "false",
        IConvertible scalar => scalar.ToString(CultureInfo.InvariantCulture),
        _ => IsList ? "a list" : "a table",
    };

    private InputException MustBe(string expected) =>
        Error($"must be {expected}, not {(IsText ? $"\"{this}\"" : ToString())}.");
}
