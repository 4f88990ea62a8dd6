using System.Numerics;
using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The Darcy friction factor f against the Reynolds number Re and the relative roughness e / D:
/// <code>
/// laminar, Re up to 2000 (Hagen-Poiseuille):  f = 64 / Re
/// turbulent, Re from 4000 (Swamee-Jain):      f = 0.25 / log10(e / (3.7 D) + 5.74 / Re^0.9)^2
/// transitional (Dunlop):                      the cubic in Re that meets both in value and slope
/// </code>
/// Each call also gives the local exponent, power = d ln f / d ln Re, for the slope of the head loss.
/// </summary>
internal static class DarcyFactor
{
    private const double LaminarReynolds = 2000;
    private const double TurbulentReynolds = 4000;
    private const double Ln2 = 0.6931471805599453;
    private const double Ln10 = 2.302585092994046;

    /// <returns>f and d ln f / d ln Re.</returns>
    [MethodImpl(Jit.Hot)]
    public static (double Factor, double Power) At(double reynolds, double relativeRoughness)
    {
        Vector<double> factor = At(
            new Vector<double>(reynolds), new Vector<double>(relativeRoughness), out Vector<double> power);
        return (factor[0], power[0]);
    }

    /// <summary>The same for a vector of pipes.</summary>
    [MethodImpl(Jit.Hot)]
    public static Vector<double> At(Vector<double> reynolds, Vector<double> relativeRoughness, out Vector<double> power)
    {
        // Swamee-Jain. A slower flow is evaluated at Re = 4000, where the cubic ends.
        Vector<double> turbulentReynolds = Vector.MaxNative(reynolds, new Vector<double>(TurbulentReynolds));
        Vector<double> viscous = VectorPower.Exp2(VectorPower.Log2(turbulentReynolds) * -0.9) * 5.74;
        Vector<double> sum = (relativeRoughness * (1 / 3.7)) + viscous;
        Vector<double> log = VectorPower.Log2(sum) * Ln2;
        Vector<double> factor = new Vector<double>(0.25 * Ln10 * Ln10) / (log * log);
        power = viscous * 1.8 / (sum * log);
        Vector<long> isBelowTurbulent = Vector.LessThan(reynolds, turbulentReynolds);
        if (isBelowTurbulent == Vector<long>.Zero)
        {
            return factor;
        }

        Vector<long> isLaminar = Vector.LessThanOrEqual(reynolds, new Vector<double>(LaminarReynolds));
        Vector<double> slow = Transitional(reynolds, factor, power, out Vector<double> slowPower);
        slow = Vector.ConditionalSelect(isLaminar, new Vector<double>(64) / reynolds, slow);
        power = Vector.ConditionalSelect(
            isBelowTurbulent, Vector.ConditionalSelect(isLaminar, -Vector<double>.One, slowPower), power);
        return Vector.ConditionalSelect(isBelowTurbulent, slow, factor);
    }

    /// <summary>Cubic Hermite interpolation in t, from 0 at Re = 2000 to 1 at Re = 4000.</summary>
    [MethodImpl(Jit.Inline)]
    private static Vector<double> Transitional(
        Vector<double> reynolds, Vector<double> end, Vector<double> endPower, out Vector<double> power)
    {
        const double Width = TurbulentReynolds - LaminarReynolds;
        var start = new Vector<double>(64 / LaminarReynolds);
        Vector<double> startSlope = start * (-Width / LaminarReynolds);
        Vector<double> square = ((end - start) * 3) - (startSlope * 2) - (end * endPower * (Width / TurbulentReynolds));
        Vector<double> cube = end - start - startSlope - square;
        Vector<double> t = (reynolds - new Vector<double>(LaminarReynolds)) * (1 / Width);
        Vector<double> factor = start + (t * (startSlope + (t * (square + (t * cube)))));
        power = (startSlope + (t * ((square * 2) + (t * cube * 3)))) * reynolds / (factor * Width);
        return factor;
    }
}
