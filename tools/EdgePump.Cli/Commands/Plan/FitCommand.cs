using System.CommandLine;
using System.Diagnostics;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Planning.Files;
using EdgePump.Planning.Fitting;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Plans;

internal sealed class FitCommand : ICliCommand
{
    private const int MostSettings = 1000;

    private static readonly FitOptions Defaults = new();

    private readonly Argument<string> _system = new("SYSTEM.toml")
    {
        Description = "The system that the record is of.",
    };
    private readonly Option<string> _record =
        new("--record") { HelpName = "F", Description = "The operators' record, instead of the file's." };
    private readonly Option<string> _checkpoint =
        new("--checkpoint") { HelpName = "F", Description = "Keep each plan here, and go on from what it holds." };
    private readonly Option<string> _out = new("--out")
    {
        HelpName = "CSV",
        Description = "Write every setting's score.",
    };
    private readonly Option<string> _chart = new("--chart")
    {
        HelpName = "OUT",
        Description = "Draw the scores, as .png or .svg.",
    };
    private readonly NumberOption _upper =
        new("--upper", "U,U", $"Upper quantiles. Default: {string.Join(',', Defaults.UpperQuantiles)}.", 0.5, 1);
    private readonly NumberOption _lower =
        new("--lower", "L,L", $"Lower quantiles. Default: {string.Join(',', Defaults.LowerQuantiles)}.", 0, 0.5);
    private readonly NumberOption _weights =
        new("--weights", "W,W", "Weights of even flows. Default: 1e-3 to 1e-7 by tens.", 0, 1000);
    private readonly NumberOption _days =
        new("--days", "N", "Days to learn from; later ones score the result.", 1, 366, Defaults.LearningDays);
    private readonly NumberOption _finalists =
        new("--finalists", "N", "Best settings to solve again in full.", 0, 100, Defaults.Finalists);
    private readonly NumberOption _threads = new(
        "--threads", "N", "Plans to solve at once.", 1, 1024, Defaults.Threads);

    public CommandGroup Group { get; } = new("plan", "Plan a system's pumps and reservoir levels.");

    public Command Create(Terminal terminal)
    {
        var command = new Command("fit", "Find the band and weight whose plans best match the operators' record.")
        {
            _system, _record, _checkpoint, _out, _chart, _upper, _lower, _weights, _days, _finalists, _threads,
        };
        var effort = new EffortOptions(command);
        var tables = new TableOptions(command);
        command.SetAction(
            (parsed, cancellation) =>
                Task.Run(
                    () =>
                        Run(
                            parsed,
                            ReadOptions(parsed, terminal) with
                            {
                                Full = effort.Read(parsed),
                            },
                            tables.Read(parsed, terminal),
                            terminal,
                            cancellation),
                    cancellation));
        return command;
    }

    private void Run(
        ParseResult parsed,
        FitOptions options,
        TableReadOptions reading,
        Terminal terminal,
        CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(_system);
        SystemFile file = SystemFile.Read(path, reading);
        string recordPath = parsed.GetValue(_record)
            ?? file.RecordPath
            ?? throw InputException.InFile(
                path,
                "there is no record to fit to. Give --record, or 'record' under [plan].");
        var outputs = new StudyOutputs(terminal, [.. file.Inputs, recordPath]);
        outputs.Claim(options.CheckpointPath);
        string? table = outputs.Claim(parsed.GetValue(_out));
        string? chart = outputs.ClaimChart(parsed.GetValue(_chart));

        // Every setting takes its bands from the same record, and would repeat its warnings.
        var warned = new HashSet<string>();
        TableReadOptions once = file.TableOptions with
        {
            Warn = warning =>
            {
                if (warned.Add(warning))
                {
                    terminal.Warn(warning);
                }
            },
        };
        OperatingRecord record = OperatingRecord.Read(recordPath, file.System, once);
        long began = Stopwatch.GetTimestamp();
        var report = new FitReport(
            file.System,
            SettingSearch.Run(file.System, file.StepS, record, options, cancellation),
            Stopwatch.GetElapsedTime(began));
        outputs.Write(table, report.WriteCsv);
        outputs.Draw(chart, report.Draw);
        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(report.Document());
        }
        else
        {
            report.Print(terminal);
        }
    }

    private FitOptions ReadOptions(ParseResult parsed, Terminal terminal)
    {
        var options = new FitOptions
        {
            UpperQuantiles = _upper.List(parsed) ?? Defaults.UpperQuantiles,
            LowerQuantiles = _lower.List(parsed) ?? Defaults.LowerQuantiles,
            FlowWeights = _weights.List(parsed) ?? Defaults.FlowWeights,
            LearningDays = _days.Whole(parsed),
            Finalists = _finalists.Whole(parsed),
            Threads = _threads.Whole(parsed),
            CheckpointPath = parsed.GetValue(_checkpoint),
            Progress = progress => Show(progress, terminal),
        };
        long settings = (long)options.UpperQuantiles.Count * options.LowerQuantiles.Count * options.FlowWeights.Count;
        return settings <= MostSettings
            ? options
            : throw new InputException($"That is {settings} settings; the limit is {MostSettings}.");
    }

    private static void Show(FitProgress progress, Terminal terminal)
    {
        string line = $"{progress.Stage}: {progress.Done} of {progress.Total} plans";
        if (terminal.IsInteractive)
        {
            terminal.Error.Write($"\r{line}{(progress.Done == progress.Total ? "\n" : "")}");
        }
        else if (10 * progress.Done / progress.Total > 10 * (progress.Done - 1) / progress.Total)
        {
            terminal.Note(line);
        }
    }
}
