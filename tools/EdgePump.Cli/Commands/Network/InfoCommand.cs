using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Hydraulics;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

internal sealed class InfoCommand : ICliCommand
{
    public CommandGroup? Group => CommandGroup.Network;

    public Command Create(Terminal terminal)
    {
        Argument<string> model = ModelArgument();
        var command = new Command("info", "Check a model and say what it holds.") { model };
        command.SetAction(parsed =>
        {
            Summary summary = Summarise(Read(parsed.GetRequiredValue(model), terminal));
            if (parsed.GetValue(CommonOptions.Json))
            {
                terminal.Json(summary);
            }
            else
            {
                terminal.Table(["Model", summary.Title.Split('\n')[0]], Rows(summary));
            }
        });
        return command;
    }

    private static Summary Summarise(PipeNetwork network) => new(
        network.Title,
        network.Nodes.Count,
        network.Junctions.Count(),
        network.Reservoirs.Count(),
        network.Tanks.Count(),
        network.Links.Count,
        network.Pipes.Count(),
        network.Pumps.Count(),
        network.Valves.Count(),
        network.ControlCount,
        network.RuleCount,
        Math.Round(network.Pipes.Sum(pipe => pipe.LengthM), 2),
        Math.Round(MeanDemandM3s(network) * 3600, 4),
        network.Nodes.Count(node => node.Position is not null),
        network.FileFlowUnit,
        network.Options.HeadLoss switch
        {
            HeadLossFormula.HazenWilliams => "Hazen-Williams",
            HeadLossFormula.DarcyWeisbach => "Darcy-Weisbach",
            _ => "Chezy-Manning",
        },
        network.Options.PressureDriven,
        network.Times.DurationS,
        network.Times.HydraulicStepS,
        network.ReadWarnings);

    private static double MeanDemandM3s(PipeNetwork network) => network.Options.DemandMultiplier * network.Junctions
        .SelectMany(junction => junction.Demands)
        .Sum(demand => Math.Max(demand.BaseM3s * (demand.Pattern?.MeanFactor ?? 1), 0));

    private static string[][] Rows(Summary model) =>
        [
            ["Junctions, reservoirs, tanks", $"{model.Junctions}, {model.Reservoirs}, {model.Tanks}"],
            ["Pipes, pumps, valves", $"{model.Pipes}, {model.Pumps}, {model.Valves}"],
            ["Controls, rules", $"{model.Controls}, {model.Rules}"],
            ["Length of pipe", $"{Text(model.PipeLengthM / 1000)} km"],
            [
                "Mean demand",
                $"{Text(model.MeanDemandM3h)} m3/h, {(model.PressureDriven ? "pressure-driven" : "at any pressure")}",
            ],
            ["Nodes on the map", $"{model.NodesOnMap} of {model.Nodes}"],
            ["Flow unit of the file", model.FileFlowUnit],
            ["Head loss", model.HeadLoss],
            ["Duration", model.DurationS == 0 ? "one steady state" : $"{Text(model.DurationS / 3600.0)} h"],
            ["Hydraulic step", $"{Text(model.HydraulicStepS / 60.0)} min"],
        ];

    private sealed record Summary(
        string Title,
        int Nodes,
        int Junctions,
        int Reservoirs,
        int Tanks,
        int Links,
        int Pipes,
        int Pumps,
        int Valves,
        int Controls,
        int Rules,
        double PipeLengthM,
        double MeanDemandM3h,
        int NodesOnMap,
        string FileFlowUnit,
        string HeadLoss,
        bool PressureDriven,
        long DurationS,
        long HydraulicStepS,
        IReadOnlyList<string> Warnings);
}
