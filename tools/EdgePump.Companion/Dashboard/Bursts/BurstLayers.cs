using EdgePump.Bursts;
using EdgePump.Bursts.Pipes;
using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.Dashboard.Maps;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Stations;
using EdgePump.Hydraulics;

namespace EdgePump.Companion.Dashboard.Bursts;

/// <summary>
/// Builds the layers of the map page: the network, the stations, and a burst's suspect pipes or region.
/// </summary>
internal sealed class BurstLayers(BurstSite site, FleetState fleet)
{
    private const double CloseUpMarginShare = 0.06;
    private const int MaxNamedSuspects = 3;

    public IEnumerable<MapLayer> Network =>
        site.Network is { } network ? [MapLayers.Pipes(network), MapLayers.Sources(network)] : [];

    /// <summary>
    /// The ids of the stations on the map that are not online, as one string that is easy to compare.
    /// </summary>
    public string OfflineStations =>
        string.Join(' ', site.Sensors.Select(StationOf).Where(id => fleet.Find(id)?.Link != StationLink.Online));

    public IEnumerable<MapLayer> Stations()
    {
        ILookup<bool, Sensor> byIsOnline = site.Sensors.ToLookup(sensor =>
            fleet.Find(StationOf(sensor))?.Link == StationLink.Online);
        ILookup<bool, Sensor> byIsDischarge =
            byIsOnline[true].ToLookup(sensor => SensorIds.Split(sensor.Id).Sensor == SensorIds.Discharge);
        return
        [
            new PinLayer("Known draw", Ink.Green, MapSymbol.Diamond, [.. site.KnownDraws.Select(Pin)], 9),
            new PinLayer("Pump or valve station", Ink.Blue, MapSymbol.Square, [.. byIsDischarge[true].Select(Pin)], 13),
            new PinLayer("Sensor", Ink.Blue, MapSymbol.Circle, [.. byIsDischarge[false].Select(Pin)], 10),
            new PinLayer("Not online", Ink.Orange, MapSymbol.Triangle, [.. byIsOnline[false].Select(Pin)], 13),
        ];
    }

    /// <summary>With a network, the region is only a strip around the suspect pipes, so it is left out.</summary>
    public MapLayer Suspects(BurstPlace place)
    {
        List<Link> links = SuspectLinks(place);
        return links.Count > 0
            ? new LineLayer("Suspect pipes", Ink.Red, [.. links.Select(NetworkMap.PathOf)], WidthPx: 5)
            : new AreaLayer("Burst region", Ink.Red, place.Outlines);
    }

    /// <summary>The likeliest pipes and their ends are named at every zoom.</summary>
    public IEnumerable<MapLayer> Names(BurstPlace? place) =>
        site.Network is { } network ? [MapLayers.Names(network, [.. SuspectLinks(place).Take(MaxNamedSuspects)])] : [];

    public static PinLayer Best(BurstPlace place)
    {
        string name = place.LikelierPipe is null ? "Most likely place" : "Best-fitting point";
        return new PinLayer(name, Ink.Red, MapSymbol.Diamond, [new MapPin(place.Best)], 17);
    }

    /// <summary>The view around the suspect pipes or region, with a margin in proportion to the whole site.</summary>
    public MapBounds? CloseUp(BurstPlace place)
    {
        List<SitePoint> suspects = [.. Suspects(place).Points()];
        if (suspects.Count == 0)
        {
            return null;
        }

        IEnumerable<SitePoint> sensors = Stations().SelectMany(layer => layer.Points());
        double siteDiagonalM = MapBounds.Around([.. suspects, .. sensors]).DiagonalM;
        return MapBounds.Around(suspects).Widened(siteDiagonalM * CloseUpMarginShare);
    }

    private static string StationOf(Sensor sensor) => SensorIds.Split(sensor.Id).Station;

    private List<Link> SuspectLinks(BurstPlace? place) =>
        [.. (place?.Pipes ?? []).Select(pipe => site.Network?.FindLink(pipe.Link)).OfType<Link>()];

    private MapPin Pin(Sensor sensor) =>
        new(Place(sensor.Position, sensor.Node), fleet.Find(StationOf(sensor))?.Name ?? sensor.Id, sensor.Id);

    private MapPin Pin(KnownDraw draw) => new(Place(draw.Position, draw.Node), draw.Name);

    private SitePoint Place(SitePoint position, string? node) =>
        !position.IsKnown && node is not null && site.Network?.FindNode(node) is { } found
            ? NetworkMap.PositionOf(found)
            : position;
}
