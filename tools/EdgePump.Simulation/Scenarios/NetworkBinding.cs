using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// The ids, in the network model, of the elements that a station drives and measures. The lumped plant ignores them.
/// </summary>
public sealed record NetworkBinding
{
    /// <summary>Its pumps, in the order of its drives.</summary>
    public IReadOnlyList<string> Pumps { get; init; } = [];

    /// <summary>
    /// In place of pumps: a reservoir whose head rises by <see cref="SourceHeadM"/> times the square of the speed.
    /// </summary>
    public string? Source { get; init; }

    /// <summary>The head that <see cref="Source"/> gains at full speed.</summary>
    public double SourceHeadM { get; init; } = 100;

    /// <summary>Its control valve.</summary>
    public string? Valve { get; init; }

    /// <summary>
    /// The node of its discharge sensor; null for the outlet of the valve or the first pump, or the source.
    /// </summary>
    public string? DischargeNode { get; init; }

    /// <summary>The node at the far end of its zone.</summary>
    public string? EndNode { get; init; }

    /// <summary>The link of its flow meter; null for the flow through the valve, the pumps or the source.</summary>
    public string? FlowLink { get; init; }

    /// <summary>The tank of its level sensor.</summary>
    public string? Tank { get; init; }

    /// <summary>Where its discharge sensor would be; null if it names no such element of the network.</summary>
    internal Node? DischargeNodeIn(PipeNetwork network)
    {
        if (DischargeNode is not null)
        {
            return network.FindNode(DischargeNode);
        }

        if ((Valve ?? Pumps.ElementAtOrDefault(0)) is { } driven)
        {
            return network.FindLink(driven)?.To;
        }

        return Source is null ? null : network.FindNode(Source);
    }

    internal Node? EndNodeIn(PipeNetwork network) => EndNode is null ? null : network.FindNode(EndNode);
}
