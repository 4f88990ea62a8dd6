using System.CommandLine;
using EdgePump.Cli.Output;

namespace EdgePump.Cli.Commands.Pressure;

/// <summary>The outputs that every pressure study offers: a report, a chart, and settings for a station.</summary>
internal sealed class StudyOutputOptions
{
    private readonly Option<string> _chart =
        new("--chart") { HelpName = "OUT", Description = "Draw the result, as .png or .svg." };

    private readonly Option<string> _settings =
        new("--settings") { HelpName = "JSON", Description = "Write settings for 'station diff' and 'station set'." };

    public StudyOutputOptions(Command command) => command.AddOptions(_chart, _settings);

    /// <summary>Checks the output paths against the input files, runs the study, and writes its outputs.</summary>
    public void RunStudy(ParseResult parsed, Terminal terminal, IEnumerable<string?> inputs, Func<IStudyReport> study)
    {
        var outputs = new OutputFiles(terminal, inputs);
        string? chartPath = outputs.ReserveChart(parsed.GetValue(_chart));
        string? settingsPath = outputs.Reserve(parsed.GetValue(_settings));

        IStudyReport report = study();

        outputs.WriteText(settingsPath, writer => report.Settings().Write(writer));
        outputs.WriteChart(chartPath, report.Draw);
        terminal.Show(report, parsed);
        if (settingsPath is not null && !parsed.GetValue(CommonOptions.Json))
        {
            terminal.Note($"See what would change with: edgepump station diff ID --file {settingsPath}");
        }
    }
}
