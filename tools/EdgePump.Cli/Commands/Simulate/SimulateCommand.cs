using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Simulation;
using EdgePump.Simulation.Results;
using EdgePump.Simulation.Rules;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>
/// <c>edgepump simulate</c>: runs a scenario file once, with an optional trace and chart, or with <c>--faults</c> many
/// times over, each with a random fault.
/// </summary>
internal sealed class SimulateCommand : ICliCommand
{
    private const double MaxTraceRows = 50e6;

    private readonly ScenarioOptions _scenario = new();
    private readonly Option<string> _out = new("--out")
    {
        HelpName = "TRACE.csv",
        Description = "Write the plant's true values.",
    };
    private readonly Option<string> _chart = new("--chart")
    {
        HelpName = "OUT",
        Description = "Draw them, as .png or .svg.",
    };
    private readonly NumberOption _everyS = new(
        "--every-s", "S", "Time between rows of the trace.", new(0.001, 86_400) { AllowsThousandsCommas = true }, 1);

    private readonly NumberOption _faults = new(
        "--faults",
        "N",
        "Try N random single faults, and list and save those that break a rule.",
        NumberRange.Whole(1, FaultSearch.MaxFaults));

    private readonly Option<string> _save = new("--save")
    {
        HelpName = "DIR",
        Description = "Where --faults saves scenarios. By default SCENARIO-faults, in the current folder.",
    };

    public CommandGroup? Group => null;

    public Command Create(Terminal terminal)
    {
        var command = new Command("simulate", "Run a scenario file with the real station code on a simulated plant.")
        {
            _out, _chart, _everyS, _faults, _save,
        };
        _scenario.AddTo(command);
        command.SetAction(
            (parsed, cancellation) => Task.Run(() => Run(parsed, terminal, cancellation), CancellationToken.None));
        return command;
    }

    private int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation) =>
        parsed.GetValue(_faults) is { } count
            ? TryFaults(parsed, (int)count, terminal, cancellation)
            : RunOnce(parsed, terminal, cancellation);

    private int TryFaults(ParseResult parsed, int count, Terminal terminal, CancellationToken cancellation)
    {
        Option[] forOneRun = [_out, _chart, _everyS];
        if (Array.Find(forOneRun, option => parsed.GetResult(option) is { Implicit: false }) is { } given)
        {
            throw new InputException($"{given.Name} is for one run, and cannot be given together with --faults. "
                + "Use it on a scenario that --faults has saved, or name the folder for those with --save.");
        }

        Scenario scenario = _scenario.Read(parsed);
        FaultSearch.CheckSize(scenario, count);
        string defaultFolder = $"{Path.GetFileNameWithoutExtension(scenario.Name)}-faults";
        var folder = new FaultFolder(parsed.GetValue(_save) ?? defaultFolder);
        FaultReport report = new FaultSearch(scenario, folder, terminal).Run(count, cancellation);
        report.Write(terminal, parsed.GetValue(CommonOptions.Json));
        return report.IsComplete ? ExitCode.Done : ExitCode.CannotComplete;
    }

    private int RunOnce(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        if (parsed.GetValue(_save) is not null)
        {
            throw new InputException("--save is the folder for --faults N. For the trace of one run, use --out.");
        }

        Scenario scenario = _scenario.Read(parsed);

        // No output may overwrite one of these.
        string?[] inputs = [scenario.Name, scenario.Network?.Path];
        string? tracePath = parsed.GetValue(_out);
        string? chartPath = parsed.GetValue(_chart);
        double everyS = ReadPeriodS(parsed, scenario);
        if (chartPath is not null)
        {
            ChartFile.Check(chartPath, [.. inputs, tracePath]);
        }

        var simulator = new Simulator(scenario);
        using OutputFile? traceFile = tracePath is null ? null : OutputFile.Create(tracePath, inputs);
        if (traceFile is not null)
        {
            var trace = new TraceFile(traceFile.Writer);
            simulator.Every(everyS, () => trace.WriteRows(simulator));
        }

        TraceChart? chart = chartPath is null ? null : new TraceChart(simulator);
        var rules = new RuleCheck(simulator);
        new ProgressNotes(terminal).Follow(simulator);
        simulator.Run(cancellation);
        traceFile?.Commit();
        chart?.Save(chartPath!, inputs);
        var report = new SimulationReport(simulator, rules.FindBroken(cancellation));
        report.Write(terminal, parsed.GetValue(CommonOptions.Json));
        return ExitCode.Done;
    }

    private double ReadPeriodS(ParseResult parsed, Scenario scenario)
    {
        double everyS = _everyS.Value(parsed);
        double rows = scenario.DurationS / everyS * scenario.Stations.Count;
        if (parsed.GetValue(_out) is not null && rows > MaxTraceRows)
        {
            throw new InputException(
                $"The trace would have more than {MaxTraceRows:N0} rows. Raise --every-s, or leave out --out.");
        }

        return everyS;
    }
}
