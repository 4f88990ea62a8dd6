namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>A station command that has no keys of its own.</summary>
internal abstract class PlainCommand(string verb, string description, string outcome)
    : StationCommand(verb, description)
{
    protected override async Task RunAsync(StationCall call)
    {
        await call.CommandAsync(Name);
        call.Report(new { call.Station.Station, Ok = true }, $"Station {call.Station.Station} {outcome}.");
    }
}

internal sealed class ResetCommand() : PlainCommand(
    "reset", "Clear trips whose cause has gone, failed pumps and the oscillation guard.", "is reset");

internal sealed class StopCommand()
    : PlainCommand(
        "stop",
        "Stop the pumps until 'station start'. This is no emergency stop.",
        "keeps its pumps off until 'station start', except in Hand");

internal sealed class StartCommand() : PlainCommand("start", "End a 'station stop'.", "may run its pumps again");

internal sealed class AbortCommand() : PlainCommand(
    "abort", "End a step test, a calibration hold, forced outputs, a plan and a trim.", "is back on its own control");
