namespace EdgePump.Estimation.Pressure;

/// <summary>The operating conditions and prices that a <see cref="SavingsStudy"/> assumes.</summary>
/// <param name="MinPressureM">The pressure that must be kept everywhere in the zone.</param>
/// <param name="DemandRatios">The factor on the zone's base demand in each hour from midnight.</param>
public sealed record SavingsInputs(double MinPressureM, IReadOnlyList<double> DemandRatios)
{
    /// <summary>Assumed demand ratios of a town, for a zone whose own daily pattern is not known.</summary>
    public static readonly IReadOnlyList<double> TownDay =
    [
        0.42, 0.32, 0.26, 0.24, 0.26, 0.38, 0.7, 1, 0.98, 0.86, 0.76, 0.7,
        0.7, 0.66, 0.62, 0.62, 0.66, 0.76, 0.9, 0.96, 1, 0.92, 0.76, 0.58,
    ];

    /// <summary>
    /// The present, constant discharge pressure. By default it is the lowest that serves the peak hour.
    /// </summary>
    public double? FixedDischargeM { get; init; }

    /// <summary>The present leakage. If it is given, the zone's leak coefficient is fitted to it.</summary>
    public double? KnownLossM3PerDay { get; init; }

    /// <summary>False for a valve, which saves no energy by holding a lower pressure.</summary>
    public bool IsPumped { get; init; } = true;

    /// <summary>The efficiency of pump and motor together, from 0 to 1.</summary>
    public double Efficiency { get; init; } = 0.7;

    /// <summary>The pressure at the pumps' inlet.</summary>
    public double SuctionM { get; init; }

    public double PricePerKwh { get; init; }

    /// <summary>The cost of water that leaks away, without that of pumping it.</summary>
    public double PricePerM3 { get; init; }
}
