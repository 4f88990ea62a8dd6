using System.CommandLine;
using EdgePump.Cli.Output;

namespace EdgePump.Cli.Commands;

/// <summary>
/// One command of the tool. <see cref="CliApplication"/> finds every implementation in this assembly by reflection, so
/// a new command needs no registration.
/// </summary>
internal interface ICliCommand
{
    /// <summary>The word before this command, or null for a top-level one.</summary>
    CommandGroup? Group { get; }

    /// <summary>Declares the command's arguments and options, and the action that runs it.</summary>
    Command Create(Terminal terminal);
}
