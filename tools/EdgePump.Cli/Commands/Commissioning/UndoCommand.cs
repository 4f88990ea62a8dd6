using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>
/// <c>edgepump station undo</c>: has the station restore its previous settings, and shows what changed.
/// </summary>
internal sealed class UndoCommand()
    : StationCommand("undo", "Take back the last change of settings. A second undo puts it back.")
{
    protected override async Task RunAsync(StationContext context)
    {
        StationConfig before = await context.ReadConfigAsync();
        await context.CommandAsync("undo", new() { ["if_revision"] = before.Revision });
        StationConfig after = await context.ReadConfigAsync(atLeastRevision: before.Revision + 1);
        StationSchema schema = await context.ReadSchemaAsync();
        List<SettingChange> changes = SettingChange.Between(before, schema, SettingChange.TextsOf(after));
        if (!context.WantsJson)
        {
            SettingChange.PrintTable(context.Terminal, changes, "was", "now");
        }

        IReadOnlyList<SettingError> warnings = ChangeSender.ShowExpectedWarnings(context, before, changes);
        context.Report(
            new { Station = context.Id, Ok = true, after.Revision, Changes = changes, Warnings = warnings },
            $"Undone as revision {after.Revision}.");
    }
}
