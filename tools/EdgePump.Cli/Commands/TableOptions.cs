using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands;

/// <summary>
/// The options that settle what a user's table leaves open. Every command that reads one takes them all.
/// </summary>
internal sealed class TableOptions
{
    private readonly Option<string> _zone = Text(
        "--timezone",
        "TZ",
        "Zone of times without an offset, and of printed times, such as Europe/Rome. Default: UTC.");

    private readonly Option<string> _fileZone =
        Text("--file-timezone", "TZ", "Zone of the file's own clock where it differs, such as UTC or +01:00.");

    private readonly Option<string> _encoding = Text(
        "--encoding", "NAME", "Code page of a text file, such as windows-1250.");
    private readonly Option<string> _sheet = Text("--sheet", "NAME", "Sheet of a workbook, by name or number.");

    private readonly Option<int?> _headerLine = new("--header-line")
    {
        HelpName = "N",
        Description = "Line with the column names; 0 if there is none.",
    };

    private readonly Choice<DateOrder> _dateOrder = new("--date-order", "How to read 01/02/2024.", new()
    {
        ["day-first"] = DateOrder.DayFirst,
        ["month-first"] = DateOrder.MonthFirst,
        ["year-first"] = DateOrder.YearFirst,
    });

    private readonly Choice<NumericTime> _numericTime = new(
        "--numeric-time",
        "What a time that is a bare number counts.",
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

    private readonly Choice<char> _separator = new("--separator", "What stands between cells.", new()
    {
        ["comma"] = ',',
        ["semicolon"] = ';',
        ["tab"] = '\t',
        ["bar"] = '|',
        ["space"] = ' ',
    });

    /// <summary>Call it after the command's own options, so that those come first in its help.</summary>
    public TableOptions(Command command)
    {
        Option[] options =
        [
            _zone, _fileZone, _dateOrder.Option, _numericTime.Option, _decimalMark.Option, _separator.Option,
            _encoding, _sheet, _headerLine,
        ];
        Array.ForEach(options, command.Options.Add);
    }

    /// <summary>The zone of times typed on the command line and of printed ones.</summary>
    public DateTimeZone Zone(ParseResult parsed) =>
        FindZone(parsed, _zone) ?? FindZone(parsed, _fileZone) ?? DateTimeZone.Utc;

    /// <summary>What the reader skips or assumes is shown as a warning.</summary>
    public TableReadOptions Read(ParseResult parsed, Terminal terminal) => new()
    {
        Zone = FindZone(parsed, _fileZone) ?? FindZone(parsed, _zone),
        DateOrder = _dateOrder.Read(parsed),
        NumericTime = _numericTime.Read(parsed),
        DecimalMark = _decimalMark.Read(parsed),
        Separator = _separator.Read(parsed),
        Encoding = parsed.GetValue(_encoding),
        Sheet = parsed.GetValue(_sheet),
        HeaderLine = parsed.GetValue(_headerLine) is not < 0
            ? parsed.GetValue(_headerLine)
            : throw new InputException("--header-line must be 0 or more."),
        Warn = terminal.Warn,
    };

    private static Option<string> Text(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    private static DateTimeZone? FindZone(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { } name ? TimeZones.Find(name) : null;

    private sealed class Choice<T>(string name, string description, Dictionary<string, T> values)
        where T : struct
    {
        public Option<string> Option { get; } =
            new Option<string>(name) { Description = description }.AcceptOnlyFromAmong([.. values.Keys]);

        public T? Read(ParseResult parsed) => parsed.GetValue(Option) is { } word ? values[word] : null;
    }
}
