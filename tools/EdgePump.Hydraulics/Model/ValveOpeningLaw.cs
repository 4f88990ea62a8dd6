namespace EdgePump.Hydraulics;

/// <summary>
/// The loss coefficient K of a valve against its opening t in percent, as measured in Fukuoka's network and reported by
/// Kawamura. The head loss is K v^2 / (2 g).
/// <code>
/// t up to 13.75:  K = 165226 * 10^(-0.18 t)
/// t up to 40.8:   K =   3696 * 10^(-0.06 t)
/// above:          K =    221 * 10^(-0.03 t)
/// </code>
/// The branches change where they cross, so K is continuous and is always the largest of the three.
/// </summary>
public static class ValveOpeningLaw
{
    /// <summary>K, the loss in velocity heads.</summary>
    public static double LossCoefficient(double openingPct) => Math.Max(
        165_226 * Math.Pow(10, -0.18 * openingPct),
        Math.Max(3696 * Math.Pow(10, -0.06 * openingPct), 221 * Math.Pow(10, -0.03 * openingPct)));

    /// <summary>The opening that has this loss: 0 for a larger loss than any has, and 100 for a smaller one.</summary>
    public static double OpeningPct(double lossCoefficient)
    {
        double steepPct = Math.Log10(165_226 / lossCoefficient) / 0.18;
        double middlePct = Math.Log10(3696 / lossCoefficient) / 0.06;
        double flatPct = Math.Log10(221 / lossCoefficient) / 0.03;
        return Math.Clamp(Math.Max(steepPct, Math.Max(middlePct, flatPct)), 0, 100);
    }
}
