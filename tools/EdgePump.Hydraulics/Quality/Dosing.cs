namespace EdgePump.Hydraulics.Quality;

/// <summary>What enters the water at nodes.</summary>
internal static class Dosing
{
    private const double TracedPct = 100, LitresPerMinuteInM3s = 60_000;

    public static Water InitialAt(this QualityModel model, int node) => model.Kind == QualityKind.Trace
        ? new Water(node == model.TraceNode?.Index ? TracedPct : 0)
        : new Water(model.Initial[node], model.Thm?.SourceUgL ?? 0);

    /// <summary>The water that comes from outside at a junction with a negative demand.</summary>
    public static Water EnteringAt(this QualityModel model, int node, long timeS) => new(
        model is { Kind: QualityKind.Chemical } && model.Sources[node] is { Kind: SourceKind.Concentration } source
            ? Strength(model, source, timeS)
            : 0,
        model.Thm?.SourceUgL ?? 0);

    /// <summary>The water that leaves a node, given what it holds.</summary>
    public static Water Leaving(this QualityModel model, int node, Water water, double outflowM3s, long timeS)
    {
        if (model.Kind != QualityKind.Chemical || model.Sources[node] is not { Strength: not 0 } source
            || outflowM3s <= FlowField.StillM3s)
        {
            return model.Kind == QualityKind.Trace && node == model.TraceNode?.Index ? new Water(TracedPct) : water;
        }

        double strength = Strength(model, source, timeS);
        Node place = model.Network.Nodes[node];
        double held = place is Reservoir ? 0 : water.Value;
        return water with
        {
            Value = source.Kind switch
            {
                SourceKind.Concentration when place is Junction => held,
                SourceKind.Mass => held + (strength / (outflowM3s * LitresPerMinuteInM3s)),
                SourceKind.Setpoint => Math.Max(water.Value, strength),
                _ => held + strength,
            },
        };
    }

    private static double Strength(QualityModel model, QualitySource source, long timeS) =>
        source.Strength * (source.Pattern?.FactorIn(model.Network.Times.PatternPeriodAt(timeS)) ?? 1);
}
