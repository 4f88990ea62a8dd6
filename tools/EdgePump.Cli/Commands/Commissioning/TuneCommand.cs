using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Tuning;
using EdgePump.Protocol;
using EdgePump.Simulation.Studies;

namespace EdgePump.Cli.Commands.Commissioning;

internal sealed class TuneCommand()
    : StationCommand("tune", "Run a step test, or fit a logged one, and propose gains. Only --apply changes them.")
{
    private readonly Option<string> _loop = new Option<string>("--loop")
    {
        Description = "Default: end where the mode has that loop.",
    }.AcceptOnlyFromAmong("end", "discharge");

    private readonly Option<double> _stepPct = Number("--step-pct", "The step, 1 to 15 % of span, either sign.", 6);
    private readonly Option<double> _durationS = Number("--duration-s", "How long the step is held.", 300);
    private readonly Option<double> _baselineS = Number("--baseline-s", "How long the output rests before it.", 30);
    private readonly Option<double> _maxDeviationM =
        Number("--max-deviation-m", "How far the discharge and the far end may move.", 10);

    private readonly Option<double> _spanM = Number(
        "--span-m", "Without a station: the pressure that counts as 100 %.", 80);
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
    private readonly ChangeSender _sender = new();

    protected override void Define(Command command)
    {
        Id.Arity = ArgumentArity.ZeroOrOne;
        Id.Description = "The station's id. With --log it may be left out.";
        Array.ForEach<Option>(
            [
                _loop, _stepPct, _durationS, _baselineS, _maxDeviationM, _overshoot, _apply, _sender.CheckOption,
                _chart, _saveLog, _spanM,
            ],
            command.Add);
        _log.AddTo(command);
    }

    protected override bool Prepare(ParseResult parsed, Terminal terminal)
    {
        string? logPath = parsed.GetValue(_log.FileOption);
        ChartFile.Check(parsed.GetRequiredValue(_chart), logPath);
        if (parsed.GetValue(_saveLog) is { } savePath)
        {
            OutputFile.Check(savePath, logPath, parsed.GetValue(_sender.CheckOption));
        }

        if (
            new[] { _stepPct, _durationS, _baselineS, _maxDeviationM }.FirstOrDefault(option =>
                !double.IsFinite(parsed.GetValue(option))
            ) is
            { } odd)
        {
            throw new InputException($"{odd.Name} must be a number.");
        }

        _sender.Prepare(parsed);
        if (parsed.GetValue(Id) is not null)
        {
            return logPath is null || parsed.GetValue(_loop) is not null
                ? false
                : throw new InputException(
                    "A log does not say which loop it belongs to: add --loop end or --loop discharge.");
        }

        if (logPath is null || parsed.GetValue(_apply) || parsed.GetValue(_sender.CheckOption) is not null)
        {
            throw new InputException("Name a station. Only --log, without --apply or --check, works without one.");
        }

        double spanM = parsed.GetValue(_spanM) is >= 10 and <= 400 and var given
            ? given
            : throw new InputException("--span-m must be from 10 to 400.");
        string loop = parsed.GetValue(_loop) ?? "end";
        double periodS = ParameterTable.Find($"{loop}.period_s")!.Default;
        Tuning tuning = Propose(
            parsed, terminal, _log.Read(parsed, terminal, spanM), new TunedLoop(loop, spanM, periodS, false));
        Report(parsed, terminal, tuning, "ID", [], null);
        return true;
    }

    protected override async Task RunAsync(StationCall call)
    {
        StationConfig config = await call.Station.ReadConfigAsync(0, call.Cancellation);
        string loop = call.Parsed.GetValue(_loop)
            ?? (config.PressureLoop is "parallel" or "cascade" ? "end" : "discharge");
        double spanM = NumberText.Parse(config.Text("control.span_m") ?? "");
        List<StepSample> samples = call.Parsed.GetValue(_log.FileOption) is null
            ? await TestAsync(call, loop)
            : _log.Read(call.Parsed, call.Terminal, spanM);
        double periodS = NumberText.Parse(config.Text($"{loop}.period_s") ?? "");
        var tuned = new TunedLoop(
            loop, spanM, periodS, IsCascadeOuter: loop == "end" && config.PressureLoop == "cascade");
        Tuning tuning = Propose(call.Parsed, call.Terminal, samples, tuned);

        List<SettingChange> changes = SettingChange.Between(
            config, await call.Station.ReadSchemaAsync(call.Cancellation), tuning.Values);
        IReadOnlyList<GainTrial> trials = _sender.Check(call, config, changes);
        bool applies = call.Parsed.GetValue(_apply);
        if (applies && tuning.Fit.Warnings.Count > 0)
        {
            throw new CannotCompleteException("The fit is in doubt, so the gains were not applied.");
        }

        ConfigResult? result = applies ? await ChangeSender.SendAsync(call, config, changes) : null;
        Report(call.Parsed, call.Terminal, tuning, call.Station.Station, trials, result?.Revision);
    }

    private static Option<double> Number(string name, string description, double usual) =>
        new(name) { Description = description, DefaultValueFactory = _ => usual };

    private Task<List<StepSample>> TestAsync(StationCall call, string loop) => LiveStepTest.RunAsync(
        call,
        new()
        {
            ["loop"] = loop,
            ["step_pct"] = call.Parsed.GetValue(_stepPct),
            ["duration_s"] = call.Parsed.GetValue(_durationS),
            ["baseline_s"] = call.Parsed.GetValue(_baselineS),
            ["max_deviation_m"] = call.Parsed.GetValue(_maxDeviationM),
        },
        call.Parsed.GetValue(_durationS) + call.Parsed.GetValue(_baselineS));

    /// <summary>
    /// Shows the fit at once, so that it is not lost if the check or the station then refuses the gains.
    /// </summary>
    private Tuning Propose(ParseResult parsed, Terminal terminal, List<StepSample> samples, TunedLoop tuned)
    {
        (string loop, double spanM, double periodS, bool isCascadeOuter) = tuned;
        if (parsed.GetValue(_saveLog) is { } savePath)
        {
            StepLog.Write(savePath, samples);
        }

        var fit = StepFit.Of(samples);
        var gains = PiProposal.For(fit, periodS, parsed.GetValue(_overshoot), isCascadeOuter);
        StepChart.Save(fit, spanM, parsed.GetRequiredValue(_chart), parsed.GetValue(_log.FileOption));
        fit.Warnings.ToList().ForEach(terminal.Warn);
        if (!parsed.GetValue(CommonOptions.Json))
        {
            terminal.Line(
                $"Gain {fit.Gain:0.000}, dead time {fit.DeadTimeS:0.0} s, time constant {fit.TimeConstantS:0.0} s, "
                    + $"with {fit.ResidualPct * spanM / 100:0.00} m unexplained. "
                    + $"The plot is in {parsed.GetValue(_chart)}.");
            terminal.Line(
                $"Chien-Hrones-Reswick, {(parsed.GetValue(_overshoot) ? "20 %" : "no")} overshoot: "
                    + $"{loop}.kp {gains.Kp}, {loop}.ti_s {gains.TiS}"
                    + (
                        gains.DeadTimeS > fit.DeadTimeS || gains.Gain > fit.Gain
                            ? $", allowing for a gain of {gains.Gain:0.00} and a dead time of {gains.DeadTimeS:0.#} s."
                            : "."));
        }

        return new Tuning(loop, fit, gains, fit.ResidualPct * spanM / 100);
    }

    private void Report(
        ParseResult parsed,
        Terminal terminal,
        Tuning tuning,
        string station,
        IReadOnlyList<GainTrial> trials,
        long? revision)
    {
        if (!parsed.GetValue(CommonOptions.Json))
        {
            terminal.Line(
                revision is null
                    ? $"Nothing was changed. To apply them: edgepump station set {station} "
                        + $"{string.Join(' ', tuning.Values.Select(v => $"{v.Key}={v.Value}"))}"
                    : $"Applied as revision {revision}. 'edgepump station undo {station}' takes it back.");
            return;
        }

        StepFit fit = tuning.Fit;
        terminal.Json(new
        {
            tuning.Loop,
            fit.Gain,
            fit.DeadTimeS,
            fit.TimeConstantS,
            tuning.ResidualM,
            Doubts = fit.Warnings,
            tuning.Gains.Kp,
            tuning.Gains.TiS,
            Checks = trials,
            Applied = revision is not null,
            Revision = revision,
            Chart = parsed.GetValue(_chart),
        });
    }

    private sealed record TunedLoop(string Name, double SpanM, double PeriodS, bool IsCascadeOuter);

    private sealed record Tuning(string Loop, StepFit Fit, PiProposal Gains, double ResidualM)
    {
        public Dictionary<string, string> Values =>
            new() { [$"{Loop}.kp"] = NumberText.Format(Gains.Kp), [$"{Loop}.ti_s"] = NumberText.Format(Gains.TiS) };
    }
}
