using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Administration;
using EdgePump.Companion.History;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands.Serve;

/// <summary><c>edgepump store export</c>: writes one kind of stored record as a CSV file.</summary>
internal sealed class StoreExportCommand : ICliCommand
{
    private readonly InstallationOptions _installation = new();
    private readonly Argument<string> _kind = EnumWords.Argument<ExportKind>("WHAT", "What to export.");
    private readonly Option<string> _station = new("--station") { Description = "Only this station.", HelpName = "ID" };

    private readonly Option<string> _out = new("--out")
    {
        Description = "The file to write.",
        HelpName = "FILE.csv",
        Required = true,
    };

    private readonly Option<string> _from = new("--from")
    {
        Description = "From this time on, ISO 8601.",
        HelpName = "TIME",
    };

    private readonly Option<string> _to = new("--to")
    {
        Description = "Up to, but not including, this time.",
        HelpName = "TIME",
    };

    private readonly Option<string> _zone = new("--timezone")
    {
        Description = "For the times. Default: the site's.",
        HelpName = "TZ",
    };

    private readonly Option<string> _resolution =
        EnumWords.Option("--resolution", "Of telemetry: samples, or mean and range.", Resolution.Raw);

    public CommandGroup? Group => InstallationOptions.StoreGroup;

    public Command Create(Terminal terminal)
    {
        Option[] options = [_out, _station, _from, _to, _zone, _resolution];
        Command command = _installation.NewCommand(
            "export", "Write one kind of stored record, such as events or telemetry, as CSV.", options);
        command.Add(_kind);
        command.SetAction((parsed, cancellation) => RunAsync(parsed, terminal, cancellation));
        return command;
    }

    private static long? ReadUnixMs(ParseResult parsed, Option<string> option, DateTimeZone zone)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        double unixS = TimeZones.ParseIso(text, zone, option.Name);
        return (long)Math.Round(unixS * 1000);
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        SiteInstallation installation = _installation.Read(parsed);
        DateTimeZone zone = parsed.GetValue(_zone) is { } name ? TimeZones.Find(name) : installation.Site.TimeZone;
        long? fromTMs = ReadUnixMs(parsed, _from, zone);
        long? toTMs = ReadUnixMs(parsed, _to, zone);
        if (fromTMs >= toTMs)
        {
            throw new InputException("--from must be before --to.");
        }

        string path = parsed.GetRequiredValue(_out);
        ExportKind kind = EnumWords.Parse<ExportKind>(parsed.GetRequiredValue(_kind));
        Resolution resolution = EnumWords.Parse<Resolution>(parsed.GetRequiredValue(_resolution));
        var store = new StoreAdministration(installation);
        long rows = await store.ExportCsvAsync(
            path, kind, resolution, zone, parsed.GetValue(_station), fromTMs, toTMs, terminal.Note, cancellation);
        terminal.Result(parsed, new { File = path, Rows = rows }, $"Wrote {rows} rows to {path}.");
    }
}
