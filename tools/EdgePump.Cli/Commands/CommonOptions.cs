using System.CommandLine;

namespace EdgePump.Cli.Commands;

/// <summary>The options that every command takes.</summary>
internal static class CommonOptions
{
    /// <summary>Declared once on the root, so every command takes it.</summary>
    public static readonly Option<bool> Json = new("--json")
    {
        Description = "Print the result as one JSON document.",
        Recursive = true,
    };
}
