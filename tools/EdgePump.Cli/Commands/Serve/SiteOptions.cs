using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgePump.Cli.Commands.Serve;

/// <summary>The two options that name a companion: its site file and its data folder.</summary>
internal sealed class SiteOptions
{
    public static readonly CommandGroup StoreGroup = new(
        "store",
        "Back up, restore and export what the companion has stored.");
    public static readonly CommandGroup AccountGroup = new(
        "account",
        "Manage who may use the companion and its broker.");
    public static readonly CommandGroup SecurityGroup = new(
        "security",
        "Make certificates and credentials, and rules for Mosquitto.");

    private readonly Option<string> _site = new("--site")
    {
        Description = "The site file.",
        HelpName = "SITE.toml",
        Required = true,
    };
    private readonly Option<string> _data = new("--data")
    {
        Description = "The companion's data folder.",
        HelpName = "DIR",
        Required = true,
    };

    /// <summary>Who runs this command, for the audit trail.</summary>
    public static string Actor => $"{Environment.UserName} (command line)";

    public Command Command(string name, string description, params Option[] others)
    {
        var command = new Command(name, description) { _site, _data };
        Array.ForEach(others, command.Add);
        return command;
    }

    public SiteFiles Read(ParseResult parsed) =>
        new(
            parsed.GetRequiredValue(_site),
            SiteFile.Read(parsed.GetRequiredValue(_site)),
            new DataFolder(parsed.GetRequiredValue(_data)));
}

internal sealed record SiteFiles(string SitePath, Site Site, DataFolder Data)
{
    /// <summary>What an output file must never replace.</summary>
    public string[] Inputs => [SitePath, .. Data.OwnFiles];

    public Store OpenStore() => Data.OpenStore(Site, NullLogger.Instance);

    public Store OpenExistingStore() => Data.OpenExistingStore(Site, NullLogger.Instance);
}

internal static class ResultExtensions
{
    /// <summary>The document with <c>--json</c>, otherwise the lines.</summary>
    public static void Result(this Terminal terminal, ParseResult parsed, object document, params string?[] lines)
    {
        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(document);
            return;
        }

        foreach (string line in lines.OfType<string>())
        {
            terminal.Line(line);
        }
    }
}
