using System.CommandLine;
using EdgePump.Cli.Output;

namespace EdgePump.Cli.Commands.Network;

/// <summary><c>network info</c>: reads an EPANET model, which checks it, and prints a summary of it.</summary>
internal sealed class InfoCommand : ICliCommand
{
    private readonly Argument<string> _model = NetworkInput.ModelArgument();

    public CommandGroup? Group => CommandGroup.Network;

    public Command Create(Terminal terminal)
    {
        var command = new Command("info", "Check a model and say what it holds.") { _model };
        command.SetAction(parsed =>
        {
            var report = new InfoReport(NetworkInput.ReadModel(parsed.GetRequiredValue(_model), terminal));
            terminal.Show(report, parsed);
        });
        return command;
    }
}
