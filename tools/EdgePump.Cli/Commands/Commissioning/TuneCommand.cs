using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Client;
using EdgePump.Common;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Tuning;
using EdgePump.Protocol;
using EdgePump.Simulation.Studies;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>
/// <c>edgepump station tune</c>: gets a step response from a live test or from a log, proposes PI gains for it, and
/// with <c>--apply</c> sends them. A log can be fitted without any station.
/// </summary>
internal sealed class TuneCommand()
    : StationCommand("tune", "Run a step test, or fit a logged one, and propose gains. Only --apply changes them.")
{
    private static readonly StepTestOptions Defaults = new();

    // The station knows the limits of a step test, and refuses values outside them.
    private static readonly NumberRange StationChecked = NumberRange.Any with { AllowsThousandsCommas = true };

    private readonly Option<string> _loop = new Option<string>("--loop")
    {
        Description = "Default: end where the mode has that loop.",
    }.AcceptOnlyFromAmong("end", "discharge");

    private readonly NumberOption _stepPct =
        new("--step-pct", "PCT", "The step, 1 to 15 % of span, either sign.", StationChecked, Defaults.StepPct);

    private readonly NumberOption _durationS =
        new("--duration-s", "S", "How long the step is held.", StationChecked, Defaults.DurationS);

    private readonly NumberOption _baselineS =
        new("--baseline-s", "S", "How long the output rests before it.", StationChecked, Defaults.BaselineS);

    private readonly NumberOption _maxDeviationM = new(
        "--max-deviation-m",
        "M",
        "How far the discharge and the far end may move.",
        StationChecked,
        Defaults.MaxDeviationM);

    private readonly NumberOption _spanM =
        new("--span-m", "M", "Without a station: the pressure that counts as 100 %.", new(10, 400), 80);

    private readonly Option<bool> _overshoot = new("--overshoot")
    {
        Description = "Use the quicker rule, with about 20 % overshoot.",
    };

    private readonly Option<bool> _apply = new("--apply")
    {
        Description = "Send the proposed gains, unless the fit is in doubt.",
    };

    private readonly Option<string> _chart = new("--chart")
    {
        HelpName = "F",
        Description = "The plot.",
        DefaultValueFactory = _ => "step-test.png",
    };

    private readonly Option<string> _saveLog = new("--save-log")
    {
        HelpName = "F",
        Description = "Keep the test's readings, for --log.",
    };

    private readonly StepLog _log = new();
    private readonly StabilityCheckOption _check = new();

    protected override void AddOptions(Command command)
    {
        IdArgument.Arity = ArgumentArity.ZeroOrOne;
        IdArgument.Description = "The station's id. With --log it may be left out.";
        Option[] options =
        [
            _loop, _stepPct, _durationS, _baselineS, _maxDeviationM, _overshoot, _apply, _check.Option, _chart,
            _saveLog, _spanM,
        ];
        Array.ForEach(options, command.Add);
        _log.AddTo(command);
    }

    protected override void ReadInput(ParseResult parsed)
    {
        // A test takes minutes, so a file that cannot be written is reported before it.
        string? logPath = parsed.GetValue(_log.FileOption);
        string? scenarioPath = parsed.GetValue(_check.Option);
        ChartFile.Check(parsed.GetRequiredValue(_chart), logPath);
        if (parsed.GetValue(_saveLog) is { } savePath)
        {
            OutputFile.Check(savePath, logPath, scenarioPath);
        }

        _check.ReadScenario(parsed);
        bool hasStation = parsed.GetValue(IdArgument) is not null;
        if (hasStation && logPath is not null && parsed.GetValue(_loop) is null)
        {
            throw new InputException(
                "A log does not say which loop it belongs to: add --loop end or --loop discharge.");
        }

        if (!hasStation && (logPath is null || parsed.GetValue(_apply) || scenarioPath is not null))
        {
            throw new InputException("Name a station. Only --log, without --apply or --check, works without one.");
        }
    }

    protected override bool TryRunWithoutStation(ParseResult parsed, Terminal terminal)
    {
        if (parsed.GetValue(IdArgument) is not null)
        {
            return false;
        }

        double spanM = _spanM.Value(parsed);
        string name = parsed.GetValue(_loop) ?? "end";
        double defaultPeriodS = ParameterTable.Find($"{name}.period_s")!.Default;
        var loop = new TunedLoop(name, spanM, defaultPeriodS, IsCascadeOuter: false);
        TuneReport report = NewReport(parsed, terminal);
        StepTestAnalysis analysis = Analyse(parsed, _log.Read(parsed, terminal, spanM), loop, report);
        report.Outcome(analysis, station: "ID", trials: [], revision: null);
        return true;
    }

    protected override async Task RunAsync(StationContext context)
    {
        ParseResult parsed = context.Parsed;
        TuneReport report = NewReport(parsed, context.Terminal);
        StationConfig config = await context.ReadConfigAsync();
        var loop = TunedLoop.Of(config, parsed.GetValue(_loop) ?? TunedLoop.DefaultName(config));
        IReadOnlyList<StepSample> samples = parsed.GetValue(_log.FileOption) is null
            ? await RunTestAsync(context, loop, report)
            : _log.Read(parsed, context.Terminal, loop.SpanM);
        StepTestAnalysis analysis = Analyse(parsed, samples, loop, report);

        StationSchema schema = await context.ReadSchemaAsync();
        List<SettingChange> changes = SettingChange.Between(config, schema, analysis.Settings);
        IReadOnlyList<GainTrial> trials = _check.Run(context, config, changes);
        ConfigResult? result = null;
        if (parsed.GetValue(_apply))
        {
            if (!analysis.MayApply)
            {
                throw new CannotCompleteException("The fit is in doubt, so the gains were not applied.");
            }

            result = await ChangeSender.SendAsync(context, config, changes);
        }

        report.Outcome(analysis, context.Id, trials, result?.Revision);
    }

    private TuneReport NewReport(ParseResult parsed, Terminal terminal) =>
        new(terminal, parsed.GetValue(CommonOptions.Json), parsed.GetRequiredValue(_chart));

    private async Task<IReadOnlyList<StepSample>> RunTestAsync(
        StationContext context, TunedLoop loop, TuneReport report)
    {
        var options = new StepTestOptions
        {
            Loop = loop.Name,
            StepPct = _stepPct.Value(context.Parsed),
            DurationS = _durationS.Value(context.Parsed),
            BaselineS = _baselineS.Value(context.Parsed),
            MaxDeviationM = _maxDeviationM.Value(context.Parsed),
        };
        var runner = new StepTestRunner(context.Station, context.By);
        runner.Started += () =>
            context.Terminal.Note($"The loop is open for {options.LengthS:0} s. Ctrl-C aborts the test.");
        runner.Progressed += (soFar, phase) => report.Progress(soFar.Samples[^1], phase, options.LengthS);
        StepTestRecording recording = await runner.RunAsync(options, context.Cancellation);
        return recording.Samples;
    }

    private StepTestAnalysis Analyse(
        ParseResult parsed, IReadOnlyList<StepSample> samples, TunedLoop loop, TuneReport report)
    {
        // The readings are saved first, so that they are kept even if they cannot be fitted.
        if (parsed.GetValue(_saveLog) is { } savePath)
        {
            StepLog.Write(savePath, samples);
        }

        bool allowsOvershoot = parsed.GetValue(_overshoot);
        var analysis = StepTestAnalysis.OfSamples(samples, loop, allowsOvershoot);
        StepChart.Save(analysis, parsed.GetRequiredValue(_chart), parsed.GetValue(_log.FileOption));
        report.Proposal(analysis, allowsOvershoot);
        return analysis;
    }
}
