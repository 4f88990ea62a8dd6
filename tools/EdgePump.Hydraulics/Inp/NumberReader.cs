using System.Globalization;
using EdgePump.Common;

namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// Reads numbers with a decimal point or comma, and refuses a file in which "1,200" could be either of two values.
/// </summary>
internal sealed class NumberReader(string path)
{
    private const double Largest = 1e15;

    private readonly Evidence _points = new();
    private readonly Evidence _commas = new();

    public static bool LooksLikeNumber(string word) => Parse(word) is not null;

    public double? Read(string word, int line)
    {
        int mark = word.AsSpan().IndexOfAny('.', ',');
        if (mark >= 0)
        {
            (word[mark] == '.' ? _points : _commas).Note(word, mark, line);
        }

        return Parse(word);
    }

    /// <summary>For when every number has been read: only then is it known which mark the file uses.</summary>
    public void RefuseAmbiguity()
    {
        bool commasAreDecimal = _commas.IsSurelyDecimal && !_points.IsSurelyDecimal;
        if ((commasAreDecimal ? _points : _commas).FirstDoubtful is (string word, int line))
        {
            string thousands = word.Remove(word.Length - 4, 1);
            throw InputException.AtLine(
                path,
                line,
                $"'{word}' could mean {thousands} or {thousands.Insert(thousands.Length - 3, ".")}. "
                + "Use one decimal mark throughout the file, and none between thousands.");
        }
    }

    private static double? Parse(string word) =>
        double.TryParse(
            word.Replace(',', '.').Replace('\u2212', '-'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out double value)
        && Math.Abs(value) <= Largest
            ? value
            : null;

    private sealed class Evidence
    {
        public bool IsSurelyDecimal { get; private set; }

        public (string Word, int Line)? FirstDoubtful { get; private set; }

        public void Note(string word, int mark, int line)
        {
            ReadOnlySpan<char> whole = word.AsSpan(0, mark).TrimStart("+-");
            bool couldGroupThousands = word.Length - mark == 4 && whole is [not '0', ..] and { Length: <= 3 }
                && !word.AsSpan(mark + 1).ContainsAnyExceptInRange('0', '9');
            IsSurelyDecimal |= !couldGroupThousands;
            FirstDoubtful ??= couldGroupThousands ? (word, line) : null;
        }
    }
}
