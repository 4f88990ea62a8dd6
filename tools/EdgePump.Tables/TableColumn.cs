using EdgePump.Common;
using EdgePump.Tables.Cells;
using EdgePump.Tables.Times;

namespace EdgePump.Tables;

/// <summary>
/// One column of a <see cref="UserTable"/>, which can be read as text, numbers, quantities or times. Each method gives
/// one item per row, in the file's order, and an error names the cell's line.
/// </summary>
public sealed class TableColumn
{
    private readonly int _index;
    private readonly bool _unitIsStated;
    private CellKind? _kind;
    private char[]? _certainMarks;

    internal TableColumn(UserTable table, int index, string header)
    {
        Table = table;
        _index = index;
        Header = RemoveFormulaGuard(header);
        (string name, string? unit, bool isStated) = ColumnNames.Split(Header);
        Unit = unit;
        _unitIsStated = isStated;
        Name = name.Length > 0 ? name : $"column {Number}";
    }

    public UserTable Table { get; }

    /// <summary>From 1, as a user counts.</summary>
    public int Number => _index + 1;

    /// <summary>As written, such as <c>P1 (bar)</c>; empty without a header.</summary>
    public string Header { get; }

    /// <summary>The header without its unit, or <c>column 2</c>.</summary>
    public string Name { get; }

    /// <summary>The unit in its header, as written, or null.</summary>
    public string? Unit { get; }

    /// <summary>What most of its cells hold.</summary>
    public CellKind Kind => _kind ??= FindKind();

    internal char[] CertainMarks => _certainMarks ??= NumberColumnReader.CertainMarks(this);

    internal ReadOnlySpan<char> this[int row] => Table.Grid[Table.GridRows[row], _index];

    /// <summary>Whether this is its name, in any case and spacing, with or without the unit.</summary>
    public bool Is(string name) => IsExactly(name)
        || (CellText.Key(name) is { Length: > 0 } key && (key == CellText.Key(Name) || key == CellText.Key(Header)));

    /// <summary>Empty cells give empty text.</summary>
    public string[] Texts() =>
        [.. Enumerable.Range(0, Table.RowCount).Select(row => RemoveFormulaGuard(this[row].ToString()))];

    /// <summary>As <see cref="Texts"/>, but an empty cell is an error.</summary>
    public string[] RequiredTexts()
    {
        string[] texts = Texts();
        int emptyRow = Array.IndexOf(texts, "");
        return emptyRow >= 0 ? throw NoValue(emptyRow) : texts;
    }

    /// <summary>As written, in the column's own unit. A gap is NaN.</summary>
    public double[] Numbers() => NumberColumnReader.Read(this);

    /// <summary>As <see cref="Numbers"/>, but a gap is an error.</summary>
    public double[] RequiredNumbers() => Require(Numbers());

    /// <summary>
    /// Pressure, head or length in metres; a column without a unit is in metres already. A gap is NaN.
    /// </summary>
    public double[] Metres() => Convert(Units.ToMetres, "pressure or length", "m, ft, bar, kPa, MPa or psi");

    /// <summary>A column without a unit is in m3/h already. A gap is NaN.</summary>
    public double[] FlowsM3h() => Convert(Units.ToCubicMetresPerHour, "flow", "m3/h, L/s, m3/s, m3/d, gpm or MGD");

    /// <summary>Seconds or timestamps, required in every row. A date column is joined with its clock column.</summary>
    public TimeValues Times() => TimeReader.Read(this, needsCalendar: false, isSeries: false);

    /// <summary>As <see cref="Times"/>, but refuses times that name no day.</summary>
    public TimeValues Timestamps() => TimeReader.Read(this, needsCalendar: true, isSeries: false);

    /// <summary>Refuses the first gap in values that were read from this column.</summary>
    public double[] Require(double[] values) =>
        Array.FindIndex(values, double.IsNaN) is >= 0 and var row ? throw NoValue(row) : values;

    /// <summary>
    /// For the caller's own checks. The cause follows the cell's text: "is not a node of the network."
    /// </summary>
    public InputException Error(int row, string cause) =>
        Table.Error(row, $"{CellText.Quote(this[row])} in {Label} {cause}");

    internal string Label => Header.Length > 0 ? $"column {CellText.Quote(Header)}" : Name;

    internal bool IsExactly(string name) =>
        name.Equals(Name, StringComparison.OrdinalIgnoreCase)
        || name.Equals(Header, StringComparison.OrdinalIgnoreCase);

    internal bool IsTyped(int row) => Table.Grid.IsTyped(Table.GridRows[row], _index);

    internal InputException NoValue(int row) => Table.Error(row, $"{Label} has no value.");

    // CsvWriter puts an apostrophe before text that a spreadsheet would run as a formula.
    private static string RemoveFormulaGuard(string text) =>
        text is ['\'', ..] && CsvWriter.IsFormula(text.AsSpan(1)) ? text[1..] : text;

    private CellKind FindKind()
    {
        int[] rows = Table.GridRows;
        CellKind sampled = HeaderFinder.KindOf(
            Table.Grid, HeaderFinder.SampleRows(0, rows.Length).Select(row => rows[row]), _index);
        return sampled == CellKind.Empty ? HeaderFinder.KindOf(Table.Grid, rows, _index) : sampled;
    }

    private double[] Convert(Func<string, double?> factorOf, string quantity, string examples)
    {
        double? known = Unit is null ? null : factorOf(Unit);
        if (known is null && _unitIsStated)
        {
            throw Table.Error($"'{Unit}' in {Label} is not a unit of {quantity}, such as {examples}.");
        }

        double factor = known ?? 1;
        return Array.ConvertAll(Numbers(), value => value * factor);
    }
}
