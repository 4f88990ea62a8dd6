using System.CommandLine;
using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Flow;

internal sealed class WatchCommand : ICliCommand
{
    private static readonly WatchOptions Defaults = new();

    private readonly Option<string> _trainUntil = new("--train-until")
    {
        HelpName = "TIME",
        Description = "Learn from the readings before this time, and watch from it on.",
        Required = true,
    };

    private readonly Option<double> _falseAlarms = Number(
        "--false-alarms-per-month", Defaults.FalseAlarmsPerMonth, "Allowed in 28 days. More finds smaller leaks.");

    private readonly Option<double> _trainingDays =
        Number("--training-days", Defaults.TrainingDays, "Days of readings to learn from.");
    private readonly Option<double> _retrainDays =
        Number("--retrain-days", Defaults.RetrainDays, "Days between trainings; 0 for never.");

    private readonly Option<double> _acceptAfterDays = Number(
        "--accept-after-days", Defaults.AcceptAfterDays, "Days after which a standing excess becomes the new normal.");

    private readonly Option<string> _charts = new("--charts")
    {
        HelpName = "DIR",
        Description = "Draw the watched period, the night flow and each alarm into this folder.",
    };

    public CommandGroup Group => CommandGroup.Flow;

    public Command Create(Terminal terminal)
    {
        var command = new Command("watch", "Find bursts and leaks in a record of a zone's inflow.")
        {
            _trainUntil, _charts, _falseAlarms, _trainingDays, _retrainDays, _acceptAfterDays,
        };
        var zoneOptions = new ZoneOptions(command);
        command.SetAction(parsed => Run(parsed, zoneOptions, terminal));
        return command;
    }

    private static Option<double> Number(string name, double fallback, string description) =>
        new(name) { HelpName = "N", Description = description, DefaultValueFactory = _ => fallback };

    private void Run(ParseResult parsed, ZoneOptions zoneOptions, Terminal terminal)
    {
        var options = new WatchOptions
        {
            FalseAlarmsPerMonth = ZoneOptions.InRange(parsed, _falseAlarms, 0.01, 30),
            TrainingDays = (int)ZoneOptions.InRange(parsed, _trainingDays, NeededHistory.LeastDays, 365),
            RetrainDays = (int)Math.Ceiling(ZoneOptions.InRange(parsed, _retrainDays, 0, 365)),
            AcceptAfterDays = ZoneOptions.InRange(parsed, _acceptAfterDays, 3, 365),
        };
        string? folder = parsed.GetValue(_charts);
        if (folder is not null)
        {
            ChartFile.Check(Path.Combine(folder, WatchCharts.OverviewName), zoneOptions.Inputs(parsed));
        }

        DemandCalendar calendar = zoneOptions.ReadCalendar(parsed, terminal);
        double trainUntilS = TimeZones.ParseIso(parsed.GetRequiredValue(_trainUntil), calendar.Zone, _trainUntil.Name);
        ZoneRecord zone = zoneOptions.ReadZone(parsed, terminal);
        WatchRun run = zoneOptions.NamingFiles(parsed, () => WatchRun.Of(zone, calendar, trainUntilS, options));
        ZoneOptions.AdviseOnHistory(terminal, run.TrainingDays);

        var report = new WatchReport(run, zone.Unit, calendar.Zone);
        if (folder is not null)
        {
            new WatchCharts(run, zone.Unit, calendar.Zone).Save(folder, zoneOptions.Inputs(parsed));
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(report.Document(folder));
        }
        else
        {
            report.Print(terminal);
        }
    }
}
