using System.CommandLine;
using System.Diagnostics;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Planning;
using EdgePump.Planning.Files;
using EdgePump.Planning.Fitting;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Plans;

/// <summary>
/// <c>plan fit</c>: a grid search for the planner setting whose plans best reproduce a record of how the operators ran
/// the system. A setting is the two quantiles of the recorded levels that make the level bands, and the weight on
/// changes of flow.
/// </summary>
internal sealed class FitCommand : ICliCommand
{
    private const int MaxSettings = 1000;

    private static readonly FitOptions Defaults = new();

    private readonly Argument<string> _system =
        new("SYSTEM.toml") { Description = "The system that the record belongs to." };

    private readonly Option<string> _record =
        new("--record") { HelpName = "F", Description = "The operators' record, instead of the one the system names." };

    private readonly Option<string> _checkpoint = new("--checkpoint")
    {
        HelpName = "F",
        Description = "Save each solved plan in this file, and resume from the plans that it already holds.",
    };

    private readonly Option<string> _out =
        new("--out") { HelpName = "CSV", Description = "Write every setting's score." };

    private readonly Option<string> _chart =
        new("--chart") { HelpName = "OUT", Description = "Draw the scores, as .png or .svg." };

    private readonly NumberListOption _upperQuantiles = new(
        "--upper",
        "U,U",
        $"Quantiles to try for the top of the bands. Default: {string.Join(',', Defaults.UpperQuantiles)}.",
        new(0.5, 1));

    private readonly NumberListOption _lowerQuantiles = new(
        "--lower",
        "L,L",
        $"Quantiles to try for the bottom of the bands. Default: {string.Join(',', Defaults.LowerQuantiles)}.",
        new(0, 0.5));

    private readonly NumberListOption _flowWeights = new(
        "--weights", "W,W", "Values of flow_weight to try. Default: the powers of ten, 1e-3 to 1e-7.", new(0, 1000));

    private readonly NumberOption _days = new(
        "--days",
        "N",
        "Days of the record to fit to. The later days test the result.",
        NumberRange.Whole(1, 366),
        Defaults.LearningDays);

    private readonly NumberOption _finalists = new(
        "--finalists",
        "N",
        "How many of the best settings to solve again in full.",
        NumberRange.Whole(0, 100),
        Defaults.Finalists);

    private readonly NumberOption _threads =
        new("--threads", "N", "How many plans to solve at once.", NumberRange.Whole(1, 1024), Defaults.Threads);

    public CommandGroup Group => CommandGroup.Plan;

    public Command Create(Terminal terminal)
    {
        var command = new Command("fit", "Find the bands and weight whose plans best match the operators' record.")
        {
            _system, _record, _checkpoint, _out, _chart,
            _upperQuantiles, _lowerQuantiles, _flowWeights, _days, _finalists, _threads,
        };
        var solver = new SolverOptions(command);
        var tables = new TableOptions(command);
        command.SetCancellableAction((parsed, cancellation) => Run(parsed, solver, tables, terminal, cancellation));
        return command;
    }

    private void Run(
        ParseResult parsed,
        SolverOptions solver,
        TableOptions tables,
        Terminal terminal,
        CancellationToken cancellation)
    {
        FitOptions options = ReadOptions(parsed, solver.Read(parsed), terminal);
        string systemPath = parsed.GetRequiredValue(_system);
        SystemFile file = SystemFile.Read(systemPath, tables.Read(parsed, terminal));
        string? recordPath = parsed.GetValue(_record) ?? file.RecordPath;
        if (recordPath is null)
        {
            throw InputException.InFile(
                systemPath, "there is no record to fit to. Give --record, or 'record' under [plan].");
        }

        var outputs = new OutputFiles(terminal, [.. file.Inputs, recordPath]);
        outputs.Reserve(options.CheckpointPath);
        string? scoresPath = outputs.Reserve(parsed.GetValue(_out));
        string? chartPath = outputs.ReserveChart(parsed.GetValue(_chart));

        TableReadOptions readOptions = file.TableOptions with { Warn = WarnOnlyOnce(terminal) };
        OperatingRecord record = OperatingRecord.Read(recordPath, file.System, readOptions);
        long started = Stopwatch.GetTimestamp();
        FitResult result = SettingSearch.Run(file.System, file.StepS, record, options, cancellation);
        var report = new FitReport(file.System, result, Stopwatch.GetElapsedTime(started));

        outputs.WriteText(scoresPath, report.WriteCsv);
        outputs.WriteChart(chartPath, report.Draw);
        terminal.Show(report, parsed);
    }

    private FitOptions ReadOptions(ParseResult parsed, SolveOptions fullSolve, Terminal terminal)
    {
        var options = new FitOptions
        {
            UpperQuantiles = _upperQuantiles.Values(parsed) ?? Defaults.UpperQuantiles,
            LowerQuantiles = _lowerQuantiles.Values(parsed) ?? Defaults.LowerQuantiles,
            FlowWeights = _flowWeights.Values(parsed) ?? Defaults.FlowWeights,
            LearningDays = _days.WholeValue(parsed),
            Finalists = _finalists.WholeValue(parsed),
            Threads = _threads.WholeValue(parsed),
            CheckpointPath = parsed.GetValue(_checkpoint),
            Progress = progress => ShowProgress(progress, terminal),
            Full = fullSolve,
        };
        long settings = (long)options.UpperQuantiles.Count * options.LowerQuantiles.Count * options.FlowWeights.Count;
        return settings <= MaxSettings
            ? options
            : throw new InputException($"That is {settings} settings; the limit is {MaxSettings}.");
    }

    // Every setting takes its bands from the same record, and would repeat the record's warnings.
    private static Action<string> WarnOnlyOnce(Terminal terminal)
    {
        HashSet<string> shown = [];
        return warning =>
        {
            if (shown.Add(warning))
            {
                terminal.Warn(warning);
            }
        };
    }

    // On a screen, one line is rewritten. In a log, a new line is written after each tenth of the plans.
    private static void ShowProgress(FitProgress progress, Terminal terminal)
    {
        string line = $"{progress.Stage}: {progress.Done} of {progress.Total} plans";
        int tenthsDone = 10 * progress.Done / progress.Total;
        int tenthsDoneBefore = 10 * (progress.Done - 1) / progress.Total;
        if (terminal.IsInteractive)
        {
            string lineEnd = progress.Done == progress.Total ? "\n" : "";
            terminal.Error.Write($"\r{line}{lineEnd}");
        }
        else if (tenthsDone > tenthsDoneBefore)
        {
            terminal.Note(line);
        }
    }
}
