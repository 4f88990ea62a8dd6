using System.Globalization;

namespace EdgePump.Tables.Cells;

/// <summary>
/// A cell read as a number in both ways: with a decimal point and with a decimal comma. The other mark, a space or an
/// apostrophe may separate thousands. A reading that does not fit the text is NaN.
/// </summary>
internal readonly record struct WrittenNumber(double WithPoint, double WithComma)
{
    private const int LongestChars = 64;

    /// <summary>Such as 1.234: a fraction under one mark, thousands under the other.</summary>
    public bool IsAmbiguous => WithPoint != WithComma && !double.IsNaN(WithPoint) && !double.IsNaN(WithComma);

    /// <summary>The only decimal mark that explains the text, if there is just one.</summary>
    public char? CertainMark => (WithPoint, WithComma) switch
    {
        (_, double.NaN) => '.',
        (double.NaN, _) => ',',
        _ => null,
    };

    public double With(char mark) => mark == ',' ? WithComma : WithPoint;

    public static WrittenNumber? Parse(ReadOnlySpan<char> cell)
    {
        if (cell.Length is 0 or > LongestChars)
        {
            return null;
        }

        cell = CellText.ToAscii(cell);
        var number = new WrittenNumber(Read(cell, '.', ','), Read(cell, ',', '.'));
        return double.IsNaN(number.WithPoint) && double.IsNaN(number.WithComma) ? null : number;
    }

    private static double Read(ReadOnlySpan<char> cell, char mark, char thousands)
    {
        int markAt = cell.IndexOf(mark);
        ReadOnlySpan<char> whole = markAt < 0 ? cell : cell[..markAt];
        int firstBreak = whole.IndexOfAny(thousands, ' ', '\'');
        if (firstBreak >= 0 && !IsGroupedInThrees(whole.TrimStart("+-"), whole[firstBreak]))
        {
            return double.NaN;
        }

        // Copy the number without its thousands separators, and with a point for its mark.
        Span<char> digits = stackalloc char[LongestChars];
        int length = 0;
        for (int at = 0; at < cell.Length; at++)
        {
            if (firstBreak < 0 || at >= whole.Length || cell[at] != whole[firstBreak])
            {
                digits[length] = at == markAt ? '.' : cell[at];
                length++;
            }
        }

        bool parsed = double.TryParse(
            digits[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return parsed && double.IsFinite(value) ? value : double.NaN;
    }

    private static bool IsGroupedInThrees(ReadOnlySpan<char> whole, char thousands)
    {
        if (whole[0] is not (>= '1' and <= '9') || whole.Length % 4 == 0)
        {
            return false;
        }

        for (int fromEnd = 1; fromEnd <= whole.Length; fromEnd++)
        {
            if (fromEnd % 4 == 0 ? whole[^fromEnd] != thousands : !char.IsAsciiDigit(whole[^fromEnd]))
            {
                return false;
            }
        }

        return true;
    }
}
