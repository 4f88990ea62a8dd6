namespace EdgePump.Tables.Cells;

/// <summary>
/// Reads a column's numbers, settling the decimal mark from the column, then the table, then the separator.
/// </summary>
internal static class NumberReader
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
            char? mark = column.IsTyped(row) ? '.' : given ?? number.ProvenMark;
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
            char mark = SettleMark(column, ambiguous);
            ambiguous.ForEach(row => values[row] = WrittenNumber.Parse(column[row])!.Value.With(mark));
        }

        return values;
    }

    /// <summary>The decimal marks that some cell of this column can only be read with.</summary>
    public static char[] ProvenMarks(TableColumn column) => column.Kind == CellKind.Number
        ? [.. Written(column).Select(number => number.ProvenMark).OfType<char>().Distinct()]
        : [];

    private static char SettleMark(TableColumn column, List<int> ambiguous)
    {
        UserTable table = column.Table;
        char[] proven = column.ProvenMarks is []
            ? [.. table.Columns.SelectMany(other => other.ProvenMarks).Distinct()]
            : column.ProvenMarks;
        if (proven is [var only])
        {
            return only;
        }

        char[] written = [.. ambiguous.Select(row => CellText.Plain(column[row]).Contains(',') ? ',' : '.').Distinct()];
        if (table.Separator == ',' && written is ['.'])
        {
            return '.';
        }

        // Beside whole hundreds, 1.234 is as likely to be thousands. Without them it is a logger's three decimals.
        bool besideHundreds = table.Columns.Any(other => Written(other).Any(number => number.IsAmbiguous)
            && Written(other).Any(number => number.WithPoint == number.WithComma && Math.Abs(number.WithPoint) >= 100));
        WrittenNumber first = WrittenNumber.Parse(column[ambiguous[0]])!.Value;
        if (proven.Length > 0 || written.Length > 1 || table.Separator == ',' || besideHundreds)
        {
            throw column.Error(
                ambiguous[0],
                $"can be {first.WithPoint} or {first.WithComma}. Use --decimal-mark point or comma.");
        }

        table.Warn($"'{written[0]}' is taken as the decimal mark; if it marks thousands, use --decimal-mark.");
        return written[0];
    }

    private static IEnumerable<WrittenNumber> Written(TableColumn column) => Enumerable.Range(0, column.Table.RowCount)
        .Select(row => column.IsTyped(row) ? null : WrittenNumber.Parse(column[row]))
        .Where(number => number.HasValue)
        .Select(number => number!.Value);
}
