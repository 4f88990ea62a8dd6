namespace EdgePump.Tables.Times;

/// <summary>
/// Decides whether 01/02/2024 is in January or February, for a whole column. The first of these that applies decides:
/// <code>
/// 1. the user's option, or a header such as dd/mm/yyyy
/// 2. the only order in which every date exists
/// 3. the order that makes a record with clock times clearly the shortest, with a warning
/// 4. day-first or month-first, where the only rival is year-first, with a warning
/// </code>
/// Otherwise it is an error that asks for the option.
/// </summary>
internal static class DateOrderFinder
{
    // Days read as months stretch a record thirty times over.
    private const double ClearlyShorter = 5;

    public static DateOrder Find(TableColumn column, WrittenTime?[] times)
    {
        bool IsAmbiguous(int row) => times[row]?.Form is DateForm.YearLast or DateForm.Short;
        int[] ambiguousRows = [.. Enumerable.Range(0, times.Length).Where(IsAmbiguous)];
        if (ambiguousRows.Length == 0)
        {
            return DateOrder.YearFirst;
        }

        RejectHalfConvertedSheet(column, times);
        if ((column.Table.Options.DateOrder ?? StatedIn(column.Header)) is { } given)
        {
            return given;
        }

        DateOrder[] orders = Enum.GetValues<DateOrder>();
        bool Exists(int row, DateOrder order) => times[row]!.Value.LocalSeconds(order) is not null;
        DateOrder[] possible = Array.FindAll(orders, order => ambiguousRows.All(row => Exists(row, order)));

        // With no order that fits every row, the one that fits most lets the bad row be named.
        return possible switch
        {
            [] => orders.MaxBy(order => ambiguousRows.Count(row => Exists(row, order))),
            [var only] => only,
            _ => Choose(column, times, ambiguousRows, possible),
        };
    }

    public static string Describe(DateOrder order) =>
        order switch { DateOrder.DayFirst => "day-first", DateOrder.MonthFirst => "month-first", _ => "year-first" };

    private static DateOrder Choose(TableColumn column, WrittenTime?[] times, int[] rows, DateOrder[] possible)
    {
        double Seconds(int row, DateOrder order) => times[row]!.Value.LocalSeconds(order)!.Value;
        double SpanS(DateOrder order) => rows.Max(row => Seconds(row, order)) - rows.Min(row => Seconds(row, order));
        bool OrderMatters(int row) => possible.Any(order => Seconds(row, order) != Seconds(row, possible[0]));

        int differing = rows.FirstOrDefault(OrderMatters, -1);
        if (differing < 0)
        {
            return possible[0];
        }

        DateOrder[] bySpan = [.. possible.OrderBy(SpanS)];
        DateOrder chosen;
        if (SpanS(bySpan[0]) * ClearlyShorter < SpanS(bySpan[1]) && times[rows[^1]]!.Value.HasClock)
        {
            chosen = bySpan[0];
        }
        else if (possible is [var usual, DateOrder.YearFirst])
        {
            chosen = usual;
        }
        else
        {
            IEnumerable<string> readings = possible.Select(order =>
                $"{DateTime.UnixEpoch.AddSeconds(Seconds(differing, order)):yyyy-MM-dd} ({Describe(order)})");
            throw column.Error(differing, $"can be {string.Join(" or ", readings)}. Say which with --date-order.");
        }

        column.Table.Warn($"dates are taken as {Describe(chosen)}; if that is wrong, use --date-order.");
        return chosen;
    }

    private static DateOrder? StatedIn(string header)
    {
        string letters = Cells.CellText.Key(header);
        if (letters.Contains("ddmmyy", StringComparison.Ordinal))
        {
            return DateOrder.DayFirst;
        }

        return letters.Contains("mmddyy", StringComparison.Ordinal) ? DateOrder.MonthFirst : null;
    }

    // A spreadsheet that opens a CSV in the other date order turns days 1 to 12 into wrong dates and leaves the rest as
    // text.
    private static void RejectHalfConvertedSheet(TableColumn column, WrittenTime?[] times)
    {
        bool IsConverted(int row) => column.IsTyped(row) && times[row]?.Form == DateForm.Unambiguous;
        int[] typed = [.. Enumerable.Range(0, times.Length).Where(IsConverted)];
        if (typed.Length > 0 && typed.All(row => times[row]!.Value.Third <= 12))
        {
            throw column.Error(
                typed[0],
                "is a date among dates kept as text: the spreadsheet may have swapped its day and month. "
                    + "Use the file that the sheet was made from.");
        }
    }
}
