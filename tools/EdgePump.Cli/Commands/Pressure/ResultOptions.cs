using System.CommandLine;
using System.Globalization;
using EdgePump.Cli.Commands.Plans;
using EdgePump.Cli.Output;
using EdgePump.Estimation.Pressure;
using ScottPlot;

namespace EdgePump.Cli.Commands.Pressure;

/// <summary>What a study has to show.</summary>
internal interface IStudyReport
{
    object Document();

    void Print(Terminal terminal);

    Plot Draw();

    StudySettings Settings();
}

/// <summary>How every pressure study ends: a table or JSON, a chart, and settings for a station.</summary>
internal sealed class ResultOptions
{
    private readonly Option<string> _chart = new("--chart")
    {
        HelpName = "OUT",
        Description = "Draw the result, as .png or .svg.",
    };
    private readonly Option<string> _settings =
        new("--settings") { HelpName = "JSON", Description = "Write settings for 'station diff' and 'station set'." };

    public ResultOptions(Command command)
    {
        command.Options.Add(_chart);
        command.Options.Add(_settings);
    }

    public static string Cell(double value, int decimals) =>
        double.IsFinite(value)
            ? (Math.Round(value, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture)
            : "-";

    public void Deliver(ParseResult parsed, Terminal terminal, IEnumerable<string?> inputs, Func<IStudyReport> study)
    {
        var outputs = new StudyOutputs(terminal, inputs);
        string? chart = outputs.ClaimChart(parsed.GetValue(_chart));
        string? settings = outputs.Claim(parsed.GetValue(_settings));
        IStudyReport report = study();
        outputs.Write(settings, writer => report.Settings().Write(writer));
        outputs.Draw(chart, report.Draw);
        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(report.Document());
            return;
        }

        report.Print(terminal);
        if (settings is not null)
        {
            terminal.Note($"See what would change with: edgepump station diff ID --file {settings}");
        }
    }
}
