using System.Buffers;
using EdgePump.Common;

namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// One data line of an .inp file, cut into words, with readers for its numbers, keywords and times. A reader's
/// <c>what</c> names the value for the error message, which also gives the file and line.
/// </summary>
internal sealed class InpRow
{
    private const int MaxWarnings = 20;
    private const int MaxQuotedLength = 60;

    private static readonly SearchValues<char> TimeCharacters = SearchValues.Create("0123456789.,:+-eE");

    private readonly InpDocument _document;
    private readonly List<string> _words = [];

    public InpRow(InpDocument document, string section, int index)
    {
        _document = document;
        Section = section;
        Line = index + 1;
        ReadOnlySpan<char> rest = document.Lines[index].AsSpan().TrimStart();
        while (rest is [not ';', ..])
        {
            bool quoted = rest[0] == '"' && rest[1..].Contains('"');
            int length = quoted ? rest[1..].IndexOf('"') + 2 : WordLength(rest);
            _words.Add((quoted ? rest[1..(length - 1)] : rest[..length]).ToString());
            rest = rest[length..].TrimStart();
        }

        Comment = rest.IsEmpty ? "" : rest[1..].Trim().ToString();
    }

    public string Section { get; }

    public int Line { get; }

    public string Comment { get; }

    public int Count => _words.Count;

    public string this[int index] => _words[index];

    public InputException Error(string cause) => InputException.AtLine(_document.Path, Line, cause);

    public void Warn(string text) => _document.Warn(Line, text);

    /// <summary>As in EPANET, a keyword is known by how it begins, in any letter case.</summary>
    public bool Is(int index, string keyword) =>
        index < Count && _words[index].StartsWith(keyword, StringComparison.OrdinalIgnoreCase);

    /// <summary>Which of the keywords stands there, or -1.</summary>
    public int Match(int index, params ReadOnlySpan<string> keywords)
    {
        for (int i = 0; i < keywords.Length; i++)
        {
            if (Is(index, keywords[i]))
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>Like <see cref="Match"/>, but any other word is an error.</summary>
    public int Choice(int index, string what, params ReadOnlySpan<string> keywords) =>
        Match(index, keywords) is >= 0 and int choice
            ? choice
            : throw Error($"{what} is '{Word(index, what)}', but must be one of {string.Join(", ", keywords!)}.");

    public string Word(int index, string what) =>
        index < Count ? _words[index] : throw Error($"{what} is missing after '{Shorten(string.Join(' ', _words))}'.");

    public bool IsNumber(int index) => index < Count && InpNumberParser.LooksLikeNumber(_words[index]);

    public double Number(int index, string what) => _document.Numbers.Read(Word(index, what), Line)
        ?? throw Error($"{what} is '{Shorten(_words[index])}', which is not a number of a sensible size.");

    public double NotNegative(int index, string what) =>
        Number(index, what) is >= 0 and double value
            ? value
            : throw Error($"{what} is {_words[index]}, but must not be negative.");

    public double Positive(int index, string what) =>
        Number(index, what) is > 0 and double value
            ? value
            : throw Error($"{what} is {_words[index]}, but must be above zero.");

    /// <summary>Throws if the line has more than this many words.</summary>
    public void RejectWordsFrom(int count)
    {
        if (Count > count)
        {
            throw Error(
                $"'{Shorten(_words[count])}' is one word too many in [{Section}]. A remark must begin with ';'.");
        }
    }

    /// <summary>Warns if the line has more than this many words, for sections where EPANET ignores the rest.</summary>
    public void WarnOfWordsFrom(int count)
    {
        if (Count > count && _document.Warnings.Count < MaxWarnings)
        {
            Warn($"'{Shorten(_words[count])}' and what follows it is not used.");
        }
    }

    /// <summary>
    /// A time to the end of the line: decimal hours, h:mm[:ss], a number with a unit, or a clock time with AM or PM.
    /// </summary>
    public double Seconds(int index, string what)
    {
        string word = Word(index, what);

        // The unit is joined to the number, as in 90MIN, or is the next word.
        int unitStart = word.AsSpan().IndexOfAnyExcept(TimeCharacters);
        bool unitIsJoined = unitStart > 0;
        string number = unitIsJoined ? word[..unitStart] : word;
        string nextWord = index + 1 < Count ? _words[index + 1] : "";
        string unit = unitIsJoined ? word[unitStart..] : nextWord;
        RejectWordsFrom(unitIsJoined ? index + 1 : index + 2);

        double[] parts = Array.ConvertAll(number.Split(':'), part => _document.Numbers.Read(part, Line) ?? -1);
        double value = parts.Select((part, place) => part / Math.Pow(60, place)).Sum();
        bool isWellFormed = parts.Length <= 3 && parts.Min() >= 0;
        double seconds = isWellFormed ? ToSeconds(value, unit.ToUpperInvariant(), parts.Length > 1) : double.NaN;
        if (seconds <= InpFile.LongestTimeS)
        {
            return seconds;
        }

        string written = Shorten(unitIsJoined ? word : $"{word} {unit}".Trim());
        throw Error(
            $"{what} is '{written}', which is not a time such as 1.5, 1:30, 90 MIN or 1:30 PM, of at most 50 years.");
    }

    private static double ToSeconds(double value, string unit, bool hasColon) => unit switch
    {
        "" or "H" or "HR" or "HRS" or ['H', 'O', 'U', ..] => value * Physics.SecondsPerHour,
        ['A' or 'P', 'M'] when value < 13 => ((value % 12) + (unit == "PM" ? 12 : 0)) * Physics.SecondsPerHour,
        ['S', 'E', 'C', ..] when !hasColon => value,
        ['M', 'I', 'N', ..] when !hasColon => value * 60,
        ['D', 'A', 'Y', ..] when !hasColon => value * Physics.SecondsPerDay,
        _ => double.NaN,
    };

    private static string Shorten(string text) =>
        text.Length <= MaxQuotedLength ? text : text[..MaxQuotedLength] + "...";

    private static int WordLength(ReadOnlySpan<char> text)
    {
        int length = 0;
        while (length < text.Length && text[length] != ';' && !char.IsWhiteSpace(text[length]))
        {
            length++;
        }

        return length;
    }
}
