using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;

namespace EdgePump.Cli.Commands.Serve;

/// <summary>The two options that name a companion: its site file and its data folder.</summary>
internal sealed class SiteOptions
{
    public static readonly CommandGroup StoreGroup = new("store", "Back up, restore and export what the companion has stored.");
    public static readonly CommandGroup AccountGroup = new("account", "Manage who may use the companion and its broker.");
    public static readonly CommandGroup SecurityGroup = new("security", "Make certificates and credentials, and rules for Mosquitto.");

    private readonly Option<string> _site = new("--site") { Description = "The site file.", HelpName = "SITE.toml", Required = true };
    private readonly Option<string> _data = new("--data") { Description = "The companion's data folder.", HelpName = "DIR", Required = true };

    /// <summary>Who runs this command, for the audit trail.</summary>
    public static string Actor => $"{Environment.UserName} (command line)";

    public Command Command(string name, string description) => new(name, description) { _site, _data };

    public SiteFiles Read(ParseResult parsed) =>
        new(parsed.GetRequiredValue(_site), SiteFile.Read(parsed.GetRequiredValue(_site)), new DataFolder(parsed.GetRequiredValue(_data)));
}

internal sealed record SiteFiles(string SitePath, Site Site, DataFolder Data)
{
    /// <summary>What an output file must never replace.</summary>
    public string[] Inputs => [SitePath, Data.DatabaseFile, Data.DatabaseFile + "-wal"];

    public Store OpenStore(Terminal terminal) => Data.OpenStore(Site, new LineLogger(terminal.Note, TimeProvider.System));

    public Store OpenExistingStore(Terminal terminal) => Data.OpenExistingStore(Site, new LineLogger(terminal.Note, TimeProvider.System));
}
