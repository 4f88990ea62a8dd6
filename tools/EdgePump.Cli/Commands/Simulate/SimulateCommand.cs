using System.CommandLine;
using System.Diagnostics;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Simulation;
using EdgePump.Simulation.Results;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Simulate;

internal sealed class SimulateCommand : ICliCommand
{
    private const double MostTraceRows = 50e6;
    private const double ProgressEveryS = 5;

    private readonly ScenarioOptions _scenario = new();
    private readonly Option<string> _out = new("--out") { HelpName = "TRACE.csv", Description = "Write the plant's true values." };
    private readonly Option<string> _chart = new("--chart") { HelpName = "OUT", Description = "Draw them, as .png or .svg." };
    private readonly Option<double> _everyS = new("--every-s")
    {
        HelpName = "S",
        Description = "Time between rows of the trace.",
        DefaultValueFactory = _ => 1,
    };

    public CommandGroup? Group => null;

    public Command Create(Terminal terminal)
    {
        var command = new Command("simulate", "Run a scenario file with the real station code on a simulated plant.")
        {
            _out, _chart, _everyS,
        };
        _scenario.AddTo(command);
        command.SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, terminal, cancellation), CancellationToken.None));
        return command;
    }

    private static void ShowProgress(Simulator simulator, Terminal terminal)
    {
        var quiet = Stopwatch.StartNew();
        simulator.Every(10, () =>
        {
            if (quiet.Elapsed.TotalSeconds > ProgressEveryS)
            {
                terminal.Note($"Simulated {simulator.NowS:0} of {simulator.Scenario.DurationS:0} s.");
                quiet.Restart();
            }
        });
    }

    private int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        Scenario scenario = _scenario.Read(parsed);
        string?[] inputs = [scenario.Name, scenario.Network?.Path];
        (string? tracePath, string? chartPath) = (parsed.GetValue(_out), parsed.GetValue(_chart));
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
        ShowProgress(simulator, terminal);
        simulator.Run(cancellation);
        traceFile?.Commit();
        chart?.Save(chartPath!, inputs);
        new RunReport(simulator).Write(terminal, parsed.GetValue(CommonOptions.Json));
        return ExitCode.Done;
    }

    private double ReadPeriodS(ParseResult parsed, Scenario scenario) => parsed.GetValue(_everyS) switch
    {
        not (>= 0.001 and <= 86_400) => throw new InputException("--every-s must be from 0.001 to 86400."),
        var everyS when parsed.GetValue(_out) is not null
            && scenario.DurationS / everyS * scenario.Stations.Count > MostTraceRows =>
            throw new InputException(
                $"The trace would have more than {MostTraceRows:N0} rows. Raise --every-s, or leave out --out."),
        var everyS => everyS,
    };
}
