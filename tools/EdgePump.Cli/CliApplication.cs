using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using EdgePump.Cli.Commands;
using EdgePump.Cli.Output;
using EdgePump.Common;

namespace EdgePump.Cli;

/// <summary>Parses a command line, runs it, and turns every failure into a message and an exit code.</summary>
internal static class CliApplication
{
    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellation = default)
    {
        // Response files are off so that a value starting with '@' stays a value.
        ParseResult parsed = CreateRoot(terminal)
            .Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is ParseErrorAction)
        {
            return ReportUsage(parsed, terminal);
        }

        var configuration = new InvocationConfiguration
        {
            Output = terminal.Out,
            Error = terminal.Error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = TimeSpan.FromSeconds(10),
        };

        try
        {
            return await parsed.InvokeAsync(configuration, cancellation);
        }
        catch (Exception failure)
        {
            return ReportFailure(failure, terminal);
        }
    }

    private static RootCommand CreateRoot(Terminal terminal)
    {
        var root = new RootCommand("EdgePump: the companion of open pump station firmware.") { CommonOptions.Json };
        IEnumerable<CommandEntry> entries = typeof(CliApplication).Assembly.GetTypes()
            .Where(type => type.IsClass && !type.IsAbstract && type.IsAssignableTo(typeof(ICliCommand)))
            .Select(type => (ICliCommand)Activator.CreateInstance(type)!)
            .Select(definition => new CommandEntry(definition.Group, definition.Create(terminal)));

        // Commands without a group sort first, and so head the help text.
        IEnumerable<CommandEntry> ordered = entries
            .OrderBy(entry => entry.Group?.Name, StringComparer.Ordinal)
            .ThenBy(entry => entry.Command.Name, StringComparer.Ordinal);
        foreach (CommandEntry entry in ordered)
        {
            Command parent = entry.Group is null ? root : FindOrAdd(root, entry.Group);
            parent.Subcommands.Add(entry.Command);
        }

        return root;
    }

    private static Command FindOrAdd(RootCommand root, CommandGroup group)
    {
        Command? parent = root.Subcommands.FirstOrDefault(command => command.Name == group.Name);
        if (parent is null)
        {
            parent = new Command(group.Name, group.Description);
            root.Subcommands.Add(parent);
        }

        return parent;
    }

    private static int ReportUsage(ParseResult parsed, Terminal terminal)
    {
        foreach (ParseError error in parsed.Errors)
        {
            terminal.Fail(error.Message);
        }

        var words = new Stack<string>();
        for (CommandResult result = parsed.CommandResult; result.Parent is CommandResult parent; result = parent)
        {
            words.Push(result.Command.Name);
        }

        terminal.Note($"See '{string.Join(' ', ["edgepump", .. words, "--help"])}'.");
        return ExitCode.BadInput;
    }

    private static int ReportFailure(Exception failure, Terminal terminal)
    {
        switch (failure)
        {
            case AggregateException { InnerException: { } first }:
                return ReportFailure(first, terminal);
            case InputException or FileNotFoundException or DirectoryNotFoundException or UnauthorizedAccessException:
                terminal.Fail(failure.Message);
                return ExitCode.BadInput;
            case CannotCompleteException or IOException:
                terminal.Fail(failure.Message);
                return ExitCode.CannotComplete;
            case OperationCanceledException:
                terminal.Fail("Stopped before the work was done.");
                return ExitCode.CannotComplete;
            default:
                terminal.Fail(
                    $"Internal fault ({failure.GetType().Name}): {failure.Message} Set EDGEPUMP_DEBUG=1 for details.");
                if (Environment.GetEnvironmentVariable("EDGEPUMP_DEBUG") == "1")
                {
                    terminal.Error.WriteLine(failure);
                }

                return ExitCode.CannotComplete;
        }
    }

    // A class, because LINQ over a tuple cannot be precompiled and would slow every start.
    private sealed record CommandEntry(CommandGroup? Group, Command Command);
}
