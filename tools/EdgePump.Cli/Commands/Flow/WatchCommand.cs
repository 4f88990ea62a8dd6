using System.CommandLine;
using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>
/// <c>flow watch</c>: learns a zone's usual inflow from the first part of a record, replays the rest as if it were
/// live, and reports the alarms that bursts and leaks would have raised.
/// </summary>
internal sealed class WatchCommand : ICliCommand
{
    private static readonly WatchOptions Defaults = new();

    private readonly Option<string> _trainUntil = new("--train-until")
    {
        HelpName = "TIME",
        Description = "Learn from the readings before this time, and watch from it on.",
        Required = true,
    };

    private readonly NumberOption _falseAlarms = new(
        "--false-alarms-per-month",
        "N",
        "The false alarms to allow in 28 days. A higher number finds smaller leaks.",
        new(0.01, 30),
        Defaults.FalseAlarmsPerMonth);

    private readonly NumberOption _trainingDays = new(
        "--training-days",
        "N",
        "Days of readings to learn from.",
        new(NeededHistory.LeastDays, 365),
        Defaults.TrainingDays);

    private readonly NumberOption _retrainDays =
        new("--retrain-days", "N", "Days between trainings; 0 for never.", new(0, 365), Defaults.RetrainDays);

    private readonly NumberOption _acceptAfterDays = new(
        "--accept-after-days",
        "N",
        "Days after which a lasting excess is accepted as the usual flow.",
        new(3, 365),
        Defaults.AcceptAfterDays);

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

    private void Run(ParseResult parsed, ZoneOptions zoneOptions, Terminal terminal)
    {
        var options = new WatchOptions
        {
            FalseAlarmsPerMonth = _falseAlarms.Value(parsed),
            TrainingDays = _trainingDays.WholeValue(parsed),

            // Rounded up, so that half a day does not become 0, which means never.
            RetrainDays = (int)Math.Ceiling(_retrainDays.Value(parsed)),
            AcceptAfterDays = _acceptAfterDays.Value(parsed),
        };
        string? chartFolder = parsed.GetValue(_charts);
        if (chartFolder is not null)
        {
            ChartFile.Check(Path.Combine(chartFolder, WatchCharts.OverviewFileName), zoneOptions.Inputs(parsed));
        }

        DemandCalendar calendar = zoneOptions.ReadCalendar(parsed, terminal);
        double trainUntilS = TimeZones.ParseIso(parsed.GetRequiredValue(_trainUntil), calendar.Zone, _trainUntil.Name);
        ZoneRecord zone = zoneOptions.ReadZone(parsed, terminal);
        WatchRun run =
            zoneOptions.WithFileNamesInErrors(parsed, () => WatchRun.Of(zone, calendar, trainUntilS, options));
        ZoneOptions.WarnOfShortHistory(terminal, run.TrainingDays);

        if (chartFolder is not null)
        {
            new WatchCharts(run, zone.Unit, calendar.Zone).Save(chartFolder, zoneOptions.Inputs(parsed));
        }

        terminal.Show(new WatchReport(run, zone.Unit, calendar.Zone, chartFolder), parsed);
    }
}
