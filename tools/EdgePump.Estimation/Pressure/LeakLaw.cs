namespace EdgePump.Estimation.Pressure;

/// <summary>
/// The power law of leakage: <c>Coefficient * pressure^Exponent</c> in m3/s, with the pressure in m. The exponent is
/// also known as N1.
/// </summary>
public sealed record LeakLaw(double Coefficient, double Exponent = LeakLaw.UsualExponent)
{
    /// <summary>The exponent that is assumed where none has been measured.</summary>
    public const double UsualExponent = 1.15;

    /// <summary>The leakage at a pressure. There is none below zero pressure.</summary>
    public double FlowM3h(double pressureM) => 3600 * Coefficient * Math.Pow(Math.Max(0, pressureM), Exponent);

    /// <summary>
    /// The share of a day's leakage that remains when the pressure is lowered by <paramref name="cutM"/> for some
    /// hours:
    /// <c>(24 - hours + hours ((pressure - cut) / pressure)^exponent) / 24</c>.
    /// </summary>
    public static double ShareLeft(double pressureM, double cutM, double hours, double exponent = UsualExponent)
    {
        double pressureRatio = Math.Max(0, pressureM - cutM) / pressureM;
        return (24 - hours + (hours * Math.Pow(pressureRatio, exponent))) / 24;
    }
}
