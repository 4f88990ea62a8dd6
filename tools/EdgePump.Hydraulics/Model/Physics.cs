namespace EdgePump.Hydraulics;

/// <summary>
/// Constants in SI. EPANET rounds its own in feet; those are converted exactly, so that answers agree with it.
/// </summary>
internal static class Physics
{
    public const double GravityMs2 = 9.80665;
    public const double FootM = 0.3048;
    public const double CubicFootM3 = FootM * FootM * FootM;
    public const double HorsepowerKw = 0.7457;
    public const double WaterViscosityM2s = 1.1e-5 * FootM * FootM;

    /// <summary>One foot of head per cubic foot a second, in s/m2.</summary>
    public const double UsGradientUnit = FootM / CubicFootM3;

    /// <summary>The gauge pressure at which water of 20 degrees C boils at sea level.</summary>
    public const double VapourPressureM = -10.1;

    public const int SecondsPerHour = 3600;
    public const int SecondsPerDay = 86_400;

    public static double AreaM2(double diameterM) => Math.PI / 4 * diameterM * diameterM;

    /// <summary>
    /// The r of h = r q^2 for a minor loss of K velocity heads: r = 8 K / (g pi^2 D^4), where EPANET takes 8 / (g pi^2)
    /// as 0.02517 s2/ft.
    /// </summary>
    public static double MinorResistance(double velocityHeads, double diameterM) =>
        0.02517 / FootM * velocityHeads / (diameterM * diameterM * diameterM * diameterM);
}
