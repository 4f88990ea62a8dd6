using System.CommandLine;
using EdgePump.Cli.Output;

namespace EdgePump.Cli.Commands;

/// <summary>Steps that most commands share.</summary>
internal static class CommandExtensions
{
    public static void AddOptions(this Command command, params IEnumerable<Option> options)
    {
        foreach (Option option in options)
        {
            command.Options.Add(option);
        }
    }

    /// <summary>Runs long, synchronous work on another thread, with a token that Ctrl-C cancels.</summary>
    public static void SetCancellableAction(this Command command, Action<ParseResult, CancellationToken> run) =>
        command.SetAction((parsed, cancellation) => Task.Run(() => run(parsed, cancellation), cancellation));

    /// <summary>Prints a command's result: as JSON if <c>--json</c> was given, otherwise as text.</summary>
    public static void Show(this Terminal terminal, ICommandReport report, ParseResult parsed)
    {
        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(report.ToJson());
        }
        else
        {
            report.Print(terminal);
        }
    }

    /// <summary>The same for a short result: the document with <c>--json</c>, otherwise its non-null lines.</summary>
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
