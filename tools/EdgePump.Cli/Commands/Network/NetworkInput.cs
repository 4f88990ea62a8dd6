using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Cli.Commands.Network;

/// <summary>What the network commands share: common arguments, reading the model, and finding nodes in it.</summary>
internal static class NetworkInput
{
    /// <summary>The solvers work in seconds and m3/s, while options and results are in hours and m3/h.</summary>
    public const int SecondsPerHour = 3600;

    private const int MaxWarningsShown = 20;

    // Comparing a mistyped id with every node of a huge model would take too long.
    private const int MaxIdsForSpellingHint = 20_000;

    /// <summary>The hours from a model's start that an option may name.</summary>
    public static NumberRange HoursRange { get; } = new(0, 100_000);

    public static Argument<string> ModelArgument() =>
        new("NET.inp") { Description = "An EPANET model, with any extension." };

    public static Option<string> OutFolderOption(string files) =>
        new("--out") { Description = $"The folder for {files}.", HelpName = "DIR", Required = true };

    public static Option<string> MapOption(string shows) =>
        new("--map") { Description = $"Draw {shows} into a .png or .svg file.", HelpName = "FILE" };

    /// <summary>Reads an EPANET file and shows the reader's warnings.</summary>
    public static PipeNetwork ReadModel(string path, Terminal terminal)
    {
        PipeNetwork network = InpFile.Read(path);
        ShowWarnings(terminal, network.ReadWarnings);
        return network;
    }

    /// <summary>Shows only the first warnings, since a large model can have thousands.</summary>
    public static void ShowWarnings(Terminal terminal, IReadOnlyList<string> warnings)
    {
        terminal.WarnAll(warnings.Take(MaxWarningsShown));
        if (warnings.Count > MaxWarningsShown)
        {
            terminal.Warn($"There are {warnings.Count - MaxWarningsShown} more warnings; --json lists them all.");
        }
    }

    /// <summary>The node that an option names. An unknown id is refused, with a spelling hint.</summary>
    public static Node RequireNode(PipeNetwork network, string id, string optionName)
    {
        IEnumerable<string> knownIds = network.Nodes.Take(MaxIdsForSpellingHint).Select(node => node.Id);
        return network.FindNode(id)
            ?? throw new InputException($"{optionName}: the model has no node '{id}'.{Spelling.Hint(id, knownIds)}");
    }

    public static long ToWholeSeconds(double hours) => (long)Math.Round(hours * SecondsPerHour);
}
