using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Companion.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgePump.Cli.Commands.Serve;

internal sealed class BackupCommand : ICliCommand
{
    private readonly SiteOptions _site = new();
    private readonly Option<string> _out = new("--out")
    {
        Description = "The file to write. It must not exist.",
        HelpName = "FILE",
        Required = true,
    };
    private readonly Option<bool> _noSamples = new("--no-samples")
    {
        Description = "Leave out the raw telemetry. Its roll-ups stay in.",
    };

    public CommandGroup? Group => SiteOptions.StoreGroup;

    public static string Summary(Dictionary<string, long> rows) =>
        $"{rows["events"]} events, {rows["bursts"]} bursts, {rows["alarms"]} alarms, {rows["audit"]} audit entries, "
        + $"{rows["accounts"]} accounts and {rows.GetValueOrDefault("telemetry")} samples";

    public Command Create(Terminal terminal)
    {
        Command command = _site.Command(
            "backup",
            "Copy all that is stored of the site into one file, also while the companion runs.",
            _out,
            _noSamples);
        command.SetAction(
            async (parsed, _) =>
            {
                string path = parsed.GetRequiredValue(_out);
                using Store store = _site.Read(parsed).OpenExistingStore();
                Dictionary<string, long> rows = await Backups.WriteAsync(
                    store, path, withSamples: !parsed.GetValue(_noSamples));
                terminal.Result(parsed, new { File = path, Rows = rows }, $"Wrote {Summary(rows)} to {path}.");
            });
        return command;
    }
}

internal sealed class RestoreCommand : ICliCommand
{
    private readonly SiteOptions _site = new();
    private readonly Argument<string> _backup = new("BACKUP")
    {
        Description = "A file that 'edgepump store backup' wrote.",
    };

    public CommandGroup? Group => SiteOptions.StoreGroup;

    public Command Create(Terminal terminal)
    {
        Command command = _site.Command("restore", "Put a backup into a new data folder or database.");
        command.Add(_backup);
        command.SetAction(
            async (parsed, _) =>
            {
                SiteFiles files = _site.Read(parsed);
                using IDisposable claim = files.Data.Claim();
                using Store store = files.Data.OpenStore(files.Site, NullLogger.Instance, claimSite: true);
                Dictionary<string, long> rows = await Backups.RestoreAsync(
                    parsed.GetRequiredValue(_backup), store, files.Data.Root);
                terminal.Result(
                    parsed,
                    new { Store = store.Name, Rows = rows },
                    $"Restored {BackupCommand.Summary(rows)} into {store.Name}.");
            });
        return command;
    }
}
