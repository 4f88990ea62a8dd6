using System.Globalization;

namespace EdgePump.Common;

/// <summary>
/// Writes a rounded number as .NET's shortest round-trip format does, but faster. A network's results have millions of
/// numbers, and the general format took longer than the solver.
/// </summary>
/// <remarks>
/// A number rounded to d decimals is the double nearest to n / 10^d for a whole number n. While n has at most 15
/// digits, no other such decimal gives the same double, so the digits of n are the shortest form.
/// </remarks>
internal static class DecimalText
{
    public const int MaxLength = 32;

    private const double ExactDigitsLimit = 1e15;

    // The general format writes smaller numbers with an exponent, as 1E-05.
    private const double SmallestPlainNumber = 1e-4;

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

    /// <summary>Returns the number of characters written. Without decimals the number is not rounded.</summary>
    public static int Format(double value, int? decimals, Span<char> text)
    {
        if (decimals is not { } places)
        {
            return FormatGeneral(value, text);
        }

        double rounded = Math.Round(value, places);
        bool isPlain = rounded == 0 || Math.Abs(rounded) >= SmallestPlainNumber;
        if (!isPlain || places >= PowersOfTen.Length)
        {
            return FormatGeneral(rounded, text);
        }

        double scaled = Math.Round(rounded * PowersOfTen[places]);
        bool isExact = Math.Abs(scaled) < ExactDigitsLimit && scaled / PowersOfTen[places] == rounded;
        return isExact ? FormatScaled((long)scaled, places, text) : FormatGeneral(rounded, text);
    }

    private static int FormatGeneral(double value, Span<char> text)
    {
        // Adding zero turns -0 into 0.
        (value + 0.0).TryFormat(text, out int length, provider: CultureInfo.InvariantCulture);
        return length;
    }

    /// <summary>Writes scaled / 10^places without trailing zeros.</summary>
    private static int FormatScaled(long scaled, int places, Span<char> text)
    {
        ulong digits = (ulong)Math.Abs(scaled);
        while (places > 0 && digits % 10 == 0)
        {
            digits /= 10;
            places--;
        }

        // The digits come last first, and are reversed at the end.
        int length = 0;
        for (int place = 0; digits > 0 || place <= places; place++)
        {
            if (place == places && places > 0)
            {
                text[length++] = '.';
            }

            text[length++] = (char)('0' + (digits % 10));
            digits /= 10;
        }

        if (scaled < 0)
        {
            text[length++] = '-';
        }

        text[..length].Reverse();
        return length;
    }
}
