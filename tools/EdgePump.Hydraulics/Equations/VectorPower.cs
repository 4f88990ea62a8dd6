using System.Numerics;
using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// Fast vector powers of positive, normal numbers, good to about twelve digits: x^y = 2^(y log2 x).
/// <code>
/// log2 x = e + (2 / ln 2) (s + s^3/3 + ... + s^13/13)   for x = m 2^e and s = (m - 1) / (m + 1)
/// 2^y    = 2^k (1 + r + r^2/2! + ... + r^10/10!)        for k = round(y) and r = (y - k) ln 2
/// </code>
/// The power is the largest cost of a Hazen-Williams solve. The runtime's vector Exp and Log also handle every special
/// value, which makes them slower to run and to compile.
/// </summary>
internal static class VectorPower
{
    /// <summary>The layout of an IEEE 754 double, and the bit patterns of 1 and sqrt(1/2).</summary>
    private const int FractionBits = 52;
    private const int ExponentBias = 1023;
    private const long OneBits = 0x3FF0000000000000;
    private const long RootHalfBits = 0x3FE6A09E667F3BCD;
    private const double TwoToThe52 = 4503599627370496;
    private const double Ln2 = 0.6931471805599453;

    /// <summary>Replaces each value x by max(|x|, 1e-30)^exponent, for an exponent between 0 and 1.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Raise(Span<Vector<double>> values, double exponent)
    {
        // Two short loops let the processor overlap more elements than one long one.
        foreach (ref Vector<double> value in values)
        {
            value = Log2(Vector.MaxNative(Vector.Abs(value), new Vector<double>(1e-30))) * exponent;
        }

        foreach (ref Vector<double> value in values)
        {
            value = Exp2(value);
        }
    }

    // The exponent e is chosen so that m lies between sqrt(1/2) and sqrt(2), where the series converges fast.
    [MethodImpl(Jit.Inline)]
    public static Vector<double> Log2(Vector<double> x)
    {
        Vector<long> bits = Vector.AsVectorInt64(x);
        Vector<long> biased = (bits + new Vector<long>(OneBits - RootHalfBits)) >>> FractionBits;
        Vector<double> e =
            (Vector.AsVectorDouble(biased) | new Vector<double>(TwoToThe52))
            - new Vector<double>(TwoToThe52 + ExponentBias);
        Vector<double> m = Vector.AsVectorDouble(bits - (biased << FractionBits) + new Vector<long>(OneBits));
        Vector<double> s = (m - Vector<double>.One) / (m + Vector<double>.One);
        Vector<double> s2 = s * s;
        Vector<double> series = Horner(new Vector<double>(1.0 / 13), s2, 1.0 / 11);
        series = Horner(series, s2, 1.0 / 9);
        series = Horner(series, s2, 1.0 / 7);
        series = Horner(series, s2, 1.0 / 5);
        series = Horner(series, s2, 1.0 / 3);
        series = Horner(series, s2, 1);
        return Vector.MultiplyAddEstimate(series, s * (2 / Ln2), e);
    }

    // Adding 1.5 * 2^52 rounds y to a whole number and leaves that number in the low bits.
    [MethodImpl(Jit.Inline)]
    public static Vector<double> Exp2(Vector<double> y)
    {
        var rounder = new Vector<double>(1.5 * TwoToThe52);
        Vector<double> whole = y + rounder;
        Vector<double> r = (y - (whole - rounder)) * Ln2;
        Vector<double> series = Horner(new Vector<double>(1.0 / 3628800), r, 1.0 / 362880);
        series = Horner(series, r, 1.0 / 40320);
        series = Horner(series, r, 1.0 / 5040);
        series = Horner(series, r, 1.0 / 720);
        series = Horner(series, r, 1.0 / 120);
        series = Horner(series, r, 1.0 / 24);
        series = Horner(series, r, 1.0 / 6);
        series = Horner(series, r, 0.5);
        series = Horner(series, r, 1);
        series = Horner(series, r, 1);

        // Adding k to the exponent bits multiplies by 2^k.
        return Vector.AsVectorDouble(Vector.AsVectorInt64(series) + (Vector.AsVectorInt64(whole) << FractionBits));
    }

    /// <summary>One step of Horner's rule: sum x + coefficient.</summary>
    [MethodImpl(Jit.Inline)]
    private static Vector<double> Horner(Vector<double> sum, Vector<double> x, double coefficient) =>
        Vector.MultiplyAddEstimate(sum, x, new Vector<double>(coefficient));
}
