namespace EdgePump.Hydraulics.Equations;

/// <summary>The outflows of a junction that can depend on its pressure.</summary>
internal enum OutflowKind
{
    Emitter,
    Demand,
    Burst,
}

/// <summary>
/// An outflow that depends on a junction's head H: q = Coefficient (H - BaseHeadM)^Exponent, up to MaxFlowM3s. With the
/// pressure p in m and the full demand D:
/// <code>
/// emitter                          q = C p^n, which may flow in as well (IsTwoWay)
/// burst                            q = C sqrt(p)
/// orifice demand                   q = D OrificeFactor sqrt(p)
/// pressure-driven demand (Wagner)  q = D ((p - p_min) / (p_required - p_min))^n, at most D
/// </code>
/// </summary>
internal readonly record struct OutflowLaw(
    double Coefficient,
    double BaseHeadM,
    double Exponent,
    double MaxFlowM3s = double.PositiveInfinity,
    bool IsTwoWay = false)
{
    private const double OrificeExponent = 0.5;

    /// <summary>Keeps the gradient finite at zero flow.</summary>
    private const double TinyFlowM3s = 1e-30;

    public bool Exists => Coefficient > 0;

    /// <summary>The law in force at a junction. Where a demand has none, it is drawn in full at any pressure.</summary>
    public static OutflowLaw Of(HydraulicState state, int node, OutflowKind kind)
    {
        HydraulicOptions options = state.Options;
        double elevationM = state.ElevationM[node];
        double demand = state.DemandM3s[node];
        return kind switch
        {
            OutflowKind.Emitter => new(
                state.EmitterCoefficient[node],
                elevationM,
                options.EmitterExponent,
                IsTwoWay: options.EmitterBackflow),
            OutflowKind.Burst => new(state.BurstCoefficient[node], elevationM, OrificeExponent),
            _ when state.OrificeFactor[node] > 0 => new(
                demand * state.OrificeFactor[node], elevationM, OrificeExponent),
            _ when options.PressureDriven => new(
                demand / Power(options.RequiredPressureM - options.MinimumPressureM, options.PressureExponent),
                elevationM + options.MinimumPressureM,
                options.PressureExponent,
                demand),
            _ => default,
        };
    }

    /// <summary>The part of a junction's demand that is met at a head.</summary>
    public static double DeliveredM3s(HydraulicState state, int node, double headM) =>
        Of(state, node, OutflowKind.Demand) is { Exists: true } law ? law.FlowAt(headM) : state.DemandM3s[node];

    /// <summary>The share of a demand that the model's own law meets at a pressure.</summary>
    public static double DeliveredShare(HydraulicOptions options, double pressureM)
    {
        if (!options.PressureDriven || pressureM >= options.RequiredPressureM)
        {
            return 1;
        }

        double rangeM = options.RequiredPressureM - options.MinimumPressureM;
        return Power(Math.Max(pressureM - options.MinimumPressureM, 0) / rangeM, options.PressureExponent);
    }

    /// <summary>All that leaves a junction at a head: its demand, its emitter and its burst.</summary>
    public static double TotalM3s(HydraulicState state, int node, double headM) =>
        DeliveredM3s(state, node, headM)
        + Of(state, node, OutflowKind.Emitter).FlowAt(headM)
        + Of(state, node, OutflowKind.Burst).FlowAt(headM);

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
    /// The inverse law: the pressure that drives a flow, and its gradient. Beyond zero and the full flow a steep linear
    /// barrier keeps Newton's method within the range.
    /// </summary>
    public (double PressureM, double Gradient) PressureAt(double flowM3s, double barrierGradient, double minGradient)
    {
        if (flowM3s <= 0 && !IsTwoWay)
        {
            return (barrierGradient * flowM3s, barrierGradient);
        }

        if (flowM3s >= MaxFlowM3s)
        {
            double fullFlowPressureM = Power(MaxFlowM3s / Coefficient, 1 / Exponent);
            return (fullFlowPressureM + (barrierGradient * (flowM3s - MaxFlowM3s)), barrierGradient);
        }

        double absFlow = Math.Max(Math.Abs(flowM3s), TinyFlowM3s);
        double gradient = Power(absFlow / Coefficient, 1 / Exponent) / (Exponent * absFlow);
        return gradient < minGradient
            ? (minGradient * flowM3s, minGradient)
            : (gradient * Exponent * flowM3s, gradient);
    }

    private static double Power(double value, double exponent) => exponent switch
    {
        0.5 => Math.Sqrt(value),
        2 => value * value,
        _ => Math.Pow(value, exponent),
    };
}
