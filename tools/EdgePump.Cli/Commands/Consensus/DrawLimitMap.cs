using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;
using EdgePump.Simulation.Studies;
using ScottPlot;

namespace EdgePump.Cli.Commands.Consensus;

internal static class DrawLimitMap
{
    private const double NotableGainPct = 2;

    public static double GainPct(DrawLimit limit) => 100 * ((limit.WithM3h / limit.WithoutM3h) - 1);

    public static void RequirePositions(Scenario scenario, IEnumerable<string> nodes)
    {
        if (nodes.FirstOrDefault(id => scenario.Network!.Model.FindNode(id)!.Position is null) is { } unplaced)
        {
            throw InputException.InFile(
                scenario.Network!.Path ?? scenario.Name,
                $"node '{unplaced}' has no [COORDINATES], so --map cannot draw it.");
        }
    }

    public static void Save(Scenario scenario, IReadOnlyList<DrawLimit> limits, string path)
    {
        PipeNetwork network = scenario.Network!.Model;
        using Plot plot = ChartStyle.CreateMap(
            "Largest draw in m³/h, without and with consensus (simulated)", "East", "North");
        foreach (Link link in network.Links)
        {
            if (link is { From.Position: { } from, To.Position: { } to })
            {
                plot.Add.Line(from.X, from.Y, to.X, to.Y).Color = ChartStyle.Muted;
            }
        }

        IEnumerable<Node?> NodesOf(Func<double, bool> gains) =>
            limits.Where(limit => gains(GainPct(limit))).Select(limit => network.FindNode(limit.Node));
        Mark(
            plot,
            NodesOf(pct => pct >= NotableGainPct),
            MarkerShape.FilledTriangleUp,
            ChartStyle.Green,
            $"Gains {NotableGainPct} % or more");
        Mark(
            plot, NodesOf(pct => !(Math.Abs(pct) >= NotableGainPct)), MarkerShape.FilledCircle, ChartStyle.Blue,
            "About the same");
        Mark(plot, NodesOf(pct => pct <= -NotableGainPct), MarkerShape.FilledTriangleDown, ChartStyle.Red, "Loses");
        Mark(
            plot,
            scenario.Stations.Select(station => PumpNode(network, station.Binding)),
            MarkerShape.FilledSquare,
            ChartStyle.Ink,
            "Pump station");
        foreach (DrawLimit limit in limits)
        {
            MapPoint at = network.FindNode(limit.Node)!.Position!.Value;
            ChartStyle.Label(
                plot, $"{limit.Node}\n{Cell.Of(limit.WithoutM3h, 0)} to {Cell.Of(limit.WithM3h, 0)}", at.X, at.Y);
        }

        ChartFile.SaveMap(plot, path, scenario.Name, scenario.Network.Path);
    }

    private static Node? PumpNode(PipeNetwork network, NetworkBinding binding) =>
        binding.Source is { } source ? network.FindNode(source)
        : binding.Pumps is [var pump, ..] ? network.FindLink(pump)?.To
        : null;

    private static void Mark(Plot plot, IEnumerable<Node?> nodes, MarkerShape shape, Color color, string legend)
    {
        Coordinates[] places =
        [
            .. nodes.Select(node => node?.Position).OfType<MapPoint>().Select(at => new Coordinates(at.X, at.Y)),
        ];
        if (places.Length > 0)
        {
            var markers = plot.Add.ScatterPoints(places, color);
            markers.MarkerShape = shape;
            markers.MarkerSize = 11;
            markers.LegendText = legend;
        }
    }
}
