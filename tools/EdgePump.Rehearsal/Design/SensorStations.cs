using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Design;

/// <summary>The stations of a design that only measure: at most one at each node.</summary>
internal sealed class SensorStations(ModelDay day, StationIds ids)
{
    // Water hammer may raise the pressure by this much.
    private const double SurgeM = 15;

    private static readonly SettingsLayer Measures =
        SettingsLayer.Of(("control.mode", "sensor"), ("discharge.channel", 0));

    private readonly OrderedDictionary<Node, StationSpec> _byNode = [];

    public IEnumerable<StationSpec> All => _byNode.Values;

    /// <summary>The customer of a zone whose pressure falls lowest in the model's day; null if it has none.</summary>
    public Junction? CriticalPointOf(PressureZone zone) => zone.Customers.Where(CanMeasure).MinBy(day.LowestPressureM);

    public bool CanMeasure(Junction node) => day.LowestPressureM(node) >= Instruments.LeastPressureM;

    /// <summary>Puts a level sensor on the tank, unless it has one, and returns its station's id.</summary>
    public string At(Tank tank) => Add(tank, "tank", new NetworkBinding { Tank = tank.Id }, Measures.With(
        ("level.channel", 1),
        ("level.range_m", Instruments.PressureRangeM(tank.MaxLevelM))));

    /// <summary>Puts a pressure sensor on the junction, unless it has one, and returns its station's id.</summary>
    /// <param name="kind">What the station is for, as the first word of its id.</param>
    public string At(Junction node, string kind) => Add(
        node,
        kind,
        new NetworkBinding { EndNode = node.Id },
        Measures.With(
            ("end.channel", 1),
            ("end.range_m", Instruments.PressureRangeM(day.HighestPressureM(node) + SurgeM))));

    /// <summary>Puts a meter on the only pipe that leaves a reservoir, unless water ever runs back in it.</summary>
    public void MeterOutletOf(Reservoir source)
    {
        Link[] links = [.. day.Network.Links.Where(link => link.From == source || link.To == source)];
        if (links is [Pipe outlet] && outlet.From == source && day.States.All(state => state.FlowM3h(outlet) >= 0))
        {
            double highestM3h = day.States.Max(state => state.FlowM3h(outlet));
            Add(source, "meter", new NetworkBinding { FlowLink = outlet.Id }, Measures.WithFlowMeter(highestM3h));
        }
    }

    private string Add(Node node, string kind, NetworkBinding binding, SettingsLayer settings)
    {
        if (!_byNode.TryGetValue(node, out StationSpec? station))
        {
            station = new StationSpec(ids.Next(kind, node.Id)) { Binding = binding, Settings = settings };
            _byNode[node] = station;
        }

        return station.Id;
    }
}
