using System.CommandLine;
using EdgePump.Cli.Commands.Simulate;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Simulation.Scenarios;
using EdgePump.Simulation.Studies;

namespace EdgePump.Cli.Commands.Consensus;

/// <summary>
/// <c>edgepump consensus study</c>: runs a <see cref="ConsensusStudy"/> on a scenario file, and prints the largest draw
/// at each node and what lower setpoints would save.
/// </summary>
internal sealed class ConsensusStudyCommand : ICliCommand
{
    private readonly ScenarioOptions _scenario = new();
    private readonly Option<string> _nodes = new("--nodes")
    {
        HelpName = "ID,ID,...",
        Description = "Default: all with customers that no pump feeds.",
    };
    private readonly Option<string> _map = new("--map")
    {
        HelpName = "F",
        Description = "Draw the limits on the network, as .png or .svg.",
    };

    public CommandGroup? Group { get; } = new("consensus", "Study how stations help their neighbours.");

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "study",
            "Find the largest draw at each node, and what lower setpoints would save, with and without consensus.")
        {
            _nodes,
            _map,
        };
        _scenario.AddTo(command);
        command.SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, terminal, cancellation), cancellation));
        return command;
    }

    private static DrawLimit[] FindLimits(ConsensusStudy study, IReadOnlyList<string> nodes, Terminal terminal)
    {
        var limits = new DrawLimit[nodes.Count];
        int done = 0;
        var options = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.For(0, nodes.Count, options, index =>
        {
            limits[index] = study.LimitAt(nodes[index]);
            lock (limits)
            {
                done++;
                terminal.Note($"  node {nodes[index]} ({done} of {nodes.Count})");
            }
        });
        return limits;
    }

    private static string[] RowOf(DrawLimit limit) =>
        [limit.Node, Cell.Of(limit.WithoutM3h, 1), Cell.Of(limit.WithM3h, 1), Cell.Of(DrawLimitMap.GainPct(limit), 1)];

    private static void Print(Terminal terminal, Scenario scenario, DrawLimit[] limits, SetpointSaving saving)
    {
        terminal.Line(
            $"Largest extra draw before a pressure goes negative, simulated on the {scenario.Plant.Name()} plant:");
        terminal.Table(["node", "without_m3h", "with_m3h", "gain_pct"], limits.Select(RowOf));
        terminal.Line(
            $"At the scenario's own draws the lowest pressure is {saving.LowestWithoutM:0.00} m without "
                + $"consensus and {saving.LowestWithM:0.00} m with it.");
        terminal.Line(
            saving.LoweringM > 0
                ? $"For the same lowest pressure, every end setpoint could be {saving.LoweringM:0.00} m lower. "
                    + $"That saves {saving.EnergySavedPct:0.0} % of the energy and "
                    + $"{saving.LeakageSavedPct:0.0} % of the leakage."
                : "Consensus leaves no room to lower the setpoints here.");
        if (scenario.Plant != PlantKind.Elastic)
        {
            terminal.Note(
                "This plant has no water hammer, whose first wave no pump can stop. "
                    + "Run --plant elastic before you lower a setpoint.");
        }
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        Scenario scenario = _scenario.Read(parsed);
        var study = new ConsensusStudy(scenario, cancellation);
        string nodeList = parsed.GetValue(_nodes) ?? "";
        string[] named = nodeList.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        IReadOnlyList<string> nodes = study.NodesToStudy(named);
        string? mapPath = parsed.GetValue(_map);
        if (mapPath is not null)
        {
            ChartFile.Check(mapPath, scenario.Name, scenario.Network!.Path);
            DrawLimitMap.RequirePositions(scenario, nodes);
        }

        SetpointSaving saving = study.FindSaving();
        DrawLimit[] limits = FindLimits(study, nodes, terminal);
        if (mapPath is not null)
        {
            DrawLimitMap.Save(scenario, limits, mapPath);
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(new { Plant = scenario.Plant.Name(), Limits = limits, Saving = saving });
        }
        else
        {
            Print(terminal, scenario, limits, saving);
        }
    }
}
