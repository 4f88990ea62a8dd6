using System.Numerics;
using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// Powers of positive, normal numbers to twelve digits. The runtime's vector Exp and Log also handle every special
/// value, which makes them slower to run and to compile, and this is the largest cost of a Hazen-Williams solve.
/// </summary>
internal static class VectorPower
{
    private const int FractionBits = 52;
    private const long OneBits = 0x3FF0000000000000;
    private const long RootHalfBits = 0x3FE6A09E667F3BCD;
    private const double TwoToThe52 = 4503599627370496;
    private const double Ln2 = 0.6931471805599453;

    /// <summary>Replaces each value by its size, at least 1e-30, to a power between 0 and 1.</summary>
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

    // x = m 2^e with m within a factor of root two of 1, and ln m = 2 artanh((m - 1) / (m + 1)).
    [MethodImpl(Jit.Inline)]
    public static Vector<double> Log2(Vector<double> x)
    {
        Vector<long> bits = Vector.AsVectorInt64(x);
        Vector<long> biased = (bits + new Vector<long>(OneBits - RootHalfBits)) >>> FractionBits;
        Vector<double> e =
            (Vector.AsVectorDouble(biased) | new Vector<double>(TwoToThe52)) - new Vector<double>(TwoToThe52 + 1023);
        Vector<double> m = Vector.AsVectorDouble(bits - (biased << FractionBits) + new Vector<long>(OneBits));
        Vector<double> s = (m - Vector<double>.One) / (m + Vector<double>.One);
        Vector<double> s2 = s * s;
        Vector<double> high = Term(Term(Term(new Vector<double>(1.0 / 13), s2, 1.0 / 11), s2, 1.0 / 9), s2, 1.0 / 7);
        Vector<double> series = Term(Term(Term(high, s2, 1.0 / 5), s2, 1.0 / 3), s2, 1);
        return Vector.MultiplyAddEstimate(series, s * (2 / Ln2), e);
    }

    // Adding 1.5 * 2^52 rounds y to a whole number and leaves that number in the low bits.
    [MethodImpl(Jit.Inline)]
    public static Vector<double> Exp2(Vector<double> y)
    {
        var rounder = new Vector<double>(1.5 * TwoToThe52);
        Vector<double> whole = y + rounder;
        Vector<double> r = (y - (whole - rounder)) * Ln2;
        Vector<double> high = Term(
            Term(Term(new Vector<double>(1.0 / 3628800), r, 1.0 / 362880), r, 1.0 / 40320), r, 1.0 / 5040);
        Vector<double> middle = Term(Term(Term(high, r, 1.0 / 720), r, 1.0 / 120), r, 1.0 / 24);
        Vector<double> series = Term(Term(Term(Term(middle, r, 1.0 / 6), r, 0.5), r, 1), r, 1);
        return Vector.AsVectorDouble(Vector.AsVectorInt64(series) + (Vector.AsVectorInt64(whole) << FractionBits));
    }

    [MethodImpl(Jit.Inline)]
    private static Vector<double> Term(Vector<double> sum, Vector<double> x, double coefficient) =>
        Vector.MultiplyAddEstimate(sum, x, new Vector<double>(coefficient));
}
