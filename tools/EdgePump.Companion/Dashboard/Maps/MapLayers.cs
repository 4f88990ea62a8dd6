using EdgePump.Bursts;
using EdgePump.Bursts.Pipes;
using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Hydraulics;

namespace EdgePump.Companion.Dashboard.Maps;

/// <summary>The layers that every map of a network starts from.</summary>
internal static class MapLayers
{
    public static LineLayer Pipes(PipeNetwork network) =>
        new("Pipes", Ink.Grey, [.. network.Links.Select(NetworkMap.PathOf)]);

    public static PinLayer Sources(PipeNetwork network) =>
        new(
            "Source or tank",
            Ink.Grey,
            MapSymbol.Square,
            [
                .. from node in network.Nodes
                where node is not Junction
                select new MapPin(NetworkMap.PositionOf(node), Detail: $"{node}"),
            ],
            SizePx: 8);

    public static IEnumerable<SitePoint> Points(this MapLayer layer) => (layer switch
    {
        PinLayer pins => pins.Pins.Select(pin => pin.Place),
        LineLayer lines => lines.Paths.SelectMany(path => path),
        _ => ((AreaLayer)layer).Outlines.SelectMany(outline => outline),
    }).Where(point => point.IsKnown);
}
