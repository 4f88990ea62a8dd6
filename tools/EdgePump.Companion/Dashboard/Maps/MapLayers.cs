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

    public static PinLayer Sources(PipeNetwork network)
    {
        IEnumerable<MapPin> pins = network.Nodes
            .Where(node => node is not Junction)
            .Select(node => new MapPin(NetworkMap.PositionOf(node), Detail: $"{node}"));
        return new PinLayer("Source or tank", Ink.Grey, MapSymbol.Square, [.. pins], SizePx: 8);
    }

    /// <summary>All of the layer's points that have coordinates.</summary>
    public static IEnumerable<SitePoint> Points(this MapLayer layer)
    {
        IEnumerable<SitePoint> points = layer switch
        {
            PinLayer pins => pins.Pins.Select(pin => pin.Place),
            LineLayer lines => lines.Paths.SelectMany(path => path),
            _ => ((AreaLayer)layer).Outlines.SelectMany(outline => outline),
        };
        return points.Where(point => point.IsKnown);
    }
}
