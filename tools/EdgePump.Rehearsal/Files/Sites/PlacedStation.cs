using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files.Sites;

/// <summary>A station of a design, with the elements of the model that it drives and measures.</summary>
internal sealed class PlacedStation
{
    public PlacedStation(Scenario design, StationSpec spec)
    {
        PipeNetwork network = design.Network!.Model;
        NetworkBinding binding = spec.Binding;
        Link? LinkOf(string? id) => id is null ? null : network.FindLink(id);

        Spec = spec;
        Settings = design.SettingsOf(spec);
        Pumps = [.. binding.Pumps.Select(LinkOf).OfType<Pump>()];
        Valve = LinkOf(binding.Valve) as Valve;
        DischargeGauge = Settings.Has(Signal.Discharge) ? binding.DischargeNodeIn(network) : null;
        EndGauge = Settings.Has(Signal.End) ? binding.EndNodeIn(network) : null;

        // A suction reading counts from the outlet's elevation, which must then be the inlet's too.
        bool isPumpLevel = FirstPump?.From.ElevationM == FirstPump?.To.ElevationM;
        SuctionGauge = Settings.Has(Signal.Suction) && isPumpLevel ? FirstPump?.From : null;
        Tank = binding.Tank is null ? null : network.FindNode(binding.Tank) as Tank;
        if (Settings.Has(Signal.Flow))
        {
            MeteredLinks = (LinkOf(binding.FlowLink) ?? Valve) is { } link ? [link] : [.. Pumps];
        }
    }

    public string Id => Spec.Id;

    public StationSpec Spec { get; }

    public Settings Settings { get; }

    /// <summary>In the order of its drives.</summary>
    public IReadOnlyList<Pump> Pumps { get; }

    public Valve? Valve { get; }

    /// <summary>Whether it moves the pilot of a reducing valve, and not a valve's stem.</summary>
    public bool HasPilot => Settings.HasPilot && Valve is { Kind: ValveKind.PressureReducing };

    /// <summary>The node of its own discharge sensor, if it has one.</summary>
    public Node? DischargeGauge { get; }

    public Node? EndGauge { get; }

    public Node? SuctionGauge { get; }

    /// <summary>The tank that it fills or measures.</summary>
    public Tank? Tank { get; }

    /// <summary>The tank whose level it measures itself.</summary>
    public Tank? GaugedTank => Settings.Has(Signal.Level) ? Tank : null;

    /// <summary>The links whose summed flow its meter reads. Empty without a meter.</summary>
    public IReadOnlyList<Link> MeteredLinks { get; } = [];

    /// <summary>The stations whose readings it controls by.</summary>
    public IEnumerable<string> Neighbours
    {
        get
        {
            NeighbourList helped = Settings.Neighbours;
            string[] sources = [Settings.Text(ParameterId.EndSource), Settings.Text(ParameterId.LevelSource)];
            return sources
                .Concat(Enumerable.Range(0, helped.Count).Select(helped.Id))
                .Where(id => id.Length > 0)
                .Distinct();
        }
    }

    /// <summary>What the dashboard calls it: its equipment in the model's own ids, such as "Valve PRV-1".</summary>
    public string Name => this switch
    {
        { Spec.Name: { } given } => given,
        { Valve: { } valve } => $"Valve {valve.Id}",
        { Pumps: [var only] } => $"Pump {only.Id}",
        { Pumps.Count: > 1 } => $"Pumps {string.Join(", ", Pumps.Select(pump => pump.Id))}",
        { GaugedTank: { } tank } => $"Tank {tank.Id}",
        { EndGauge: { } node } => $"Sensor {node.Id}",
        { MeteredLinks: [var link] } => $"Meter {link.Id}",
        _ => Id,
    };

    private Pump? FirstPump => Pumps.Count > 0 ? Pumps[0] : null;
}
