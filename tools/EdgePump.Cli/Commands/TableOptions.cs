using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands;

/// <summary>
/// The options that say how to read a user's CSV file or workbook where the file itself is ambiguous: its time zone,
/// date order, decimal mark and so on. Every command that reads such a table takes them all.
/// </summary>
internal sealed class TableOptions
{
    private readonly Option<string> _zone = TextOption(
        "--timezone",
        "TZ",
        "Zone of times without an offset, and of printed times, such as Europe/Rome. Default: UTC.");

    private readonly Option<string> _fileZone =
        TextOption("--file-timezone", "TZ", "Zone of the file's own clock where it differs, such as UTC or +01:00.");

    private readonly Option<string> _encoding =
        TextOption("--encoding", "NAME", "Code page of a text file, such as windows-1250.");

    private readonly Option<string> _sheet = TextOption("--sheet", "NAME", "Sheet of a workbook, by name or number.");

    private readonly NumberOption _headerLine =
        new("--header-line", "N", "Line with the column names; 0 if there is none.", NumberRange.Whole(min: 0));

    private readonly Choice<DateOrder> _dateOrder = new("--date-order", "How to read 01/02/2024.", new()
    {
        ["day-first"] = DateOrder.DayFirst,
        ["month-first"] = DateOrder.MonthFirst,
        ["year-first"] = DateOrder.YearFirst,
    });

    private readonly Choice<NumericTime> _numericTime = new(
        "--numeric-time",
        "The unit of times that are plain numbers.",
        new()
        {
            ["seconds"] = NumericTime.Seconds,
            ["milliseconds"] = NumericTime.Milliseconds,
            ["spreadsheet-days"] = NumericTime.SpreadsheetDays,
        });

    private readonly Choice<char> _decimalMark = new("--decimal-mark", "How to read 1.234 and 1,234.", new()
    {
        ["point"] = '.',
        ["comma"] = ',',
    });

    private readonly Choice<char> _separator = new("--separator", "The character between cells.", new()
    {
        ["comma"] = ',',
        ["semicolon"] = ';',
        ["tab"] = '\t',
        ["bar"] = '|',
        ["space"] = ' ',
    });

    /// <summary>Adds the options. Call it last, so that the command's own come first in its help.</summary>
    public TableOptions(Command command) => command.AddOptions(
        _zone, _fileZone, _dateOrder.Option, _numericTime.Option, _decimalMark.Option, _separator.Option,
        _encoding, _sheet, _headerLine);

    /// <summary>The zone of times typed on the command line and of printed ones.</summary>
    public DateTimeZone Zone(ParseResult parsed) =>
        FindZone(parsed, _zone) ?? FindZone(parsed, _fileZone) ?? DateTimeZone.Utc;

    /// <summary>The zone given with <c>--timezone</c>, if any.</summary>
    public DateTimeZone? GivenZone(ParseResult parsed) => FindZone(parsed, _zone);

    /// <summary>The settings for the table reader. What it skips or assumes is shown as a warning.</summary>
    public TableReadOptions Read(ParseResult parsed, Terminal terminal) => new()
    {
        Zone = FindZone(parsed, _fileZone) ?? FindZone(parsed, _zone),
        DateOrder = _dateOrder.Read(parsed),
        NumericTime = _numericTime.Read(parsed),
        DecimalMark = _decimalMark.Read(parsed),
        Separator = _separator.Read(parsed),
        Encoding = parsed.GetValue(_encoding),
        Sheet = parsed.GetValue(_sheet),
        HeaderLine = (int?)parsed.GetValue(_headerLine),
        Warn = terminal.Warn,
    };

    private static Option<string> TextOption(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    private static DateTimeZone? FindZone(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { } name ? TimeZones.Find(name) : null;

    /// <summary>An option that takes one of a few words, each of which stands for a value.</summary>
    private sealed class Choice<T>(string name, string description, Dictionary<string, T> values)
        where T : struct
    {
        public Option<string> Option { get; } =
            new Option<string>(name) { Description = description }.AcceptOnlyFromAmong([.. values.Keys]);

        public T? Read(ParseResult parsed) => parsed.GetValue(Option) is { } word ? values[word] : null;
    }
}
