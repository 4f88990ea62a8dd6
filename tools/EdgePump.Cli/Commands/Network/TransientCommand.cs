using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Hydraulics;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

internal sealed class TransientCommand : ICliCommand
{
    private const double DayS = 86_400;
    private const double UsualIntervalS = 0.01;

    private readonly Argument<string> _model = ModelArgument();
    private readonly Option<string> _burst =
        new("--burst") { Description = "The junction that bursts.", HelpName = "NODE", Required = true };
    private readonly Option<double?> _coefficient = Number(
        "--coefficient", "C", "The burst loses C times the root of the pressure in m, in m3/s.", 0, 100,
        required: true);

    private readonly Option<double?> _startS = Number(
        "--start-s", "S", "When the burst begins to open.", 0, DayS, required: true);
    private readonly Option<double?> _openingS =
        Number("--opening-s", "S", "How long it takes to open fully.", 0, DayS, required: true);
    private readonly Option<double?> _durationS = Number(
        "--duration-s", "S", "How long to simulate.", 0, DayS, required: true);
    private readonly Option<double?> _waveSpeed =
        Number("--wave-speed", "A", "The speed of waves in every pipe, in m/s.", 10, 2000, required: true);
    private readonly Option<double?> _stepS =
        Number("--step-s", "S", "The time step. Default: 0.01, or less where pipes are short.", 0.0001, 10);
    private readonly Option<double?> _everyS =
        Number("--every-s", "S", "The time between results, in whole steps. Default: 0.01.", 0.0001, DayS);
    private readonly Option<string> _nodes =
        new("--nodes") { Description = "The nodes to write. Default: all.", HelpName = "ID,ID,..." };
    private readonly Option<bool> _modelDemands = new("--model-demands")
    {
        Description = "Draw demands as the model says, instead of by the root of the pressure.",
    };

    private readonly Option<bool> _regulate =
        new("--regulate") { Description = "Let PRVs, PSVs and FCVs act at once, instead of keeping their opening." };

    private readonly Option<string> _map = NetworkMap.MapOption("each junction's lowest pressure");
    private readonly Option<string> _out = OutOption("head.csv");

    public CommandGroup? Group => CommandGroup.Network;

    public Command Create(Terminal terminal)
    {
        var command = new Command("transient", "Simulate the pressure waves of a burst.")
        {
            _model, _burst, _coefficient, _startS, _openingS, _durationS, _waveSpeed, _out,
            _stepS, _everyS, _nodes, _modelDemands, _regulate, _map,
        };
        command.SetAction((parsed, cancellation) =>
        {
            _ = WarmUp.TransientAsync();
            Run(parsed, terminal, cancellation);
            return Task.CompletedTask;
        });
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(_model);
        string? mapPath = parsed.GetValue(_map);
        PipeNetwork network = Read(path, terminal);
        BurstTransient burst = BurstOf(parsed, network, terminal);
        ElasticOptions options = OptionsOf(parsed, network);
        int stepsPerReport = (int)
            Math.Max(Math.Round((parsed.GetValue(_everyS) ?? UsualIntervalS) / options.TimeStepS), 1);
        string[]? ids = parsed.GetValue(_nodes)?.Split(',', StringSplitOptions.TrimEntries);
        Node[] written = [.. ids?.Select(id => NodeNamed(network, id, "--nodes")).Distinct() ?? network.Nodes];
        ResultFile.RefuseTooManyRows(
            burst.DurationS / options.TimeStepS / stepsPerReport * written.Length, "Use --nodes or --every-s.");
        NetworkMap.Check(mapPath, network, path);
        using var heads = new ResultFile(parsed.GetRequiredValue(_out), "head.csv", path);
        var range = new PressureRange(network);
        burst = burst with { Progress = new RunProgress(terminal, burst.DurationS, cancellation).Reached };
        RunSummary summary =
            burst.Run(network, options, stepsPerReport, (timeS, solver) => Write(timeS, solver, written, heads, range));
        if (mapPath is not null)
        {
            using ScottPlot.Plot map = NetworkMap.Draw(
                network, range.LowestM, $"Lowest pressure after a burst at {burst.Junction.Id}", "Pressure (m)");
            ChartFile.SaveMap(map, mapPath, path);
        }

        heads.Commit();
        RunReport.Print(terminal, parsed, network, summary, range, [heads.Path, mapPath], timeS =>
            $"{Text(timeS, "0.###")} s");
    }

    private static void Write(double timeS, ElasticSolver solver, Node[] written, ResultFile heads, PressureRange range)
    {
        foreach (Node node in written)
        {
            heads.Add(timeS, node.Id, solver.HeadM(node));
        }

        foreach (Node node in solver.Network.Nodes)
        {
            range.Add(timeS, node, solver.PressureM(node));
        }
    }

    private BurstTransient BurstOf(ParseResult parsed, PipeNetwork network, Terminal terminal)
    {
        double Value(Option<double?> option) => parsed.GetValue(option).GetValueOrDefault();

        Node node = NodeNamed(network, parsed.GetRequiredValue(_burst), "--burst");
        if (Value(_startS) >= Value(_durationS))
        {
            terminal.Warn("The burst starts after the run ends, so nothing happens.");
        }

        return node is Junction junction
            ? new BurstTransient(junction, Value(_coefficient), Value(_startS), Value(_openingS), Value(_durationS))
            : throw new InputException(
                $"--burst: {node} holds its own head, so a burst there sends no wave. Choose a junction.");
    }

    private ElasticOptions OptionsOf(ParseResult parsed, PipeNetwork network)
    {
        double waveSpeedMs = parsed.GetValue(_waveSpeed).GetValueOrDefault();
        return new ElasticOptions
        {
            WaveSpeedMs = waveSpeedMs,
            TimeStepS = parsed.GetValue(_stepS) ?? BurstTransient.SuitableStepS(network, waveSpeedMs),
            OrificeDemands = !parsed.GetValue(_modelDemands),
            HoldRegulators = !parsed.GetValue(_regulate),
        };
    }
}
