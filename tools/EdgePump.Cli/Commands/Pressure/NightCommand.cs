using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Estimation.Pressure;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Pressure;

internal sealed class NightCommand : ICliCommand
{
    private readonly Argument<string> _study =
        new("STUDY.toml") { Description = "Names the daily reports, and says what their columns are." };
    private readonly Option<string> _reports =
        new("--reports") { HelpName = "F", Description = "The daily reports, instead of the study's." };

    public CommandGroup Group => CommandGroup.Pressure;

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "night", "Find the night's surplus pressure from daily reports, and a valve schedule that removes it.")
        {
            _study, _reports,
        };
        var results = new ResultOptions(command);
        var tables = new TableOptions(command);
        command.SetAction(parsed =>
        {
            TableReadOptions reading = tables.Read(parsed, terminal);
            NightFile stated = NightFile.Read(parsed.GetRequiredValue(_study), reading.Zone);
            NightFile file = stated with { ReportsPath = parsed.GetValue(_reports) ?? stated.ReportsPath };
            results.Deliver(parsed, terminal, [parsed.GetValue(_study), stated.ReportsPath, file.ReportsPath], () =>
                Study(file, reading, terminal));
        });
        return command;
    }

    private static NightReport Study(NightFile file, TableReadOptions reading, Terminal terminal)
    {
        var study = new NightStudy(file, DailyReports.Read(file, reading));
        foreach (LoggerResult logger in study.Loggers.Where(logger => !logger.IsExplained))
        {
            terminal.Warn(
                $"the model does not explain '{logger.Name}' (R {logger.Agreement.R:0.00}, mean error "
                    + $"{logger.Agreement.MeanAbsErrorM:0.#} m), so do not rely on the surplus. "
                    + $"Check its unit, its source and the "
                    + "elevations, or leave its elevation_m out to have it fitted.");
        }

        return new NightReport(file, study);
    }
}
