namespace EdgePump.Hydraulics.Quality;

/// <summary>
/// Applies a quality model's sources at nodes. With c the concentration at the node (0 at a reservoir), S the source's
/// strength times its pattern, and Q the node's outflow in L/min, the water that leaves has
/// <code>
/// concentration source   c + S at a reservoir or tank; at a junction, S is that of its external inflow
/// mass booster           c + S / Q
/// setpoint booster       the larger of S and the node's own concentration
/// flow-paced booster     c + S
/// </code>
/// In a trace, all water that leaves the traced node is marked 100 %.
/// </summary>
internal static class SourceInjection
{
    private const double TracedPct = 100;
    private const double LitresPerMinuteInM3s = 60_000;

    /// <summary>The water at a node when the run starts. A reservoir keeps it.</summary>
    public static Water InitialAt(this QualityModel model, int node)
    {
        if (model.Kind == QualityKind.Trace)
        {
            return new Water(node == model.TraceNode?.Index ? TracedPct : 0);
        }

        return new Water(model.Initial[node], model.Thm?.SourceUgL ?? 0);
    }

    /// <summary>The water that comes from outside at a junction with a negative demand.</summary>
    public static Water EnteringAt(this QualityModel model, int node, long timeS)
    {
        QualitySource? source = model.Kind == QualityKind.Chemical ? model.Sources[node] : null;
        double concentration = source is { Kind: SourceKind.Concentration } ? Strength(model, source, timeS) : 0;
        return new Water(concentration, model.Thm?.SourceUgL ?? 0);
    }

    /// <summary>The water that leaves a node, given what it holds.</summary>
    public static Water Leaving(this QualityModel model, int node, Water water, double outflowM3s, long timeS)
    {
        if (model.Kind == QualityKind.Trace && node == model.TraceNode?.Index)
        {
            return new Water(TracedPct);
        }

        QualitySource? source = model.Kind == QualityKind.Chemical ? model.Sources[node] : null;
        if (source is null || source.Strength == 0 || outflowM3s <= FlowField.NegligibleFlowM3s)
        {
            return water;
        }

        double strength = Strength(model, source, timeS);
        Node here = model.Network.Nodes[node];
        double baseValue = here is Reservoir ? 0 : water.Value;
        double concentration = source.Kind switch
        {
            SourceKind.Concentration when here is Junction => baseValue,
            SourceKind.Mass => baseValue + (strength / (outflowM3s * LitresPerMinuteInM3s)),
            SourceKind.Setpoint => Math.Max(water.Value, strength),
            _ => baseValue + strength,
        };
        return water with { Value = concentration };
    }

    private static double Strength(QualityModel model, QualitySource source, long timeS) =>
        source.Strength * (source.Pattern?.FactorIn(model.Network.Times.PatternPeriodAt(timeS)) ?? 1);
}
