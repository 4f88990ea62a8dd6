using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using EdgePump.Common;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace EdgePump.Tables.Cells;

/// <summary>Reads one sheet of an xlsx or xls file into a <see cref="CellGrid"/>, with ExcelDataReader.</summary>
internal static class Workbook
{
    private const long UnpackedLimitBytes = 1024L * InputFile.Megabyte;

    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>Whether the bytes begin as a zip file (xlsx) or an OLE compound file (xls) does.</summary>
    public static bool IsWorkbook(ReadOnlySpan<byte> bytes) => IsZip(bytes) || bytes is [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>Reads the sheet with this name or number or, without one, the only sheet that holds a table.</summary>
    public static (string Name, CellGrid Grid) ReadSheet(byte[] bytes, string path, string? wanted)
    {
        try
        {
            RejectOversized(bytes, path);
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
            return wanted is null ? ReadSoleTable(reader, path) : ReadNamedSheet(reader, path, wanted);
        }
        catch (InvalidPasswordException)
        {
            throw InputException.InFile(path, "the workbook has a password. Save a copy without one.");
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw new InputException(
                $"{path}: this is not an Excel workbook, or it is damaged. Save it as xlsx or CSV.",
                error);
        }
    }

    // ExcelDataReader lets all of these escape from a damaged file.
    private static bool IsDamage(Exception error) =>
        error is ExcelReaderException or InvalidDataException or XmlException or IOException or FormatException
            or ArgumentException or InvalidOperationException or OverflowException or NotSupportedException;

    private static bool IsZip(ReadOnlySpan<byte> bytes) => bytes is [0x50, 0x4B, 3, 4, ..];

    private static void RejectOversized(byte[] bytes, string path)
    {
        using ZipArchive? zip = IsZip(bytes) ? new ZipArchive(new MemoryStream(bytes)) : null;
        if (zip?.Entries.Sum(entry => entry.Length) > UnpackedLimitBytes)
        {
            throw InputException.InFile(path, "the workbook unpacks to more than 1024 MB, the limit.");
        }
    }

    private static (string, CellGrid) ReadNamedSheet(IExcelDataReader reader, string path, string wanted)
    {
        List<string> names = [];
        do
        {
            names.Add(reader.Name);
        }
        while (reader.NextResult());

        int index = names.FindIndex(name => name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase));
        index = index < 0 && int.TryParse(wanted, out int number) && number <= names.Count ? number - 1 : index;
        if (index < 0)
        {
            throw InputException.InFile(path, $"there is no sheet '{wanted}'. It has: {string.Join(", ", names)}.");
        }

        reader.Reset();
        for (int skipped = 0; skipped < index; skipped++)
        {
            reader.NextResult();
        }

        return (reader.Name, ReadCells(reader, path));
    }

    // Hidden sheets, and cover sheets with a line or a column of text, are not the table.
    private static (string, CellGrid) ReadSoleTable(IExcelDataReader reader, string path)
    {
        List<(string Name, CellGrid Grid)> sheets = [];
        do
        {
            if (reader.VisibleState is null or "visible")
            {
                sheets.Add((reader.Name, ReadCells(reader, path)));
            }
        }
        while (sheets.Count(sheet => HoldsTable(sheet.Grid)) < 2 && reader.NextResult());

        return sheets.FindAll(sheet => HoldsTable(sheet.Grid)) switch
        {
            [var only] => only,
            [var first, var second] => throw InputException.InFile(
                path, $"sheets '{first.Name}' and '{second.Name}' both hold a table. Choose one with --sheet."),
            _ => sheets.Count > 0 ? sheets.MaxBy(sheet => sheet.Grid.RowCount) : ("", new CellGrid(path)),
        };
    }

    private static bool HoldsTable(CellGrid grid) =>
        Enumerable.Range(0, grid.RowCount).Count(row => grid.Width(row) > 1) > 1;

    private static CellGrid ReadCells(IExcelDataReader reader, string path)
    {
        if ((long)reader.RowCount * reader.FieldCount > CellGrid.CellLimit)
        {
            throw CellGrid.TooLarge(path);
        }

        var grid = new CellGrid(path);
        for (int line = 1; reader.Read(); line++)
        {
            for (int column = 0; column < reader.FieldCount; column++)
            {
                object? value = reader.GetValue(column);
                grid.AddCell(Format(value), isTyped: value is not string);
            }

            grid.EndRow(line);
        }

        return grid;
    }

    // Excel stores a time without a date as a day in 1899.
    private static string? Format(object? value) => value switch
    {
        DateTime { Year: < 1900 } clock => clock.ToString("HH:mm:ss.fff", CultureInfo.InvariantCulture),
        DateTime time => time.ToString("yyyy-MM-dd HH:mm:ss.fff", CultureInfo.InvariantCulture),
        TimeSpan span => $"{(int)span.TotalHours}:{span:mm\\:ss\\.fff}",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
