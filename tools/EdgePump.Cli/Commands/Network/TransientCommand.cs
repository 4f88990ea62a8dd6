using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Hydraulics;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// <c>network transient</c>: opens a burst at one junction, simulates the water hammer that follows, and writes the
/// heads over time.
/// </summary>
internal sealed class TransientCommand : ICliCommand
{
    private const string HeadFile = "head.csv";
    private const double DayS = 86_400;

    private readonly Argument<string> _model = ModelArgument();
    private readonly Option<string> _out = OutFolderOption(HeadFile);
    private readonly Option<string> _map = MapOption("each junction's lowest pressure");

    private readonly Option<string> _burst =
        new("--burst") { Description = "The junction that bursts.", HelpName = "NODE", Required = true };

    private readonly NumberOption _coefficient =
        new("--coefficient", "C", "The burst's flow in m3/s is C x sqrt(pressure in m).", new(0, 100))
        {
            Required = true,
        };

    private readonly NumberOption _startS =
        new("--start-s", "S", "When the burst begins to open.", new(0, DayS)) { Required = true };

    private readonly NumberOption _openingS =
        new("--opening-s", "S", "How long it takes to open fully.", new(0, DayS)) { Required = true };

    private readonly NumberOption _durationS =
        new("--duration-s", "S", "How long to simulate.", new(0, DayS)) { Required = true };

    private readonly NumberOption _waveSpeedMs =
        new("--wave-speed", "A", "The speed of waves in every pipe, in m/s.", new(10, 2000)) { Required = true };

    private readonly NumberOption _stepS =
        new("--step-s", "S", "The time step. Default: 0.01, or less where pipes are short.", new(0.0001, 10));

    private readonly NumberOption _everyS =
        new("--every-s", "S", "The time between results, rounded to whole steps.", new(0.0001, DayS), 0.01);

    private readonly Option<string> _nodes =
        new("--nodes") { Description = "The nodes to write. Default: all.", HelpName = "ID,ID,..." };

    private readonly Option<bool> _modelDemands = new("--model-demands")
    {
        Description = "Take demands as the model gives them, instead of varying with the square root of the pressure.",
    };

    private readonly Option<bool> _regulate =
        new("--regulate") { Description = "Let PRVs, PSVs and FCVs act at once, instead of keeping their opening." };

    public CommandGroup? Group => CommandGroup.Network;

    public Command Create(Terminal terminal)
    {
        var command = new Command("transient", "Simulate the pressure waves of a burst.")
        {
            _model, _burst, _coefficient, _startS, _openingS, _durationS, _waveSpeedMs, _out,
            _stepS, _everyS, _nodes, _modelDemands, _regulate, _map,
        };
        command.SetCancellableAction((parsed, cancellation) => Run(parsed, terminal, cancellation));
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        // The solver is compiled on another thread while this one reads the model.
        _ = WarmUp.TransientAsync();
        string modelPath = parsed.GetRequiredValue(_model);
        string? mapPath = parsed.GetValue(_map);
        PipeNetwork network = ReadModel(modelPath, terminal);
        BurstTransient burst = ReadBurst(parsed, network, terminal);
        ElasticOptions options = ReadSolverOptions(parsed, network);
        int stepsPerResult = (int)Math.Max(Math.Round(_everyS.Value(parsed) / options.TimeStepS), 1);
        Node[] nodesToWrite = NodesToWrite(parsed, network);
        double resultCount = burst.DurationS / options.TimeStepS / stepsPerResult;
        ResultFile.RefuseTooManyRows(resultCount * nodesToWrite.Length, "Use --nodes or --every-s.");
        JunctionMap.Check(mapPath, network, modelPath);

        using var results = new ResultFolder(parsed.GetRequiredValue(_out), [HeadFile], modelPath);
        var extremes = new PressureExtremes(network);
        var progress = new RunProgress(terminal, burst.DurationS, cancellation);
        burst = burst with { Progress = progress.Reached };
        RunSummary summary = burst.Run(
            network,
            options,
            stepsPerResult,
            (timeS, solver) => Record(timeS, solver, nodesToWrite, results[HeadFile], extremes));
        if (mapPath is not null)
        {
            string title = $"Lowest pressure after a burst at {burst.Junction.Id}";
            JunctionMap.SavePressures(network, extremes.LowestByNodeM, title, mapPath, modelPath);
        }

        string[] files = results.Commit(mapPath);
        ShowWarnings(terminal, summary.Warnings);
        terminal.Show(new SolveReport(network, summary, extremes, files, SecondsText), parsed);
    }

    private BurstTransient ReadBurst(ParseResult parsed, PipeNetwork network, Terminal terminal)
    {
        Node node = RequireNode(network, parsed.GetRequiredValue(_burst), _burst.Name);
        if (node is not Junction junction)
        {
            throw new InputException(
                $"--burst: {node} holds its own head, so a burst there sends no wave. Choose a junction.");
        }

        double startS = _startS.Value(parsed);
        double durationS = _durationS.Value(parsed);
        if (startS >= durationS)
        {
            terminal.Warn("The burst starts after the run ends, so nothing happens.");
        }

        return new BurstTransient(junction, _coefficient.Value(parsed), startS, _openingS.Value(parsed), durationS);
    }

    private ElasticOptions ReadSolverOptions(ParseResult parsed, PipeNetwork network)
    {
        double waveSpeedMs = _waveSpeedMs.Value(parsed);
        return new ElasticOptions
        {
            WaveSpeedMs = waveSpeedMs,
            TimeStepS = parsed.GetValue(_stepS) ?? BurstTransient.SuitableStepS(network, waveSpeedMs),
            OrificeDemands = !parsed.GetValue(_modelDemands),
            HoldRegulators = !parsed.GetValue(_regulate),
        };
    }

    private Node[] NodesToWrite(ParseResult parsed, PipeNetwork network)
    {
        if (parsed.GetValue(_nodes) is not { } list)
        {
            return [.. network.Nodes];
        }

        string[] ids = list.Split(',', StringSplitOptions.TrimEntries);
        return [.. ids.Select(id => RequireNode(network, id, _nodes.Name)).Distinct()];
    }

    // The extremes cover every node, including those that are not written.
    private static void Record(
        double timeS, ElasticSolver solver, Node[] nodesToWrite, ResultFile heads, PressureExtremes extremes)
    {
        foreach (Node node in nodesToWrite)
        {
            heads.Add(timeS, node.Id, solver.HeadM(node));
        }

        foreach (Node node in solver.Network.Nodes)
        {
            extremes.Add(timeS, node, solver.PressureM(node));
        }
    }

    private static string SecondsText(double timeS) => $"{Cell.UpTo(timeS, 3)} s";
}
