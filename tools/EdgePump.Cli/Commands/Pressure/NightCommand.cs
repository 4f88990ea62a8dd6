using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Estimation.Pressure;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Pressure;

/// <summary>
/// <c>pressure night</c>: estimates from a utility's daily reports how much higher a zone's pressure is at night than
/// at the peak hour, and proposes a valve schedule that throttles this surplus away.
/// </summary>
internal sealed class NightCommand : ICliCommand
{
    private readonly Argument<string> _study =
        new("STUDY.toml") { Description = "Names the daily reports, and says what their columns are." };

    private readonly Option<string> _reports =
        new("--reports") { HelpName = "F", Description = "The daily reports, instead of those the study names." };

    public CommandGroup Group => CommandGroup.Pressure;

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "night", "Find the night's surplus pressure from daily reports, and a valve schedule that removes it.")
        {
            _study, _reports,
        };
        var outputs = new StudyOutputOptions(command);
        var tables = new TableOptions(command);
        command.SetAction(parsed => Run(parsed, outputs, tables.Read(parsed, terminal), terminal));
        return command;
    }

    private void Run(ParseResult parsed, StudyOutputOptions outputs, TableReadOptions readOptions, Terminal terminal)
    {
        string studyPath = parsed.GetRequiredValue(_study);
        NightFile asWritten = NightFile.Read(studyPath, readOptions.Zone);
        NightFile file = asWritten with { ReportsPath = parsed.GetValue(_reports) ?? asWritten.ReportsPath };
        string?[] inputs = [studyPath, asWritten.ReportsPath, file.ReportsPath];
        outputs.RunStudy(parsed, terminal, inputs, () => Study(file, readOptions, terminal));
    }

    private static NightReport Study(NightFile file, TableReadOptions readOptions, Terminal terminal)
    {
        var study = new NightStudy(file, DailyReports.Read(file, readOptions));
        foreach (LoggerResult logger in study.Loggers.Where(logger => !logger.IsExplained))
        {
            terminal.Warn(
                $"the model does not explain '{logger.Name}' (R {logger.Agreement.R:0.00}, "
                + $"mean error {logger.Agreement.MeanAbsErrorM:0.#} m), so do not rely on the surplus. "
                + "Check its unit, its source and the elevations, or leave its elevation_m out to have it fitted.");
        }

        return new NightReport(file, study);
    }
}
