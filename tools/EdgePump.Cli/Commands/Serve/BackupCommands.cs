using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Companion.Administration;

namespace EdgePump.Cli.Commands.Serve;

/// <summary><c>edgepump store backup</c>: copies a site's store into one file.</summary>
internal sealed class BackupCommand : ICliCommand
{
    private readonly InstallationOptions _installation = new();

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

    public CommandGroup? Group => InstallationOptions.StoreGroup;

    /// <summary>Says what a backup holds, from the number of rows of each table.</summary>
    public static string Summary(IReadOnlyDictionary<string, long> rows) =>
        $"{rows["events"]} events, {rows["bursts"]} bursts, {rows["alarms"]} alarms, {rows["audit"]} audit entries, "
        + $"{rows["accounts"]} accounts and {rows.GetValueOrDefault("telemetry")} samples";

    public Command Create(Terminal terminal)
    {
        Command command = _installation.NewCommand(
            "backup",
            "Copy all that is stored of the site into one file, also while the companion runs.",
            _out,
            _noSamples);
        command.SetAction((parsed, cancellation) => RunAsync(parsed, terminal, cancellation));
        return command;
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(_out);
        var store = new StoreAdministration(_installation.Read(parsed));
        IReadOnlyDictionary<string, long> rows =
            await store.BackUpAsync(path, withSamples: !parsed.GetValue(_noSamples), cancellation);
        terminal.Result(parsed, new { File = path, Rows = rows }, $"Wrote {Summary(rows)} to {path}.");
    }
}

/// <summary><c>edgepump store restore</c>: puts a backup into an empty store.</summary>
internal sealed class RestoreCommand : ICliCommand
{
    private readonly InstallationOptions _installation = new();

    private readonly Argument<string> _backup = new("BACKUP")
    {
        Description = "A file that 'edgepump store backup' wrote.",
    };

    public CommandGroup? Group => InstallationOptions.StoreGroup;

    public Command Create(Terminal terminal)
    {
        Command command = _installation.NewCommand("restore", "Put a backup into a new data folder or database.");
        command.Add(_backup);
        command.SetAction((parsed, cancellation) => RunAsync(parsed, terminal, cancellation));
        return command;
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var store = new StoreAdministration(_installation.Read(parsed));
        (string storeName, IReadOnlyDictionary<string, long> rows) =
            await store.RestoreAsync(parsed.GetRequiredValue(_backup), cancellation);
        terminal.Result(
            parsed,
            new { Store = storeName, Rows = rows },
            $"Restored {BackupCommand.Summary(rows)} into {storeName}.");
    }
}
