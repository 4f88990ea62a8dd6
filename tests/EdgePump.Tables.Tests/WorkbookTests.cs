using static EdgePump.Tables.Tests.Sample;

namespace EdgePump.Tables.Tests;

public sealed class WorkbookTests
{
    private static readonly object[][] Log =
    [
        ["North zone"],
        ["time", "flow (L/s)"],
        [new DateTime(2024, 3, 13, 0, 5, 0), 1.234],
        [new DateTime(2024, 3, 14), "2,5"],
    ];

    [Fact]
    public void Typed_cells_and_text_cells_mix_behind_a_cover_sheet()
    {
        var series = new TimeSeriesTable(Table(Workbook(("Cover", [["Flow report"]]), ("Data", Log))));
        Assert.Equal([Unix("2024-03-13T00:05Z"), Unix("2024-03-14T00:00Z")], series.TimesS);
        Assert.Equal([1.234, 2.5], series.Values(series.Columns[0]));
    }

    [Fact]
    public void Two_sheets_of_data_need_a_choice()
    {
        byte[] book = Workbook(("North", Log), ("South", Log));
        Assert.Contains("--sheet", Refusal(() => Table(book)));
        Assert.Equal("South", Table(book, new() { Sheet = "south" }).Sheet);
        Assert.Equal("South", Table(book, new() { Sheet = "2" }).Sheet);
        Assert.Contains("It has: North, South", Refusal(() => Table(book, new() { Sheet = "East" })));
    }

    [Fact]
    public void Dates_that_a_spreadsheet_half_swapped_are_refused()
    {
        byte[] book = Workbook(("Data", [["time", "flow"], [new DateTime(2024, 12, 3), 1], ["13/03/2024", 2]]));
        Assert.Contains("swapped its day and month", Refusal(() => new TimeSeriesTable(Table(book))));
    }

    [Fact]
    public void A_workbook_cut_short_is_refused() =>
        Assert.Contains("damaged", Refusal(() => Table(Workbook(("Data", Log))[..300])));
}
