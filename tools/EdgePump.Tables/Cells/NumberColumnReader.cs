namespace EdgePump.Tables.Cells;

/// <summary>
/// Reads a column of numbers whose decimal mark may be a point or a comma. Most cells can be read in only one way. For
/// a cell such as 1.234, which can be read in two, the first of these decides:
/// <code>
/// 1. the user's option
/// 2. the other cells of the column, and then of the table
/// 3. in a comma-separated file, a point is the decimal mark
/// 4. the mark as written, with a warning, unless anything suggests thousands: then it is an error
/// </code>
/// </summary>
internal static class NumberColumnReader
{
    public static double[] Read(TableColumn column)
    {
        double[] values = new double[column.Table.RowCount];
        char? given = column.Table.Options.DecimalMark;
        List<int> ambiguous = [];
        for (int row = 0; row < values.Length; row++)
        {
            if (CellText.IsGap(column[row]))
            {
                values[row] = double.NaN;
                continue;
            }

            WrittenNumber number = WrittenNumber.Parse(column[row]) ?? throw column.Error(row, "is not a number.");
            char? mark = column.IsTyped(row) ? '.' : given ?? number.CertainMark;
            values[row] = number.With(mark ?? '.');
            if (double.IsNaN(values[row]))
            {
                throw column.Error(row, $"is not a number with '{mark}' as the decimal mark.");
            }

            if (mark is null && number.IsAmbiguous)
            {
                ambiguous.Add(row);
            }
        }

        if (ambiguous.Count > 0)
        {
            char mark = ChooseMark(column, ambiguous);
            foreach (int row in ambiguous)
            {
                values[row] = WrittenNumber.Parse(column[row])!.Value.With(mark);
            }
        }

        return values;
    }

    /// <summary>The decimal marks that some cell of this column can only be read with.</summary>
    public static char[] CertainMarks(TableColumn column) => column.Kind == CellKind.Number
        ? [.. Written(column).Select(number => number.CertainMark).OfType<char>().Distinct()]
        : [];

    private static char ChooseMark(TableColumn column, List<int> ambiguous)
    {
        UserTable table = column.Table;
        char[] certain = column.CertainMarks is []
            ? [.. table.Columns.SelectMany(other => other.CertainMarks).Distinct()]
            : column.CertainMarks;
        if (certain is [var only])
        {
            return only;
        }

        char[] written =
        [
            .. ambiguous.Select(row => CellText.ToAscii(column[row]).Contains(',') ? ',' : '.').Distinct(),
        ];
        if (table.Separator == ',' && written is ['.'])
        {
            return '.';
        }

        // Beside whole hundreds, 1.234 is as likely to be thousands. Without them it is a logger's three decimals.
        bool besideHundreds = table.Columns.Any(HasAmbiguousNumbersBesideHundreds);
        WrittenNumber first = WrittenNumber.Parse(column[ambiguous[0]])!.Value;
        if (certain.Length > 0 || written.Length > 1 || table.Separator == ',' || besideHundreds)
        {
            throw column.Error(
                ambiguous[0],
                $"can be {first.WithPoint} or {first.WithComma}. Use --decimal-mark point or comma.");
        }

        table.Warn($"'{written[0]}' is taken as the decimal mark; if it marks thousands, use --decimal-mark.");
        return written[0];
    }

    private static bool HasAmbiguousNumbersBesideHundreds(TableColumn column) =>
        Written(column).Any(number => number.IsAmbiguous)
        && Written(column).Any(number => number.WithPoint == number.WithComma && Math.Abs(number.WithPoint) >= 100);

    /// <summary>
    /// The column's numbers that were written as text. A workbook's own numbers have no decimal mark.
    /// </summary>
    private static IEnumerable<WrittenNumber> Written(TableColumn column) => Enumerable.Range(0, column.Table.RowCount)
        .Select(row => column.IsTyped(row) ? null : WrittenNumber.Parse(column[row]))
        .Where(number => number.HasValue)
        .Select(number => number!.Value);
}
