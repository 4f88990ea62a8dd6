using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Companion.Messaging;
using EdgePump.Protocol;
using EdgePump.Rehearsal.RealTime;
using EdgePump.Simulation;
using EdgePump.Simulation.Results;
using EdgePump.Simulation.Rules;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>
/// <c>edgepump simulate</c>: runs a scenario file once, with an optional trace and chart, in virtual time or with
/// <c>--broker</c> in real time. With <c>--faults</c> it runs it many times over, each with a random fault.
/// </summary>
internal sealed class SimulateCommand : ICliCommand
{
    private const double MaxTraceRows = 50e6;

    // After Ctrl-C the process is given ten seconds to end.
    private static readonly TimeSpan LongestCheckAfterStop = TimeSpan.FromSeconds(5);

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

    private readonly Option<string> _broker = new("--broker")
    {
        HelpName = "URL",
        Description = "Run in real time, with the stations on this broker: mqtt[s]://HOST:PORT.",
    };

    private readonly Option<string> _site = new("--site")
    {
        HelpName = "ID",
        Description = "In place of the file's site, in the stations' topics.",
    };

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
            _out, _chart, _everyS, _broker, _site, _faults, _save,
        };
        _scenario.AddTo(command);
        command.SetAction(
            (parsed, cancellation) => Task.Run(() => RunAsync(parsed, terminal, cancellation), CancellationToken.None));
        return command;
    }

    /// <summary>The check may need a second run without the faults, for which Ctrl-C leaves little time.</summary>
    private static IReadOnlyList<BrokenRule> FindBrokenAfterStop(RuleCheck rules, List<string> warnings)
    {
        using var limit = new CancellationTokenSource(LongestCheckAfterStop);
        try
        {
            return rules.FindBroken(limit.Token);
        }
        catch (OperationCanceledException)
        {
            warnings.Add("The supply was low, and there was no time left to check the rules.");
            return [];
        }
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation) =>
        parsed.GetValue(_faults) is { } count
            ? TryFaults(parsed, (int)count, terminal, cancellation)
            : await RunOnceAsync(parsed, terminal, cancellation);

    private int TryFaults(ParseResult parsed, int count, Terminal terminal, CancellationToken cancellation)
    {
        Option[] forOneRun = [_out, _chart, _everyS, _broker, _site];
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

    private async Task<int> RunOnceAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        if (parsed.GetValue(_save) is not null)
        {
            throw new InputException("--save is the folder for --faults N. For the trace of one run, use --out.");
        }

        Scenario scenario = WithSite(_scenario.Read(parsed), parsed);
        BrokerAddress? broker = parsed.GetValue(_broker) is { } url ? BrokerAddress.Parse(url) : null;

        // No output may overwrite one of these.
        string?[] inputs = [scenario.Name, scenario.Network?.Path];
        string? tracePath = parsed.GetValue(_out);
        string? chartPath = parsed.GetValue(_chart);
        double everyS = ReadPeriodS(parsed, scenario);
        if (chartPath is not null)
        {
            ChartFile.Check(chartPath, [.. inputs, tracePath]);
        }

        await using OutsideBrokerRun? outside =
            broker is null ? null : await OutsideBrokerRun.ConnectAsync(scenario, broker, terminal.Note, cancellation);
        Simulator simulator = outside?.Simulator ?? new Simulator(scenario);
        using OutputFile? traceFile = tracePath is null ? null : OutputFile.Create(tracePath, inputs);
        if (traceFile is not null)
        {
            var trace = new TraceFile(traceFile.Writer);
            simulator.Every(everyS, () => trace.WriteRows(simulator));
        }

        terminal.WarnAll(LimitWarnings.Find(scenario));
        TraceChart? chart = chartPath is null ? null : new TraceChart(simulator);
        var rules = new RuleCheck(simulator);
        new ProgressNotes(terminal).Follow(simulator);
        if (outside is null)
        {
            simulator.Run(cancellation);
        }
        else
        {
            terminal.Note($"Site {scenario.Site} runs on a simulated plant for {scenario.DurationS:0.###} s "
                + $"in real time, at {broker}. Ctrl-C ends it early.");
            outside.LeftOut.ToList().ForEach(terminal.Note);
            await outside.RunAsync(cancellation);
        }

        traceFile?.Commit();
        chart?.Save(chartPath!, inputs);
        List<string> warnings = [.. outside?.Warnings ?? []];
        IReadOnlyList<BrokenRule> broken = outside is not null && cancellation.IsCancellationRequested
            ? FindBrokenAfterStop(rules, warnings)
            : rules.FindBroken(cancellation);
        var report = new SimulationReport(simulator, broken) { RunWarnings = warnings };
        report.Write(terminal, parsed.GetValue(CommonOptions.Json));
        return ExitCode.Done;
    }

    private Scenario WithSite(Scenario scenario, ParseResult parsed) => parsed.GetValue(_site) switch
    {
        null => scenario,
        var id when Topics.IsValidId(id) => scenario with { Site = id },
        _ => throw new InputException($"--site is the site's id, and {Topics.IdRule}."),
    };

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
