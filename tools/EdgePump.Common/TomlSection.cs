namespace EdgePump.Common;

/// <summary>
/// One table of a TOML file, with typed getters. A getter without a fallback requires its key, and every error names
/// the file, line and key. The section remembers which keys were requested, so that <see cref="TomlFile"/> can reject
/// the others as mistakes.
/// </summary>
public sealed class TomlSection
{
    private readonly string _prefix;
    private readonly TomlNode _table;
    private readonly HashSet<string> _requestedKeys = new(StringComparer.Ordinal);
    private readonly Dictionary<TomlNode, TomlSection> _children = new(ReferenceEqualityComparer.Instance);

    internal TomlSection(string path, string prefix, TomlNode table)
    {
        Path = path;
        _prefix = prefix;
        _table = table;
    }

    public string Path { get; }

    /// <summary>In the file's order, for a table whose keys are the user's own names.</summary>
    public IReadOnlyList<string> Keys => _table.Entries.Keys;

    public bool Has(string key) => Find(key) is not null;

    /// <summary>The value as it is, for a key that may hold more than one type.</summary>
    public TomlValue? Find(string key)
    {
        _requestedKeys.Add(key);
        return _table.Entries.TryGetValue(key, out TomlNode? node) ? new TomlValue(this, key, node) : null;
    }

    public TomlValue Value(string key) => Find(key) ?? throw Missing(key);

    /// <summary>A bare TOML date or time also counts, as it was written.</summary>
    public string Text(string key, string? fallback = null) => Find(key)?.AsText() ?? fallback ?? throw Missing(key);

    public string? OptionalText(string key) => Find(key)?.AsText();

    public double Number(
        string key,
        double? fallback = null,
        double min = double.MinValue,
        double max = double.MaxValue) => OptionalNumber(key, min, max) ?? fallback ?? throw Missing(key);

    public double? OptionalNumber(string key, double min = double.MinValue, double max = double.MaxValue) =>
        Find(key)?.AsNumber(min, max);

    /// <summary>A number above zero.</summary>
    public double Positive(string key, double? fallback = null, double max = double.MaxValue) =>
        Number(key, fallback, max: max) is > 0 and var number ? number : throw Error(key, "must be above 0.");

    public int WholeNumber(string key, int? fallback = null, int min = int.MinValue, int max = int.MaxValue) =>
        Find(key)?.AsWholeNumber(min, max) ?? fallback ?? throw Missing(key);

    public bool Flag(string key, bool? fallback = null) => Find(key)?.AsFlag() ?? fallback ?? throw Missing(key);

    /// <summary>A member of the enum, written in snake_case.</summary>
    public T Choice<T>(string key, T? fallback = null)
        where T : struct, Enum => Find(key)?.AsChoice<T>() ?? fallback ?? throw Missing(key);

    /// <summary>A file name, taken relative to the TOML file's folder.</summary>
    public string FilePath(string key) => Value(key).AsFilePath();

    public string? OptionalFilePath(string key) => Find(key)?.AsFilePath();

    /// <summary>An array's items; none when the key is absent.</summary>
    public IReadOnlyList<TomlValue> List(string key) => Find(key)?.AsList() ?? [];

    public IReadOnlyList<string> Texts(string key) => [.. List(key).Select(item => item.AsText())];

    public IReadOnlyList<double> Numbers(string key, double min = double.MinValue, double max = double.MaxValue) =>
        [.. List(key).Select(item => item.AsNumber(min, max))];

    /// <summary>An absent table reads as an empty one, so that its fallbacks apply.</summary>
    public TomlSection Table(string key) => OptionalTable(key) ?? Child(key, TomlNode.NewTable(_table.Line));

    public TomlSection? OptionalTable(string key) => Find(key)?.AsTable();

    /// <summary>The <c>[[key]]</c> tables; none when the key is absent.</summary>
    public IReadOnlyList<TomlSection> Tables(string key) => [.. List(key).Select(item => item.AsTable())];

    /// <summary>
    /// Every value below this table under its dotted name, so that <c>end.kp</c> and <c>"end.kp"</c> are the same.
    /// </summary>
    public IReadOnlyList<KeyValuePair<string, TomlValue>> Flatten()
    {
        var flat = new OrderedDictionary<string, TomlValue>(StringComparer.Ordinal);
        foreach (string key in Keys)
        {
            TomlValue value = Value(key);
            IEnumerable<(string, TomlValue)> leaves = value.IsTable
                ? value.AsTable().Flatten().Select(leaf => ($"{key}.{leaf.Key}", leaf.Value))
                : [(key, value)];
            foreach ((string name, TomlValue leaf) in leaves)
            {
                if (!flat.TryAdd(name, leaf))
                {
                    throw leaf.Error("is given twice.");
                }
            }
        }

        return flat;
    }

    /// <summary>For the caller's own checks. The cause follows the key's name: "must name a station."</summary>
    public InputException Error(string key, string cause) =>
        ErrorAt(_table.Entries.TryGetValue(key, out TomlNode? node) ? node.Line : _table.Line, key, cause);

    internal InputException ErrorAt(int line, string key, string cause) => line > 0
        ? InputException.AtLine(Path, line, $"'{_prefix}{key}' {cause}")
        : InputException.InFile(Path, $"'{_prefix}{key}' {cause}");

    internal TomlSection Child(string key, TomlNode table)
    {
        _children.TryAdd(table, new TomlSection(Path, $"{_prefix}{key}.", table));
        return _children[table];
    }

    internal void RejectUnknownKeys()
    {
        if (Keys.FirstOrDefault(key => !_requestedKeys.Contains(key)) is { } unknown)
        {
            string hint = Spelling.Hint(unknown, _requestedKeys);
            if (hint.Length == 0 && _requestedKeys.Count > 0)
            {
                hint = $" Known here: {string.Join(", ", _requestedKeys.Order(StringComparer.Ordinal))}.";
            }

            throw Error(unknown, "is not a known key." + hint);
        }

        foreach (TomlSection child in _children.Values)
        {
            child.RejectUnknownKeys();
        }
    }

    private InputException Missing(string key)
    {
        IEnumerable<string> unread = Keys.Where(other => !_requestedKeys.Contains(other));
        string? similar = unread.FirstOrDefault(other => Spelling.Nearest(other, [key]) is not null);
        return similar is null
            ? Error(key, "is missing.")
            : ErrorAt(_table.Entries[similar].Line, key, $"is missing. Is '{similar}' meant to be it?");
    }
}
