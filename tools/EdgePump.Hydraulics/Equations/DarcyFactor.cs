using System.Numerics;
using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>The Darcy friction factor: Hagen-Poiseuille, Swamee-Jain, and Dunlop's cubic between them.</summary>
internal static class DarcyFactor
{
    private const double LaminarReynolds = 2000;
    private const double TurbulentReynolds = 4000;
    private const double Ln2 = 0.6931471805599453;
    private const double Ln10 = 2.302585092994046;

    /// <returns>The factor, and the power of the Reynolds number that it follows there.</returns>
    [MethodImpl(Jit.Hot)]
    public static (double Factor, double Power) At(double reynolds, double relativeRoughness)
    {
        Vector<double> factor = At(
            new Vector<double>(reynolds), new Vector<double>(relativeRoughness), out Vector<double> power);
        return (factor[0], power[0]);
    }

    [MethodImpl(Jit.Hot)]
    public static Vector<double> At(Vector<double> reynolds, Vector<double> relativeRoughness, out Vector<double> power)
    {
        Vector<double> turbulentReynolds = Vector.MaxNative(reynolds, new Vector<double>(TurbulentReynolds));
        Vector<double> viscous = VectorPower.Exp2(VectorPower.Log2(turbulentReynolds) * -0.9) * 5.74;
        Vector<double> sum = (relativeRoughness * (1 / 3.7)) + viscous;
        Vector<double> log = VectorPower.Log2(sum) * Ln2;
        Vector<double> factor = new Vector<double>(0.25 * Ln10 * Ln10) / (log * log);
        power = viscous * 1.8 / (sum * log);
        Vector<long> isSlower = Vector.LessThan(reynolds, turbulentReynolds);
        if (isSlower == Vector<long>.Zero)
        {
            return factor;
        }

        Vector<long> isLaminar = Vector.LessThanOrEqual(reynolds, new Vector<double>(LaminarReynolds));
        Vector<double> slow = Transitional(reynolds, factor, power, out Vector<double> slowPower);
        slow = Vector.ConditionalSelect(isLaminar, new Vector<double>(64) / reynolds, slow);
        power = Vector.ConditionalSelect(
            isSlower, Vector.ConditionalSelect(isLaminar, -Vector<double>.One, slowPower), power);
        return Vector.ConditionalSelect(isSlower, slow, factor);
    }

    // The cubic meets both neighbouring laws in value and in slope.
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
