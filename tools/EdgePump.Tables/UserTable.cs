using EdgePump.Common;
using EdgePump.Tables.Cells;

namespace EdgePump.Tables;

/// <summary>
/// A table from a user's CSV file or Excel sheet, as people save them. The encoding, separator and header row are
/// detected, and titles, comments and totals are left out. Rows count from 0 and hold data only. Every error is an
/// <see cref="InputException"/> that names the file.
/// </summary>
public sealed class UserTable
{
    private readonly List<string> _warnings = [];
    private readonly TableLayout _layout;

    private UserTable(ReadOnlyMemory<byte> bytes, string path, TableReadOptions? options)
    {
        Path = path;
        Options = options ?? new TableReadOptions();
        if (Workbook.IsWorkbook(bytes.Span))
        {
            (string sheet, CellGrid grid) = Workbook.ReadSheet(bytes.ToArray(), path, Options.Sheet);
            Sheet = sheet;
            Grid = grid;
        }
        else
        {
            TextFile file = TextFile.Decode(bytes.Span, path, Options.Encoding);
            EncodingName = file.EncodingName;
            Separator = Options.Separator ?? DelimitedText.FindSeparator(file.Text);
            Grid = DelimitedText.Split(file, Separator.Value);
        }

        if (Grid.RowCount == 0)
        {
            throw Error("the file is empty.");
        }

        _layout = TableLayout.Find(Grid, path, Options.HeaderLine);
        Columns = NameColumns(_layout.Headers);
        if (_layout.FooterLines is [var firstLine, ..])
        {
            Warn($"from line {firstLine} on there is a summary or a remark, which is left out.");
        }
    }

    public string Path { get; }

    /// <summary>Null for a text file.</summary>
    public string? Sheet { get; }

    /// <summary>Null for a workbook.</summary>
    public string? EncodingName { get; }

    /// <summary>Null for a workbook.</summary>
    public char? Separator { get; }

    /// <summary>Null when the table has no column names.</summary>
    public int? HeaderLine => _layout.HeaderLine;

    public int RowCount => _layout.DataRows.Length;

    public IReadOnlyList<TableColumn> Columns { get; private set; }

    /// <summary>What has been skipped or assumed so far; reading a column may add to it.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    internal TableReadOptions Options { get; }

    internal CellGrid Grid { get; }

    internal int[] GridRows => _layout.DataRows;

    public static UserTable Read(string path, TableReadOptions? options = null) =>
        new(InputFile.ReadBytes(path, TextFile.DefaultLimitBytes), path, options);

    /// <summary>For an upload. The name is for messages.</summary>
    public static UserTable Read(Stream stream, string name, TableReadOptions? options = null) =>
        new(InputFile.ReadBytes(stream, name, TextFile.DefaultLimitBytes), name, options);

    /// <summary>Gives a table without a header these names, in order. One with a header keeps its own.</summary>
    public UserTable WithDefaultHeaders(params string[] headers)
    {
        if (HeaderLine is null)
        {
            Columns = NameColumns([.. _layout.Headers.Select((_, column) => headers.ElementAtOrDefault(column) ?? "")]);
        }

        return this;
    }

    /// <summary>
    /// The column with the first of these names that is present, whatever its case, spacing and unit.
    /// </summary>
    public TableColumn? Find(params string[] names)
    {
        foreach (string name in names)
        {
            TableColumn[] exact = [.. Columns.Where(column => column.IsExactly(name))];
            switch (exact.Length > 0 ? exact : [.. Columns.Where(column => column.Is(name))])
            {
                case [var only]:
                    return only;
                case [var first, var second, ..]:
                    throw Error($"columns {first.Number} and {second.Number} are both called '{name}'. Rename one.");
            }
        }

        return null;
    }

    /// <summary>As <see cref="Find"/>, for a column that must be there.</summary>
    public TableColumn Column(params string[] names) => Find(names) ?? throw NoSuchColumn(names[0]);

    /// <summary>The column that a user picked by its header or its number from 1.</summary>
    public TableColumn Pick(string headerOrNumber)
    {
        TableColumn? picked = Find(headerOrNumber);
        if (picked is null && int.TryParse(headerOrNumber, out int number))
        {
            picked = Columns.FirstOrDefault(column => column.Number == number);
        }

        return picked ?? throw NoSuchColumn(headerOrNumber);
    }

    /// <summary>A row's line in the file, from 1.</summary>
    public int Line(int row) => Grid.Line(GridRows[row]);

    public InputException Error(string cause) => InputException.InFile(Path, cause);

    public InputException Error(int row, string cause) => InputException.AtLine(Path, Line(row), cause);

    internal void Warn(string cause)
    {
        string warning = $"{Path}: {cause}";
        if (!_warnings.Contains(warning))
        {
            _warnings.Add(warning);
            Options.Warn?.Invoke(warning);
        }
    }

    private TableColumn[] NameColumns(string[] headers) => [.. headers
        .Select((header, column) => new TableColumn(this, column, header))
        .Where(column => column.Header.Length > 0 || column.Kind != CellKind.Empty)];

    private InputException NoSuchColumn(string name)
    {
        const int MaxListed = 30;
        if (HeaderLine is null)
        {
            return Error(
                $"there is no column '{name}'. The table has {Columns.Count} and no header; "
                    + "--header-line names one that was missed.");
        }

        IEnumerable<string> listed =
            Columns.Take(MaxListed).Select(column => $"{column.Number} {CellText.Quote(column.Header)}");
        string hint = Spelling.Hint(name, Columns.Select(column => column.Name));
        return Error($"there is no column '{name}'. Line {HeaderLine} has {string.Join(", ", listed)}.{hint}");
    }
}
