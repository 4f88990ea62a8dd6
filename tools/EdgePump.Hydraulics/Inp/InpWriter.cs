namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// Writes a network as its source file with only the changed lines replaced, so that comments, layout, controls, rules
/// and uninterpreted sections all survive. It works as a diff:
/// <code>
/// 1. The source is parsed again, and both that network and the present one are turned into ModelRows.
/// 2. The rows are compared in groups, by section and key (usually an element's id).
/// 3. The source is copied line by line. A changed group takes the place of its first old line.
/// 4. New groups are appended to their section, which is added if it is missing.
/// </code>
/// A network built in code has no source, so all its rows are new.
/// </summary>
internal sealed class InpWriter
{
    private static readonly string[] NodeSections = ["JUNCTIONS", "RESERVOIRS", "TANKS"];

    private readonly InpDocument? _source;
    private readonly PipeNetwork? _original;
    private readonly TextWriter _writer;

    /// <summary>The groups of lines that differ from the source's. An empty one deletes.</summary>
    private readonly Dictionary<(string Section, string Key), ModelRow[]> _changes = [];
    private readonly HashSet<(string Section, string Key)> _written = [];

    private InpWriter(PipeNetwork network, TextWriter writer)
    {
        _source = network.Source;
        _writer = writer;
        _original = _source is null ? null : InpFile.Parse(string.Join('\n', _source.Lines), _source.Path);
        ILookup<(string, string), ModelRow> now = RowsByKey(network);
        ILookup<(string, string), ModelRow> before = RowsByKey(_original);
        foreach ((string, string) key in now.Select(group => group.Key).Union(before.Select(group => group.Key)))
        {
            if (!now[key].SequenceEqual(before[key]))
            {
                _changes[key] = [.. now[key]];
            }
        }
    }

    public static void Write(PipeNetwork network, TextWriter writer) => new InpWriter(network, writer).Write();

    private static ILookup<(string, string), ModelRow> RowsByKey(PipeNetwork? network) =>
        (network is null ? [] : new ModelRows(network).All()).ToLookup(row => (row.Section, row.Key));

    private void Write()
    {
        List<InpSection> sections = _source?.Sections.FindAll(section => section.Name != "END") ?? [];
        int end = _source is null ? 0 : sections[^1].End;
        CopyLines(0, _source is null ? 0 : sections[0].First - 1);
        foreach (InpSection section in sections)
        {
            if (section.Name is "PIPES" or "PUMPS" or "VALVES")
            {
                // EPANET needs nodes before the links that name them.
                AddSections(NodeSections.Where(name => !sections.Exists(other => other.Name == name)));
            }

            WriteSection(section, isLastOfItsName: section == sections.FindLast(other => other.Name == section.Name));
        }

        AddSections(InpDocument.KnownSections);
        if (_source is null || end == _source.Lines.Length)
        {
            _writer.WriteLine("[END]");
        }

        if (_source is not null)
        {
            // A final line end leaves an empty last element, which is no line of the file.
            CopyLines(end, _source.Lines is [.., ""] ? _source.Lines.Length - 1 : _source.Lines.Length);
        }
    }

    private void AddSections(IEnumerable<string> names)
    {
        foreach (string name in names.Where(name => NewRows(name).Any()))
        {
            _writer.WriteLine($"[{name}]");
            Append(name);
            _writer.WriteLine();
        }
    }

    private void WriteSection(InpSection section, bool isLastOfItsName)
    {
        int end = section.End;
        while (end > section.First && string.IsNullOrWhiteSpace(_source!.Lines[end - 1]))
        {
            end--;
        }

        CopyLines(section.First - 1, section.First);
        for (int index = section.First; index < end; index++)
        {
            if (!_source!.HoldsData(index) || !TryReplace(new InpRow(_source, section.Name, index)))
            {
                CopyLines(index, index + 1);
            }
        }

        if (isLastOfItsName)
        {
            Append(section.Name);
        }

        CopyLines(end, section.End);
    }

    /// <summary>Writes the new rows of the group that a source line belongs to, if that group has changed.</summary>
    /// <returns>Whether the source line is out of date, and must be dropped.</returns>
    private bool TryReplace(InpRow row)
    {
        // A line that stood in another section than its own is dropped here, and appended there.
        (string Section, string Key) key = KeyOf(row);
        if (_changes.TryGetValue(key, out ModelRow[]? rows) && key.Section == row.Section && _written.Add(key))
        {
            foreach (ModelRow changed in rows)
            {
                WriteRow(changed, changed == rows[0] ? row.Comment : "");
            }
        }

        return rows is not null;
    }

    /// <summary>The group that a source line belongs to, as <see cref="ModelRows"/> names it.</summary>
    private (string Section, string Key) KeyOf(InpRow row) => row.Section switch
    {
        "TITLE" => (row.Section, ""),
        "OPTIONS" or "TIMES" => (row.Section, OptionNames.Of(row) ?? ""),
        "RESERVOIRS" or "TANKS" => (_original!.FindNode(row[0]) is Tank ? "TANKS" : "RESERVOIRS", row[0]),
        "DEMANDS" when row.Is(0, "MULT") && _original!.FindNode(row[0]) is null => ("OPTIONS", "Demand Multiplier"),
        "DEMANDS" or "EMITTERS" or "COORDINATES" => (row.Section, _original!.FindNode(row[0])?.Id ?? ""),
        "STATUS" when row.Count > 2 => (row.Section, ""),
        "STATUS" or "VERTICES" => (row.Section, _original!.FindLink(row[0])?.Id ?? ""),
        "TAGS" when row.Count > 1 => (row.Section, $"{row[0].ToUpperInvariant()} {row[1]}"),
        _ => (row.Section, row[0]),
    };

    /// <summary>The changed rows of a section that are not yet written, less those that go without saying.</summary>
    private IEnumerable<ModelRow> NewRows(string section)
    {
        // A status line that covers a range of links could override a link's own line, so there nothing is implied.
        bool needsAll = section == "STATUS" && _source is not null && _source.Rows(section).Any(row => row.Count > 2);
        var unwritten = _changes.Where(change => change.Key.Section == section && !_written.Contains(change.Key));
        return unwritten.SelectMany(change => change.Value).Where(row => needsAll || !row.IsImplied);
    }

    private void Append(string section)
    {
        foreach (ModelRow row in NewRows(section).ToList())
        {
            _written.Add((row.Section, row.Key));
            WriteRow(row, "");
        }
    }

    private void WriteRow(ModelRow row, string oldComment)
    {
        string comment = row.Comment ?? oldComment;
        _writer.WriteLine(comment.Length > 0 ? $"{row.Text} ;{comment}" : row.Text);
    }

    private void CopyLines(int first, int end)
    {
        for (int index = first; index < end; index++)
        {
            _writer.WriteLine(_source!.Lines[index]);
        }
    }
}
