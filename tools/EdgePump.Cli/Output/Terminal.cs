using System.Globalization;
using System.Text.Json;
using Spectre.Console;

namespace EdgePump.Cli.Output;

/// <summary>
/// The console as commands see it, so that tests can replace it. Results go to standard output; progress, notes and
/// warnings go to standard error.
/// </summary>
internal sealed class Terminal(
    TextWriter output,
    TextWriter error,
    TextReader? input = null,
    bool isInteractive = false)
{
    // A file or a pipe has no width of its own, and its tables should not be wrapped at 80 columns.
    private const int RedirectedWidth = 200;

    private static readonly JsonSerializerOptions JsonOptions = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        WriteIndented = true,
        NewLine = "\n",
        Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new FiniteDoubleConverter() },
    };

    public TextWriter Out { get; } = output;

    public TextWriter Error { get; } = error;

    public TextReader In { get; } = input ?? TextReader.Null;

    /// <summary>True when a person is watching, so a display may redraw itself.</summary>
    public bool IsInteractive { get; } = isInteractive;

    public static Terminal FromConsole() =>
        new(Console.Out, Console.Error, Console.In, !Console.IsOutputRedirected && !Console.IsErrorRedirected);

    /// <summary>Writes one JSON document. Properties become snake_case keys; NaN and infinities become null.</summary>
    public void Json(object document) => Out.WriteLine(JsonSerializer.Serialize(document, JsonOptions));

    /// <summary>Writes a line of the result, to standard output.</summary>
    public void Line(string text = "") => Out.WriteLine(Printable(text));

    /// <summary>Writes a line that is not part of the result, to standard error.</summary>
    public void Note(string text) => Error.WriteLine(Printable(text));

    public void Warn(string text) => Note("warning: " + text);

    public void WarnAll(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
        {
            Warn(warning);
        }
    }

    public void Fail(string text) => Note("error: " + text);

    /// <summary>Writes a table of plain text cells. Columns that hold only numbers are aligned right.</summary>
    public void Table(IReadOnlyList<string> headers, IEnumerable<IReadOnlyList<string>> rows)
    {
        List<IReadOnlyList<string>> body = [.. rows];
        Table table = new Table().Border(TableBorder.Simple);
        for (int column = 0; column < headers.Count; column++)
        {
            bool isNumeric = body.TrueForAll(row => IsNumberOrBlank(row[column]));
            var header = new Text(Printable(headers[column]));
            table.AddColumn(new TableColumn(header).Alignment(isNumeric ? Justify.Right : Justify.Left));
        }

        foreach (IReadOnlyList<string> row in body)
        {
            table.AddRow(row.Select(cell => new Text(Printable(cell))));
        }

        Rich(Out).Write(table);
    }

    /// <summary>A Spectre console over one of this terminal's writers, for progress bars and live displays.</summary>
    public IAnsiConsole Rich(TextWriter writer)
    {
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(writer),
            Ansi = IsInteractive ? AnsiSupport.Detect : AnsiSupport.No,
            ColorSystem = IsInteractive ? ColorSystemSupport.Detect : ColorSystemSupport.NoColors,
            Interactive = IsInteractive ? InteractionSupport.Yes : InteractionSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        if (!IsInteractive)
        {
            console.Profile.Width = RedirectedWidth;
            console.Profile.Capabilities.Unicode = false;
        }

        return console;
    }

    private static bool IsNumberOrBlank(string cell) =>
        cell is "" or Cell.Missing || double.TryParse(cell, CultureInfo.InvariantCulture, out _);

    // Ids and reasons come from files and stations: an escape sequence in one must not reach the terminal.
    private static string Printable(string text) => string.Concat(text.Select(Printable));

    private static char Printable(char character) =>
        char.IsControl(character) && character is not ('\n' or '\t') ? '?' : character;
}
