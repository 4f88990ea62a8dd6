using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;
using EdgePump.Simulation.Studies;
using ScottPlot;

namespace EdgePump.Cli.Commands.Consensus;

/// <summary>
/// The map of <c>consensus study --map</c>. Each node that was studied is labelled with its largest draw without and
/// with consensus, and marked by whether it gains or loses.
/// </summary>
internal static class DrawLimitMap
{
    private const double NotableGainPct = 2;
    private const float MarkerPx = 11;

    /// <summary>By how much consensus raises the largest draw.</summary>
    public static double GainPct(DrawLimit limit) => 100 * ((limit.WithM3h / limit.WithoutM3h) - 1);

    /// <summary>Refuses nodes that cannot be drawn, before the long study starts.</summary>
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
        using var map = MapChart.Of(network, "Largest draw in m³/h, without and with consensus (simulated)");
        void Mark(Func<double, bool> hasGain, string legend, MarkerShape shape, Color colour)
        {
            IEnumerable<DrawLimit> matching = limits.Where(limit => hasGain(GainPct(limit)));
            map.AddMarkers(matching.Select(limit => network.FindNode(limit.Node)), legend, shape, colour, MarkerPx);
        }

        string gains = $"Gains {NotableGainPct} % or more";
        Mark(pct => pct >= NotableGainPct, gains, MarkerShape.FilledTriangleUp, ChartStyle.Green);
        Mark(pct => !(Math.Abs(pct) >= NotableGainPct), "About the same", MarkerShape.FilledCircle, ChartStyle.Blue);
        Mark(pct => pct <= -NotableGainPct, "Loses", MarkerShape.FilledTriangleDown, ChartStyle.Red);
        IEnumerable<Node?> stations = scenario.Stations.Select(station => PumpNode(network, station.Binding));
        map.AddMarkers(stations, "Pump station", MarkerShape.FilledSquare, ChartStyle.Ink, MarkerPx);
        foreach (DrawLimit limit in limits)
        {
            string label = $"{limit.Node}\n{Cell.Of(limit.WithoutM3h, 0)} to {Cell.Of(limit.WithM3h, 0)}";
            map.AddLabel(label, network.FindNode(limit.Node)!.Position!.Value);
        }

        map.Save(path, scenario.Name, scenario.Network.Path);
    }

    private static Node? PumpNode(PipeNetwork network, NetworkBinding binding) => binding switch
    {
        { Source: { } source } => network.FindNode(source),
        { Pumps: [var firstPump, ..] } => network.FindLink(firstPump)?.To,
        _ => null,
    };
}
