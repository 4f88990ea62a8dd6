using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Hydraulics;
using ScottPlot;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// A map of a network whose junctions are coloured by a value, such as the pressure. Arrays of values are indexed by
/// <see cref="Node.Index"/>.
/// </summary>
internal static class JunctionMap
{
    private const int MaxLabelledSources = 12;

    /// <summary>Refuses, before any long work, a map that could not be drawn. A null path asks for no map.</summary>
    public static void Check(string? mapPath, PipeNetwork network, string modelPath)
    {
        if (mapPath is null)
        {
            return;
        }

        ChartFile.Check(mapPath, modelPath);
        if (network.Junctions.All(junction => junction.Position is null))
        {
            throw InputException.InFile(
                modelPath, "its junctions have no [COORDINATES], so there is no map to draw. Leave out --map.");
        }
    }

    /// <summary>Draws and saves the pressures, with a ring around the lowest.</summary>
    public static void SavePressures(
        PipeNetwork network, double[] pressuresM, string title, string path, params IEnumerable<string?> inputs)
    {
        using MapChart map = Draw(network, pressuresM, title, "Pressure (m)");
        if (DrawableJunctions(network, pressuresM).MinBy(junction => pressuresM[junction.Index]) is { } lowest)
        {
            string legend = $"Lowest: {Cell.UpTo(pressuresM[lowest.Index])} m at {lowest.Id}";
            map.AddMarkers([lowest], legend, MarkerShape.OpenCircle, ChartStyle.Red, sizePx: 24);
        }

        map.Save(path, inputs);
    }

    /// <summary>Draws the values, with a ring around each of the <paramref name="ringed"/> junctions.</summary>
    public static MapChart Draw(
        PipeNetwork network,
        double[] values,
        string title,
        string scaleLabel,
        IEnumerable<Junction>? ringed = null,
        string ringLegend = "")
    {
        Junction[] junctions = DrawableJunctions(network, values);
        var dots = Array.ConvertAll(junctions, junction => (junction.Position!.Value, values[junction.Index]));

        // The dots shrink as the junctions' spacing does: with the square root of their number.
        float dotSizePx = (float)Math.Clamp(220 / Math.Sqrt(junctions.Length), 3, 16);

        var map = MapChart.Of(network, title);
        map.AddColouredDots(dots, scaleLabel, dotSizePx);
        AddSources(map, network.Reservoirs, "Reservoir", MarkerShape.FilledSquare);
        AddSources(map, network.Tanks, "Tank", MarkerShape.FilledTriangleUp);
        map.AddMarkers(ringed ?? [], ringLegend, MarkerShape.OpenCircle, ChartStyle.Red, 2 * dotSizePx);
        return map;
    }

    private static Junction[] DrawableJunctions(PipeNetwork network, double[] values) =>
        [.. network.Junctions.Where(each => each.Position is not null && double.IsFinite(values[each.Index]))];

    private static void AddSources(MapChart map, IEnumerable<Node> sources, string legend, MarkerShape shape)
    {
        Node[] placed = [.. sources.Where(source => source.Position is not null)];
        map.AddMarkers(placed, legend, shape, ChartStyle.Ink, sizePx: 13);
        if (placed.Length <= MaxLabelledSources)
        {
            foreach (Node source in placed)
            {
                map.AddLabel(source.Id, source.Position!.Value);
            }
        }
    }
}
