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
/// <param name="Rate20">k at 20 degrees C.</param>
public sealed record ThmFormation(double PotentialUgL, double Rate20, double Order = 1)
{
    public double TemperatureC { get; init; } = 20;

    /// <summary>The factor on the rate for each degree.</summary>
    public double TemperatureFactor { get; init; } = 1.05;

    /// <summary>In water as it enters the network.</summary>
    public double SourceUgL { get; init; }

    /// <param name="exposure">Chlorine in mg/L times hours.</param>
    public double After(double thmUgL, double exposure)
    {
        double room = PotentialUgL - thmUgL;
        double progress = Rate20 * Math.Pow(TemperatureFactor, TemperatureC - 20) * exposure;
        return room <= 0 ? thmUgL
            : Math.Abs(Order - 1) < 1e-9 ? PotentialUgL - (room * Math.Exp(-progress))
            : PotentialUgL
                - Math.Pow(Math.Max(Math.Pow(room, 1 - Order) + ((Order - 1) * progress), 0), 1 / (1 - Order));
    }
}

/// <summary>What water holds: the value that is followed, and its trihalomethanes in ug/L.</summary>
public readonly record struct Water(double Value, double ThmUgL = 0);

/// <summary>A volume of like water, or the sum of several.</summary>
internal readonly record struct Parcel(double VolumeM3, Water Water)
{
    public static Parcel operator +(Parcel one, Parcel other)
    {
        double totalM3 = one.VolumeM3 + other.VolumeM3;
        double share = totalM3 > 0 ? other.VolumeM3 / totalM3 : 0;
        return new Parcel(
            totalM3,
            new Water(
                double.Lerp(one.Water.Value, other.Water.Value, share),
                double.Lerp(one.Water.ThmUgL, other.Water.ThmUgL, share)));
    }
}
