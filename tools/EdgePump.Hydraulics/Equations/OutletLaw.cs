namespace EdgePump.Hydraulics.Equations;

internal enum OutletKind
{
    Emitter,
    Demand,
    Burst,
}

/// <summary>
/// An outflow that depends on pressure: q = Coefficient (head - BaseHeadM)^Exponent, up to MaxFlowM3s.
/// </summary>
internal readonly record struct OutletLaw(
    double Coefficient,
    double BaseHeadM,
    double Exponent,
    double MaxFlowM3s = double.PositiveInfinity,
    bool IsTwoWay = false)
{
    public bool Exists => Coefficient > 0;

    /// <summary>The law in force at a junction. Where a demand has none, it is drawn in full at any pressure.</summary>
    public static OutletLaw Of(HydraulicState state, int node, OutletKind kind)
    {
        HydraulicOptions options = state.Options;
        double groundM = state.ElevationM[node];
        double demand = state.DemandM3s[node];
        return kind switch
        {
            OutletKind.Emitter => new(
                state.EmitterCoefficient[node], groundM, options.EmitterExponent, IsTwoWay: options.EmitterBackflow),
            OutletKind.Burst => new(state.BurstCoefficient[node], groundM, 0.5),
            _ when state.OrificeShare[node] > 0 => new(demand * state.OrificeShare[node], groundM, 0.5),
            _ when options.PressureDriven => new(
                demand / Power(options.RequiredPressureM - options.MinimumPressureM, options.PressureExponent),
                groundM + options.MinimumPressureM,
                options.PressureExponent,
                demand),
            _ => default,
        };
    }

    public static double DeliveredM3s(HydraulicState state, int node, double headM) =>
        Of(state, node, OutletKind.Demand) is { Exists: true } law ? law.FlowAt(headM) : state.DemandM3s[node];

    /// <summary>All that leaves a junction at a head: its demand, its emitter and its burst.</summary>
    public static double TotalM3s(HydraulicState state, int node, double headM) =>
        DeliveredM3s(state, node, headM)
        + Of(state, node, OutletKind.Emitter).FlowAt(headM)
        + Of(state, node, OutletKind.Burst).FlowAt(headM);

    public double FlowAt(double headM)
    {
        double pressureM = headM - BaseHeadM;
        if (!Exists || (pressureM <= 0 && !IsTwoWay))
        {
            return 0;
        }

        return Math.CopySign(Math.Min(Coefficient * Power(Math.Abs(pressureM), Exponent), MaxFlowM3s), pressureM);
    }

    /// <summary>
    /// The pressure that drives a flow, and its slope. Past either end of the range it rises as a steep wall.
    /// </summary>
    public (double PressureM, double Gradient) PressureAt(double flowM3s, double wallGradient, double minGradient)
    {
        if (flowM3s <= 0 && !IsTwoWay)
        {
            return (wallGradient * flowM3s, wallGradient);
        }

        if (flowM3s >= MaxFlowM3s)
        {
            return (
                Power(MaxFlowM3s / Coefficient, 1 / Exponent) + (wallGradient * (flowM3s - MaxFlowM3s)),
                wallGradient);
        }

        double size = Math.Max(Math.Abs(flowM3s), 1e-30);
        double gradient = Power(size / Coefficient, 1 / Exponent) / (Exponent * size);
        return gradient < minGradient
            ? (minGradient * flowM3s, minGradient)
            : (gradient * Exponent * flowM3s, gradient);
    }

    private static double Power(double value, double exponent) =>
        exponent == 0.5 ? Math.Sqrt(value) : exponent == 2 ? value * value : Math.Pow(value, exponent);
}
