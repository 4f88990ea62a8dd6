using System.Buffers;
using EdgePump.Common;

namespace EdgePump.Tables.Cells;

/// <summary>
/// The cells of a CSV file or a worksheet as trimmed text, without its empty rows. All text is in one buffer, so that a
/// long log stays small. A reader fills it with <see cref="AddCell"/> and <see cref="EndRow"/>.
/// </summary>
internal sealed class CellGrid(string path)
{
    public const int ColumnLimit = 4096;
    public const int CellLimit = 50_000_000;

    private readonly ArrayBufferWriter<char> _text = new();

    /// <summary>Where each cell starts in the text, with one more entry for the end of the last.</summary>
    private readonly List<int> _cellStarts = [0];
    private readonly List<bool> _typed = [];

    /// <summary>The index of each row's first cell, with one more entry for the end of the last row.</summary>
    private readonly List<int> _rowStarts = [0];
    private readonly List<int> _lines = [];

    /// <summary>Empty cells are stored only when a filled one follows in the same row.</summary>
    private int _pendingBlanks;

    public int RowCount => _lines.Count;

    public ReadOnlySpan<char> this[int row, int column]
    {
        get
        {
            int cell = _rowStarts[row] + column;
            return column < Width(row) ? _text.WrittenSpan[_cellStarts[cell].._cellStarts[cell + 1]] : [];
        }
    }

    /// <summary>Up to the row's last filled cell.</summary>
    public int Width(int row) => _rowStarts[row + 1] - _rowStarts[row];

    /// <summary>The row's line in the file, from 1.</summary>
    public int Line(int row) => _lines[row];

    /// <summary>
    /// True for a workbook's number or date, which is held in invariant form whatever the sheet's text cells use.
    /// </summary>
    public bool IsTyped(int row, int column) => column < Width(row) && _typed[_rowStarts[row] + column];

    public string[] Cells(int row) =>
        [.. Enumerable.Range(0, Width(row)).Select(column => this[row, column].ToString())];

    public void AddCell(ReadOnlySpan<char> cell, bool isTyped = false)
    {
        cell = cell.Trim().Trim('\uFEFF');
        if (cell.IsEmpty)
        {
            _pendingBlanks++;
            return;
        }

        for (; _pendingBlanks > 0; _pendingBlanks--)
        {
            Store([], false);
        }

        Store(cell, isTyped);
    }

    public void EndRow(int line)
    {
        _pendingBlanks = 0;
        if (_typed.Count > _rowStarts[^1])
        {
            _rowStarts.Add(_typed.Count);
            _lines.Add(line);
        }
    }

    private void Store(ReadOnlySpan<char> cell, bool isTyped)
    {
        if (_typed.Count - _rowStarts[^1] >= ColumnLimit || _typed.Count >= CellLimit
            || _text.WrittenCount + cell.Length > TextFile.DefaultLimitBytes)
        {
            throw TooLarge(path);
        }

        _text.Write(cell);
        _cellStarts.Add(_text.WrittenCount);
        _typed.Add(isTyped);
    }

    public static InputException TooLarge(string path) =>
        InputException.InFile(
            path,
            $"a table may have at most {ColumnLimit} columns, {CellLimit} cells and 256 MB of text.");
}
