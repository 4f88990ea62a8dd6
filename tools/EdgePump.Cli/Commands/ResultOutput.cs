using System.CommandLine;
using EdgePump.Cli.Output;

namespace EdgePump.Cli.Commands;

/// <summary>Writes a command's result in the form that the user asked for.</summary>
internal static class ResultOutput
{
    /// <summary>Writes the document with <c>--json</c>, and otherwise the lines that are not null.</summary>
    public static void Result(this Terminal terminal, ParseResult parsed, object document, params string?[] lines)
    {
        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(document);
            return;
        }

        foreach (string line in lines.OfType<string>())
        {
            terminal.Line(line);
        }
    }
}
