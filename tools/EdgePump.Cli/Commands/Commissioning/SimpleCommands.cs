namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>A command that has no options, and whose verb is also its name on the station.</summary>
/// <param name="outcome">Completes the sentence "Station ID ..." once the station has accepted it.</param>
internal abstract class SimpleCommand(string verb, string description, string outcome)
    : StationCommand(verb, description)
{
    protected override async Task RunAsync(StationContext context)
    {
        await context.CommandAsync(Verb);
        context.Report(new { Station = context.Id, Ok = true }, $"Station {context.Id} {outcome}.");
    }
}

internal sealed class ResetCommand() : SimpleCommand(
    "reset", "Clear trips whose cause has gone, failed pumps and the oscillation guard.", "is reset");

internal sealed class StopCommand()
    : SimpleCommand(
        "stop",
        "Stop the pumps until 'station start'. This is no emergency stop.",
        "keeps its pumps off until 'station start', except in Hand");

internal sealed class StartCommand() : SimpleCommand("start", "End a 'station stop'.", "may run its pumps again");

internal sealed class AbortCommand() : SimpleCommand(
    "abort", "End a step test, a calibration hold, forced outputs, a plan and a trim.", "is back on its own control");
