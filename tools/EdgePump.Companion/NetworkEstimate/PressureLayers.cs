using EdgePump.Bursts.Pipes;
using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.Dashboard.Maps;
using EdgePump.Hydraulics;

namespace EdgePump.Companion.NetworkEstimate;

/// <summary>The pressure map: junctions in up to four classes of equal width, the lowest drawn last.</summary>
internal static class PressureLayers
{
    private static readonly (Ink Ink, MapSymbol Symbol)[] Styles =
        [(Ink.Orange, MapSymbol.Triangle), (Ink.Green, MapSymbol.Circle), (Ink.Blue, MapSymbol.Diamond),
            (Ink.Purple, MapSymbol.Cross)];

    public static IReadOnlyList<MapLayer> Of(PipeNetwork network, EstimateStatus status, Func<double, string> pressure)
    {
        if (status.Lowest is not { } lowest)
        {
            return [];
        }

        double floorM = Math.Floor(lowest.PressureM);
        double widthM = Math.Max(
            1,
            Math.Ceiling((status.Junctions.Max(junction => junction.PressureM) - floorM) / Styles.Length));
        return
        [
            MapLayers.Pipes(network),
            MapLayers.Sources(network),
            .. status
                .Junctions.GroupBy(junction =>
                    (int)Math.Clamp((junction.PressureM - floorM) / widthM, 0, Styles.Length - 1))
                .OrderByDescending(band => band.Key)
                .Select(band => new PinLayer(
                    band.Key == 0
                        ? $"Below {pressure(floorM + widthM)}"
                        : $"From {pressure(floorM + (band.Key * widthM))}",
                    Styles[band.Key].Ink,
                    Styles[band.Key].Symbol,
                    [.. band.Select(junction => Pin(junction, junction == lowest ? $"Lowest: {junction.Id}" : null))],
                    SizePx: status.Junctions.Count > 200 ? 6 : 11)),
        ];

        MapPin Pin(JunctionPressure junction, string? label) => new(
            NetworkMap.PositionOf(network.FindNode(junction.Id)!), label,
            $"{junction.Id}: {pressure(junction.PressureM)} ± {pressure(junction.StdM)}");
    }
}
