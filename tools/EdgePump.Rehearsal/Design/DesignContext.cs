using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;

namespace EdgePump.Rehearsal.Design;

/// <summary>
/// What the design of each station draws on: the model's day, its zones, and the sensors placed so far.
/// </summary>
internal sealed class DesignContext
{
    public DesignContext(ModelDay day)
    {
        Day = day;
        Zones = PressureZone.AllOf(day);
        Sensors = new SensorStations(day, Ids);
    }

    public ModelDay Day { get; }

    public IReadOnlyList<PressureZone> Zones { get; }

    public StationIds Ids { get; } = new();

    public SensorStations Sensors { get; }

    public PressureZone ZoneOf(Node node) => Zones.First(zone => zone.Contains(node));

    /// <summary>Whether a valve within the zone holds a flow or a pressure, and so undoes what the pumps do.</summary>
    public bool HasRegulatorIn(PressureZone zone) => Day.Network.Valves.Any(valve =>
        valve.Kind is ValveKind.FlowControl or ValveKind.PressureSustaining
        && zone.Contains(valve.From)
        && Day.States.Any(state => state.StatusOf(valve) == LinkStatus.Active));

    /// <summary>The pumps and valves that bring water into a zone in the model's day.</summary>
    public IEnumerable<Link> InletsOf(PressureZone zone) => Day.Network.Links.Where(link =>
        zone.Contains(link.To) && !zone.Contains(link.From) && Day.States.Any(state => state.FlowM3h(link) > 0));
}
