using EdgePump.Cli.Output;
using EdgePump.Hydraulics;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

/// <summary>The result of <c>network info</c>: what a model holds, its size, and its main settings.</summary>
internal sealed class InfoReport(PipeNetwork network) : ICommandReport
{
    private double PipeLengthM => network.Pipes.Sum(pipe => pipe.LengthM);

    private int NodesOnMap => network.Nodes.Count(node => node.Position is not null);

    private string HeadLossName => network.Options.HeadLoss switch
    {
        HeadLossFormula.HazenWilliams => "Hazen-Williams",
        HeadLossFormula.DarcyWeisbach => "Darcy-Weisbach",
        _ => "Chezy-Manning",
    };

    public object ToJson() => new
    {
        network.Title,
        Nodes = network.Nodes.Count,
        Junctions = network.Junctions.Count(),
        Reservoirs = network.Reservoirs.Count(),
        Tanks = network.Tanks.Count(),
        Links = network.Links.Count,
        Pipes = network.Pipes.Count(),
        Pumps = network.Pumps.Count(),
        Valves = network.Valves.Count(),
        Controls = network.ControlCount,
        Rules = network.RuleCount,
        PipeLengthM = Math.Round(PipeLengthM, 2),
        MeanDemandM3h = Math.Round(MeanDemandM3h(), 4),
        NodesOnMap,
        network.FileFlowUnit,
        HeadLoss = HeadLossName,
        network.Options.PressureDriven,
        network.Times.DurationS,
        network.Times.HydraulicStepS,
        Warnings = network.ReadWarnings,
    };

    public void Print(Terminal terminal)
    {
        string nodes = $"{network.Junctions.Count()}, {network.Reservoirs.Count()}, {network.Tanks.Count()}";
        string links = $"{network.Pipes.Count()}, {network.Pumps.Count()}, {network.Valves.Count()}";
        string demandModel = network.Options.PressureDriven ? "pressure-driven" : "demand-driven";
        double durationH = (double)network.Times.DurationS / SecondsPerHour;
        terminal.Table(
            ["Model", network.Title.Split('\n')[0]],
            [
                ["Junctions, reservoirs, tanks", nodes],
                ["Pipes, pumps, valves", links],
                ["Controls, rules", $"{network.ControlCount}, {network.RuleCount}"],
                ["Length of pipe", $"{Cell.UpTo(PipeLengthM / 1000)} km"],
                ["Mean demand", $"{Cell.UpTo(MeanDemandM3h())} m3/h, {demandModel}"],
                ["Nodes on the map", $"{NodesOnMap} of {network.Nodes.Count}"],
                ["Flow unit of the file", network.FileFlowUnit],
                ["Head loss", HeadLossName],
                ["Duration", durationH == 0 ? "one steady state" : $"{Cell.UpTo(durationH)} h"],
                ["Hydraulic step", $"{Cell.UpTo(network.Times.HydraulicStepS / 60.0)} min"],
            ]);
    }

    // A negative demand is an inflow, so it is left out.
    private double MeanDemandM3h()
    {
        double totalM3s = network.Junctions
            .SelectMany(junction => junction.Demands)
            .Sum(demand => Math.Max(demand.BaseM3s * (demand.Pattern?.MeanFactor ?? 1), 0));
        return network.Options.DemandMultiplier * totalM3s * SecondsPerHour;
    }
}
