using System.IO.Compression;
using System.Security;
using System.Text;
using EdgePump.Common;

namespace EdgePump.Tables.Tests;

internal static class Sample
{
    public static UserTable Table(string text, TableReadOptions options = null) =>
        Table(Encoding.UTF8.GetBytes(text), options);

    public static UserTable Table(byte[] bytes, TableReadOptions options = null) =>
        UserTable.Read(new MemoryStream(bytes), "log", options);

    public static TimeSeriesTable Series(string text, TableReadOptions options = null) => new(Table(text, options));

    public static string Refusal(Func<object> read) => Assert.Throws<InputException>(read).Message;

    public static double Unix(string iso) => DateTimeOffset.Parse(iso, null).ToUnixTimeMilliseconds() / 1000.0;

    /// <summary>The smallest xlsx file that holds these sheets. Cells are text, numbers or dates.</summary>
    public static byte[] Workbook(params (string Name, object[][] Rows)[] sheets)
    {
        const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
        const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            Add(
                zip,
                "xl/workbook.xml",
                $"<workbook {Main} xmlns:r='{Relations}'><sheets>"
                    + string.Concat(
                        sheets.Select((sheet, i) => $"<sheet name='{sheet.Name}' sheetId='{i + 1}' r:id='s{i}'/>"))
                    + "</sheets></workbook>");
            Add(
                zip,
                "xl/_rels/workbook.xml.rels",
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                    + string.Concat(
                        sheets.Select(
                            (_, i) => $"<Relationship Id='s{i}' Type='{Relations}/worksheet' Target='s{i}.xml'/>"))
                    + $"<Relationship Id='styles' Type='{Relations}/styles' Target='styles.xml'/></Relationships>");
            Add(
                zip,
                "xl/styles.xml",
                $"<styleSheet {Main}><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>");
            foreach ((int i, (_, object[][] rows)) in sheets.Index())
            {
                string cells = string.Concat(rows.Select(row => $"<row>{string.Concat(row.Select(Cell))}</row>"));
                Add(zip, $"xl/s{i}.xml", $"<worksheet {Main}><sheetData>{cells}</sheetData></worksheet>");
            }
        }

        return bytes.ToArray();
    }

    private static string Cell(object value) => value switch
    {
        string text => $"<c t='inlineStr'><is><t>{SecurityElement.Escape(text)}</t></is></c>",
        DateTime time => $"<c s='1'><v>{time.ToOADate()}</v></c>",
        _ => $"<c><v>{value}</v></c>",
    };

    private static void Add(ZipArchive zip, string name, string xml)
    {
        using var writer = new StreamWriter(zip.CreateEntry(name).Open());
        writer.Write(xml);
    }
}
