using System.Buffers;
using EdgePump.Common;

namespace EdgePump.Tables.Cells;

/// <summary>
/// The trimmed cells of a file's non-empty rows, packed into one buffer so that a long log stays small.
/// </summary>
internal sealed class CellGrid(string path)
{
    public const int ColumnLimit = 4096;
    public const int CellLimit = 50_000_000;

    private readonly ArrayBufferWriter<char> _text = new();
    private readonly List<int> _cellStarts = [0];
    private readonly List<bool> _typed = [];
    private readonly List<int> _rowStarts = [0];
    private readonly List<int> _lines = [];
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
