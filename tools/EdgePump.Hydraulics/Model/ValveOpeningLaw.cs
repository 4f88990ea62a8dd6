namespace EdgePump.Hydraulics;

/// <summary>
/// The loss of a valve against its opening, as measured in Fukuoka's network and reported by Kawamura.
/// </summary>
public static class ValveOpeningLaw
{
    /// <summary>
    /// The loss in velocity heads. It falls along three exponentials, which meet at 13.75 and 40.8 % open.
    /// </summary>
    public static double LossCoefficient(double openingPct) => Math.Max(
        165_226 * Math.Pow(10, -0.18 * openingPct),
        Math.Max(3696 * Math.Pow(10, -0.06 * openingPct), 221 * Math.Pow(10, -0.03 * openingPct)));
}
