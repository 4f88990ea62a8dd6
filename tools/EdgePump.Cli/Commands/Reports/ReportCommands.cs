using System.CommandLine;
using System.Text.Json.Nodes;
using EdgePump.Cli.Commands.Serve;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Administration;
using EdgePump.Companion.Reports;

namespace EdgePump.Cli.Commands.Reports;

/// <summary>What the <c>edgepump report</c> commands share: each writes one HTML file from the store.</summary>
internal abstract class ReportCommand : ICliCommand
{
    private static readonly CommandGroup ReportGroup =
        new("report", "Write a printable report from what the companion has stored.");

    private readonly InstallationOptions _installation = new();

    private readonly Option<string> _out = new("--out")
    {
        Description = "The file to write. Default: one in this folder, named after the report.",
        HelpName = "FILE.html",
    };

    public CommandGroup? Group => ReportGroup;

    public abstract Command Create(Terminal terminal);

    protected static Argument<string?> OptionalStation(string description) =>
        new("STATION") { Description = description, Arity = ArgumentArity.ZeroOrOne };

    protected static Option<string> TextOption(string name, string helpName, string description) =>
        new(name) { Description = description, HelpName = helpName };

    protected Command NewCommand(
        Terminal terminal,
        string name,
        string description,
        Argument station,
        Option[] options,
        Func<ParseResult, ReportRequest> request)
    {
        Command command = _installation.NewCommand(name, description, [.. options, _out]);
        command.Add(station);
        command.SetAction((parsed, cancellation) => RunAsync(request(parsed), parsed, terminal, cancellation));
        return command;
    }

    private async Task RunAsync(
        ReportRequest request, ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string? path = parsed.GetValue(_out);
        if (path?.EndsWith(".pdf", StringComparison.OrdinalIgnoreCase) == true)
        {
            throw InputException.InFile(path, "a report is HTML. For a PDF, open it in a browser and print it.");
        }

        var reports = new ReportAdministration(_installation.Read(parsed), TimeProvider.System, terminal.Note);
        (string file, string summary, JsonObject figures) = await reports.WriteAsync(request, path, cancellation);
        figures.Insert(0, "file", file);
        terminal.Result(parsed, figures, summary.Replace('\u00a0', ' '), $"Wrote {file}.");
    }
}

/// <summary><c>edgepump report commissioning</c>.</summary>
internal sealed class CommissioningReportCommand : ReportCommand
{
    private readonly Argument<string> _station = new("STATION") { Description = "The station's id." };
    private readonly Option<string> _from = TextOption("--from", "TIME", "Only the work from this time on.");
    private readonly Option<string> _to = TextOption("--to", "TIME", "The work until then, and the settings then.");

    public override Command Create(Terminal terminal) => NewCommand(
        terminal,
        "commissioning",
        "A station's settings, calibration as found and as left, step tests, and who did what.",
        _station,
        [_from, _to],
        parsed => ReportRequest.Commissioning(
            parsed.GetRequiredValue(_station), parsed.GetValue(_from), parsed.GetValue(_to)));
}

/// <summary><c>edgepump report incident</c>.</summary>
internal sealed class IncidentReportCommand : ReportCommand
{
    private readonly Argument<string?> _station = OptionalStation("The station's id. Default: any station.");

    private readonly Option<string> _at = TextOption(
        "--at", "TIME", "Roughly when: 03:12, 2027-01-31T03:12 or a date. Default: the latest incident.");

    public override Command Create(Terminal terminal) => NewCommand(
        terminal,
        "incident",
        "Why a station tripped, with the recorder's charts and the events in order.",
        _station,
        [_at],
        parsed => ReportRequest.Incident(parsed.GetValue(_station), parsed.GetValue(_at)));
}

/// <summary><c>edgepump report monthly</c>.</summary>
internal sealed class MonthlyReportCommand : ReportCommand
{
    private readonly Argument<string?> _station = OptionalStation("The station's id. Default: the whole site.");
    private readonly Option<string> _month = TextOption("--month", "YYYY-MM", "Default: the last full month.");

    public override Command Create(Terminal terminal) => NewCommand(
        terminal,
        "monthly",
        "A month's time inside the pressure limits, energy, volume, starts, alarms and missing data.",
        _station,
        [_month],
        parsed => ReportRequest.Monthly(parsed.GetValue(_station), parsed.GetValue(_month)));
}
