using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.History;
using EdgePump.Companion.Storage;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands.Serve;

internal sealed class ExportCommand : ICliCommand
{
    private readonly SiteOptions _site = new();
    private readonly Argument<string> _what = Words.Argument<ExportKind>("WHAT", "What to export.");
    private readonly Option<string> _out = new("--out")
    {
        Description = "The file to write.",
        HelpName = "FILE.csv",
        Required = true,
    };
    private readonly Option<string> _station = new("--station") { Description = "Only this station.", HelpName = "ID" };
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
    private readonly Option<string> _resolution = Words.Option(
        "--resolution", "Of telemetry: samples, or mean and range.", Resolution.Raw);

    public CommandGroup? Group => SiteOptions.StoreGroup;

    public Command Create(Terminal terminal)
    {
        Command command = _site.Command(
            "export",
            "Write events, alarms, bursts, the audit trail or telemetry as CSV.",
            _out,
            _station,
            _from,
            _to,
            _zone,
            _resolution);
        command.Add(_what);
        command.SetAction(parsed =>
        {
            SiteFiles files = _site.Read(parsed);
            DateTimeZone zone = parsed.GetValue(_zone) is { } name ? TimeZones.Find(name) : files.Site.TimeZone;
            var filter = new PageQuery
            {
                Station = parsed.GetValue(_station),
                FromTMs = Time(parsed, _from, zone),
                ToTMs = Time(parsed, _to, zone),
            };
            if (filter.FromTMs >= filter.ToTMs)
            {
                throw new InputException("--from must be before --to.");
            }

            string path = parsed.GetRequiredValue(_out);
            using Store store = files.OpenExistingStore();
            using OutputFile file = OutputFile.Create(path, files.Inputs);
            long rows = new CsvExport(store, filter, zone, file.Writer)
                .Write(
                    Words.Parse<ExportKind>(parsed.GetRequiredValue(_what)),
                    Words.Parse<Resolution>(parsed.GetRequiredValue(_resolution)));
            file.Commit();
            terminal.Result(parsed, new { File = path, Rows = rows }, $"Wrote {rows} rows to {path}.");
        });
        return command;
    }

    private static long? Time(ParseResult parsed, Option<string> option, DateTimeZone zone) =>
        parsed.GetValue(option) is { } text
            ? (long)Math.Round(TimeZones.ParseIso(text, zone, option.Name) * 1000)
            : null;
}
