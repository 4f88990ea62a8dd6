namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// Writes a model as its own file with the changes made to it. Lines that still hold stay letter for letter, so
/// comments, layout, controls, rules and the sections that are not interpreted all survive, and a diff shows only what
/// changed.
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
        ILookup<(string, string), ModelRow> now = Groups(network);
        ILookup<(string, string), ModelRow> before = Groups(_original);
        foreach ((string, string) key in now.Select(group => group.Key).Union(before.Select(group => group.Key)))
        {
            if (!now[key].SequenceEqual(before[key]))
            {
                _changes[key] = [.. now[key]];
            }
        }
    }

    public static void Write(PipeNetwork network, TextWriter writer) => new InpWriter(network, writer).Write();

    private static ILookup<(string, string), ModelRow> Groups(PipeNetwork? network) =>
        (network is null ? [] : new ModelRows(network).All()).ToLookup(row => (row.Section, row.Key));

    private void Write()
    {
        List<InpSection> sections = _source?.Sections.FindAll(section => section.Name != "END") ?? [];
        int end = _source is null ? 0 : sections[^1].End;
        Copy(0, _source is null ? 0 : sections[0].First - 1);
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

        Copy(end, _source?.Lines is [.., ""] ? _source.Lines.Length - 1 : _source?.Lines.Length ?? 0);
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

        Copy(section.First - 1, section.First);
        for (int index = section.First; index < end; index++)
        {
            if (!_source!.HoldsData(index) || !Replace(new InpRow(_source, section.Name, index)))
            {
                Copy(index, index + 1);
            }
        }

        if (isLastOfItsName)
        {
            Append(section.Name);
        }

        Copy(end, section.End);
    }

    private bool Replace(InpRow row)
    {
        // A line that stood in another section than its own is dropped here, and appended there.
        (string Section, string Key) key = KeyOf(row);
        if (_changes.TryGetValue(key, out ModelRow[]? rows) && key.Section == row.Section && _written.Add(key))
        {
            Array.ForEach(rows, changed => WriteRow(changed, changed == rows[0] ? row.Comment : ""));
        }

        return rows is not null;
    }

    private (string Section, string Key) KeyOf(InpRow row) => row.Section switch
    {
        "TITLE" => (row.Section, ""),
        "OPTIONS" or "TIMES" => (row.Section, OptionReader.NameOf(row) ?? ""),
        "RESERVOIRS" or "TANKS" => (_original!.FindNode(row[0]) is Tank ? "TANKS" : "RESERVOIRS", row[0]),
        "DEMANDS" when row.Is(0, "MULT") && _original!.FindNode(row[0]) is null => ("OPTIONS", "Demand Multiplier"),
        "DEMANDS" or "EMITTERS" or "COORDINATES" => (row.Section, _original!.FindNode(row[0])?.Id ?? ""),
        "STATUS" when row.Count > 2 => (row.Section, ""),
        "STATUS" or "VERTICES" => (row.Section, _original!.FindLink(row[0])?.Id ?? ""),
        "TAGS" when row.Count > 1 => (row.Section, $"{row[0].ToUpperInvariant()} {row[1]}"),
        _ => (row.Section, row[0]),
    };

    // A status line that covers a range of links could override a link's own line, so there nothing is implied.
    private IEnumerable<ModelRow> NewRows(string section)
    {
        bool needsAll = section == "STATUS" && _source is not null && _source.Rows(section).Any(row => row.Count > 2);
        return _changes.Where(change => change.Key.Section == section && !_written.Contains(change.Key))
            .SelectMany(change => change.Value).Where(row => needsAll || !row.IsImplied);
    }

    private void Append(string section)
    {
        foreach (ModelRow row in NewRows(section).ToList())
        {
            _written.Add((row.Section, row.Key));
            WriteRow(row, "");
        }
    }

    private void WriteRow(ModelRow row, string oldComment) =>
        _writer.WriteLine((row.Comment ?? oldComment) is { Length: > 0 } comment ? $"{row.Text} ;{comment}" : row.Text);

    private void Copy(int first, int end)
    {
        for (int index = first; index < end; index++)
        {
            _writer.WriteLine(_source!.Lines[index]);
        }
    }
}
