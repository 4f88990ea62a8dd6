using Tomlyn.Syntax;

namespace EdgePump.Common;

/// <summary>A string, long, double, bool, date, list of nodes or table of nodes, with the line it starts on.</summary>
internal sealed record TomlNode(int Line, object Value)
{
    public OrderedDictionary<string, TomlNode> Entries => (OrderedDictionary<string, TomlNode>)Value;

    public static TomlNode NewTable(int line) =>
        new(line, new OrderedDictionary<string, TomlNode>(StringComparer.Ordinal));
}

/// <summary>
/// Turns Tomlyn's syntax tree into a tree of <see cref="TomlNode"/>s, and rejects keys that are given twice. Tomlyn's
/// own model is not used, because it loses the line numbers that error messages need.
/// </summary>
internal sealed class TomlTree(string path)
{
    public static TomlNode Build(DocumentSyntax document, string path) => new TomlTree(path).Root(document);

    private TomlNode Root(DocumentSyntax document)
    {
        TomlNode root = TomlNode.NewTable(0);
        var tablesWithHeading = new HashSet<TomlNode>(ReferenceEqualityComparer.Instance);
        AddAll(root, document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            int line = LineOf(table.Name!);
            List<string> names = Names(table.Name!);
            if (table is TableArraySyntax)
            {
                TomlNode parent = Descend(root, names[..^1], line);
                parent.Entries.TryAdd(names[^1], new TomlNode(line, new List<TomlNode>()));
                if (parent.Entries[names[^1]].Value is not List<TomlNode> items)
                {
                    throw Repeated(names[^1], line);
                }

                items.Add(TomlNode.NewTable(line));
            }

            TomlNode target = Descend(root, names, line);
            if (!tablesWithHeading.Add(target))
            {
                throw Repeated(string.Join('.', names), line);
            }

            AddAll(target, table.Items);
        }

        return root;
    }

    private TomlNode AddAll(TomlNode table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            int line = LineOf(pair.Key!);
            List<string> names = Names(pair.Key!);
            if (!Descend(table, names[..^1], line).Entries.TryAdd(names[^1], Convert(pair.Value!)))
            {
                throw Repeated(names[^1], line);
            }
        }

        return table;
    }

    /// <summary>
    /// Follows the parts of a dotted key, adding missing tables. In a list of tables it takes the last.
    /// </summary>
    private TomlNode Descend(TomlNode table, List<string> names, int line)
    {
        foreach (string name in names)
        {
            table.Entries.TryAdd(name, TomlNode.NewTable(line));
            TomlNode child = table.Entries[name] is { Value: List<TomlNode> and [.., var last] }
                ? last
                : table.Entries[name];
            table = child.Value is OrderedDictionary<string, TomlNode> ? child : throw Repeated(name, line);
        }

        return table;
    }

    private TomlNode Convert(ValueSyntax value) => new(LineOf(value), value switch
    {
        StringValueSyntax text => text.Value ?? "",
        IntegerValueSyntax integer => integer.Value,
        FloatValueSyntax number => number.Value,
        BooleanValueSyntax flag => flag.Value,
        DateTimeValueSyntax time => time.Token!.Text!,
        ArraySyntax array => array.Items.Select(item => Convert(item.Value!)).ToList(),
        _ => AddAll(TomlNode.NewTable(0), ((InlineTableSyntax)value).Items.Select(item => item.KeyValue!)).Value,
    });

    private List<string> Names(KeySyntax key)
    {
        if (key.DotKeys.ChildrenCount >= TomlFile.DepthLimit)
        {
            throw InputException.AtLine(path, LineOf(key), $"a key has more than {TomlFile.DepthLimit} parts.");
        }

        return [NameOf(key.Key!), .. key.DotKeys.Select(part => NameOf(part.Key!))];
    }

    private static string NameOf(BareKeyOrStringValueSyntax part) =>
        part is BareKeySyntax bare ? bare.Key!.Text! : ((StringValueSyntax)part).Value ?? "";

    private InputException Repeated(string name, int line) =>
        InputException.AtLine(path, line, $"'{name}' is given twice.");

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;
}
