using EdgePump.Common;

namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// One section of an .inp file: the indices of the lines under its heading, from <paramref name="First"/> up to but not
/// including <paramref name="End"/>.
/// </summary>
internal sealed record InpSection(string Name, int First, int End);

/// <summary>
/// The text of an EPANET .inp file, cut into its [SECTIONS]. The network keeps it, so that <see cref="InpWriter"/> can
/// write back the lines that are not interpreted.
/// </summary>
internal sealed class InpDocument
{
    public const int MaxLineLength = 100_000;

    public static readonly string[] KnownSections =
    [
        "TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "TAGS", "DEMANDS", "STATUS",
        "PATTERNS", "CURVES", "CONTROLS", "RULES", "ENERGY", "EMITTERS", "QUALITY", "SOURCES", "REACTIONS", "MIXING",
        "TIMES", "REPORT", "OPTIONS", "COORDINATES", "VERTICES", "LABELS", "BACKDROP", "ROUGHNESS", "LEAKAGE", "END",
    ];

    public InpDocument(string text, string path)
    {
        Path = path;
        Numbers = new InpNumberParser(path);
        Lines = UpToEndMark(text).TrimEnd('\0').Split(["\r\n", "\n", "\r"], StringSplitOptions.None);
        FindSections();
    }

    public string Path { get; }

    /// <summary>Line number n is at index n - 1.</summary>
    public string[] Lines { get; }

    public List<InpSection> Sections { get; } = [];

    public List<string> Warnings { get; } = [];

    public InpNumberParser Numbers { get; }

    /// <summary>The lines that hold data, from every section of that name.</summary>
    public IEnumerable<InpRow> Rows(params string[] names)
    {
        foreach (InpSection section in Sections.Where(section => names.Contains(section.Name)))
        {
            for (int index = section.First; index < section.End; index++)
            {
                if (HoldsData(index))
                {
                    yield return new InpRow(this, section.Name, index);
                }
            }
        }
    }

    public int CountRows(params string[] names) => Sections
        .Where(section => names.Contains(section.Name))
        .Sum(section => Enumerable.Range(section.First, section.End - section.First).Count(HoldsData));

    /// <summary>Whether the line at this index is neither blank nor a comment.</summary>
    public bool HoldsData(int index) => Lines[index].AsSpan().TrimStart() is [not ';', ..];

    public void Warn(int line, string text) => Warnings.Add($"{Path}, line {line}: {text}");

    // Ctrl-Z ends a DOS file, but converters also leave it in place of a letter. Sections after it show that it was no
    // end.
    private static string UpToEndMark(string text)
    {
        int mark = text.IndexOf('\x1A', Math.Max(text.LastIndexOf('['), 0));
        return (mark < 0 ? text : text[..mark]).Replace('\x1A', ' ');
    }

    private void FindSections()
    {
        for (int index = 0; index < Lines.Length && Sections is not [.., { Name: "END" }]; index++)
        {
            if (Lines[index].Length > MaxLineLength || Lines[index].Contains('\0', StringComparison.Ordinal))
            {
                throw InputException.AtLine(
                    Path, index + 1, "this is not the text of an EPANET model. " + InpFile.ExportHint);
            }

            if (Lines[index].AsSpan().TrimStart().TrimStart('\uFEFF') is ['[', .. var heading]
                && SectionName(heading, index) is { } name)
            {
                if (Sections is [.., var previous])
                {
                    Sections[^1] = previous with { End = index };
                }

                Sections.Add(new InpSection(name, index + 1, Lines.Length));
            }
        }

        CheckOutsideSections();
    }

    /// <summary>
    /// The section that a heading opens, which may be abbreviated to four letters. It is null for a line of the title
    /// that only happens to begin with a bracket.
    /// </summary>
    private string? SectionName(ReadOnlySpan<char> heading, int index)
    {
        int length = heading.IndexOfAny(']', ';');
        string name = heading[..(length < 0 ? heading.Length : length)].Trim().ToString().ToUpperInvariant();
        string? known = Array.Find(KnownSections, section =>
            section == name || (name.Length >= 4 && section.StartsWith(name, StringComparison.Ordinal)));
        if (known is not null)
        {
            return known;
        }

        string? intended = Spelling.Nearest(name, KnownSections);
        if (intended is null && Sections is [.., { Name: "TITLE" }])
        {
            return null;
        }

        if (intended is not null)
        {
            throw InputException.AtLine(Path, index + 1, $"there is no section [{name}]. Did you mean [{intended}]?");
        }

        Warn(index + 1, $"section [{name}] is not part of EPANET 2.2. It is kept, but not used.");
        return name;
    }

    private void CheckOutsideSections()
    {
        if (!Sections.Exists(section => KnownSections.Contains(section.Name)))
        {
            throw InputException.InFile(
                Path, "it has no [JUNCTIONS], [PIPES] or other section of an EPANET model. " + InpFile.ExportHint);
        }

        int stray = Enumerable.Range(0, Sections[0].First - 1).FirstOrDefault(HoldsData, -1);
        if (stray >= 0)
        {
            Warn(stray + 1, "text before the first section is not used.");
        }

        if (Rows("END").FirstOrDefault(row => row[0].StartsWith('[') && !row.Is(0, "[END")) is { } late)
        {
            Warn(late.Line, $"{late[0]} comes after [END], so it is not used.");
        }
    }
}
