using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

internal sealed class UndoCommand()
    : StationCommand("undo", "Take back the last change of settings. A second undo puts it back.")
{
    protected override async Task RunAsync(StationCall call)
    {
        StationConfig before = await call.Station.ReadConfigAsync(0, call.Cancellation);
        await call.CommandAsync("undo", new() { ["if_revision"] = before.Revision });
        StationConfig after = await call.Station.ReadConfigAsync(before.Revision + 1, call.Cancellation);
        List<SettingChange> changes = SettingChange.Between(
            before, await call.Station.ReadSchemaAsync(call.Cancellation), SettingChange.TextsOf(after));
        if (!call.WantsJson)
        {
            SettingChange.Print(call.Terminal, changes, "was", "now");
        }

        IReadOnlyList<SettingError> warnings = ChangeSender.Foresee(call, before, changes);
        call.Report(
            new { call.Station.Station, Ok = true, after.Revision, Changes = changes, Warnings = warnings },
            $"Undone as revision {after.Revision}.");
    }
}
