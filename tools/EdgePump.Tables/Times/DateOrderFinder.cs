namespace EdgePump.Tables.Times;

/// <summary>Settles whether 01/02/2024 is in January or February, from the whole column.</summary>
internal static class DateOrderFinder
{
    // Days read as months stretch a record thirty times over.
    private const double ClearlyShorter = 5;

    public static DateOrder Find(TableColumn column, WrittenTime?[] times)
    {
        int[] open =
        [
            .. Enumerable.Range(0, times.Length).Where(row => times[row]?.Form is DateForm.YearLast or DateForm.Short),
        ];
        if (open.Length == 0)
        {
            return DateOrder.YearFirst;
        }

        RefuseHalfConvertedSheet(column, times);
        if ((column.Table.Options.DateOrder ?? StatedIn(column.Header)) is { } given)
        {
            return given;
        }

        DateOrder[] orders = Enum.GetValues<DateOrder>();
        DateOrder[] possible =
        [
            .. orders.Where(order => open.All(row => times[row]!.Value.LocalSeconds(order) is not null)),
        ];

        // With no order that fits every row, the one that fits most lets the bad row be named.
        return possible switch
        {
            [] => orders.MaxBy(order => open.Count(row => times[row]!.Value.LocalSeconds(order) is not null)),
            [var only] => only,
            _ => Choose(column, times, open, possible),
        };
    }

    public static string Describe(DateOrder order) =>
        order switch { DateOrder.DayFirst => "day-first", DateOrder.MonthFirst => "month-first", _ => "year-first" };

    private static DateOrder Choose(TableColumn column, WrittenTime?[] times, int[] open, DateOrder[] possible)
    {
        double Seconds(int row, DateOrder order) => times[row]!.Value.LocalSeconds(order)!.Value;
        int differing = open.FirstOrDefault(
            row => possible.Any(order => Seconds(row, order) != Seconds(row, possible[0])),
            -1);
        if (differing < 0)
        {
            return possible[0];
        }

        var spans = possible
            .Select(order =>
                (Order: order, S: open.Max(row => Seconds(row, order)) - open.Min(row => Seconds(row, order))))
            .OrderBy(span => span.S)
            .ToArray();
        DateOrder? chosen = spans[0].S * ClearlyShorter < spans[1].S && times[open[^1]]!.Value.HasClock
            ? spans[0].Order
            : possible is [var usual, DateOrder.YearFirst] ? usual : null;
        if (chosen is not { } order)
        {
            string readings = string.Join(" or ", possible.Select(each =>
                $"{DateTime.UnixEpoch.AddSeconds(Seconds(differing, each)):yyyy-MM-dd} ({Describe(each)})"));
            throw column.Error(differing, $"can be {readings}. Say which with --date-order.");
        }

        column.Table.Warn($"dates are taken as {Describe(order)}; if that is wrong, use --date-order.");
        return order;
    }

    private static DateOrder? StatedIn(string header)
    {
        string letters = Cells.CellText.Key(header);
        return letters.Contains("ddmmyy", StringComparison.Ordinal) ? DateOrder.DayFirst
            : letters.Contains("mmddyy", StringComparison.Ordinal) ? DateOrder.MonthFirst
            : null;
    }

    // A spreadsheet that opens a CSV in the other date order turns days 1 to 12 into wrong dates and leaves the rest as
    // text.
    private static void RefuseHalfConvertedSheet(TableColumn column, WrittenTime?[] times)
    {
        int[] typed =
        [
            .. Enumerable
                .Range(0, times.Length)
                .Where(row => column.IsTyped(row) && times[row]?.Form == DateForm.Settled),
        ];
        if (typed.Length > 0 && typed.All(row => times[row]!.Value.Third <= 12))
        {
            throw column.Error(
                typed[0],
                "is a date among dates kept as text: the spreadsheet may have swapped its day and month. "
                    + "Use the file that the sheet was made from.");
        }
    }
}
