using System.CommandLine;
using EdgePump.Cli.Output;

namespace EdgePump.Cli.Commands;

/// <summary>One command of the tool. Every implementation in this assembly is registered by itself.</summary>
internal interface ICliCommand
{
    /// <summary>The word before this command, or null for a top-level one.</summary>
    CommandGroup? Group { get; }

    Command Create(Terminal terminal);
}
