namespace EdgePump.Hydraulics.Quality;

/// <summary>Kanoh's first-order decay of chlorine, at the rate <c>exp(KD * diameter in m + K0)</c> a day.</summary>
public sealed record ChlorineDecay(double K0, double KD = 0)
{
    public double RatePerS(double diameterM) => Math.Exp((KD * diameterM) + K0) / Physics.SecondsPerDay;
}

/// <summary>
/// Kanoh's formation of trihalomethanes, <c>dT/dt = k Cl (FP - T)^q</c>, with T in ug/L, Cl in mg/L and t in hours.
/// The constants hold for one pH.
/// </summary>
/// <param name="PotentialUgL">FP, the formation potential that T tends to.</param>
/// <param name="Rate20">k at 20 degrees C.</param>
/// <param name="Order">The exponent q.</param>
public sealed record ThmFormation(double PotentialUgL, double Rate20, double Order = 1)
{
    public double TemperatureC { get; init; } = 20;

    /// <summary>The factor on the rate for each degree.</summary>
    public double TemperatureFactor { get; init; } = 1.05;

    /// <summary>In water as it enters the network.</summary>
    public double SourceUgL { get; init; }

    /// <summary>The trihalomethanes after an exposure to chlorine: the rate law, integrated exactly.</summary>
    /// <param name="thmUgL">T at the start.</param>
    /// <param name="exposure">The integral of the chlorine over time, in mg/L times hours.</param>
    public double After(double thmUgL, double exposure)
    {
        double remainingUgL = PotentialUgL - thmUgL;
        double progress = Rate20 * Math.Pow(TemperatureFactor, TemperatureC - 20) * exposure;
        if (remainingUgL <= 0)
        {
            return thmUgL;
        }

        // First order: FP - T falls exponentially.
        if (Math.Abs(Order - 1) < 1e-9)
        {
            return PotentialUgL - (remainingUgL * Math.Exp(-progress));
        }

        // Any other order: (FP - T)^(1 - q) changes linearly.
        double transformed = Math.Pow(remainingUgL, 1 - Order) + ((Order - 1) * progress);
        return PotentialUgL - Math.Pow(Math.Max(transformed, 0), 1 / (1 - Order));
    }
}
