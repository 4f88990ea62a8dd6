using System.Globalization;
using EdgePump.Common;

namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// Parses the numbers of one .inp file, with a decimal point or a decimal comma. It notes how each mark is used, so
/// that it can reject a file in which "1,200" could be either 1200 or 1.2.
/// </summary>
internal sealed class InpNumberParser(string path)
{
    private const double MaxMagnitude = 1e15;

    private readonly MarkUsage _points = new();
    private readonly MarkUsage _commas = new();

    public static bool LooksLikeNumber(string word) => Parse(word) is not null;

    /// <summary>The word's value, or null if it is not a number.</summary>
    public double? Read(string word, int line)
    {
        int mark = word.AsSpan().IndexOfAny('.', ',');
        if (mark >= 0)
        {
            MarkUsage usage = word[mark] == '.' ? _points : _commas;
            usage.Note(word, mark, line);
        }

        return Parse(word);
    }

    /// <summary>
    /// Throws if a mark that is not the file's decimal mark could separate thousands. Call it after every number has
    /// been read.
    /// </summary>
    public void RejectAmbiguousNumbers()
    {
        bool commasAreDecimal = _commas.IsSurelyDecimal && !_points.IsSurelyDecimal;
        MarkUsage otherMark = commasAreDecimal ? _points : _commas;
        if (otherMark.FirstAmbiguous is (string word, int line))
        {
            string thousands = word.Remove(word.Length - 4, 1);
            throw InputException.AtLine(
                path,
                line,
                $"'{word}' could mean {thousands} or {thousands.Insert(thousands.Length - 3, ".")}. "
                + "Use one decimal mark throughout the file, and none between thousands.");
        }
    }

    private static double? Parse(string word)
    {
        string plain = word.Replace(',', '.').Replace('\u2212', '-');
        bool isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && Math.Abs(value) <= MaxMagnitude ? value : null;
    }

    /// <summary>What the numbers so far show about one mark, the point or the comma.</summary>
    private sealed class MarkUsage
    {
        public bool IsSurelyDecimal { get; private set; }

        public (string Word, int Line)? FirstAmbiguous { get; private set; }

        public void Note(string word, int mark, int line)
        {
            ReadOnlySpan<char> whole = word.AsSpan(0, mark).TrimStart("+-");
            bool couldGroupThousands = word.Length - mark == 4 && whole is [not '0', ..] and { Length: <= 3 }
                && !word.AsSpan(mark + 1).ContainsAnyExceptInRange('0', '9');
            IsSurelyDecimal |= !couldGroupThousands;
            FirstAmbiguous ??= couldGroupThousands ? (word, line) : null;
        }
    }
}
