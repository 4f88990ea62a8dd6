using System.Globalization;
using EdgePump.Tables.Cells;

namespace EdgePump.Tables.Times;

internal enum DateForm
{
    /// <summary>A clock time alone.</summary>
    None,

    /// <summary>The three parts are year, month and day.</summary>
    Settled,

    /// <summary>The three parts are as written, and the year is the last.</summary>
    YearLast,

    /// <summary>The three parts are as written, each of two digits at most.</summary>
    Short,
}

/// <summary>The parts of one cell's date and time, before the column as a whole settles their order and zone.</summary>
internal readonly record struct WrittenTime(
    DateForm Form, int First, int Second, int Third, double? ClockS = null, int? OffsetS = null)
{
    public const int DayS = 86400;

    private const int LongestChars = 64;
    private const int FirstYear = 1900;
    private const int LastYear = 2200;

    private static readonly int UnixDayNumber = DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber;

    public bool HasClock => ClockS is not null;

    public static WrittenTime? Parse(ReadOnlySpan<char> cell)
    {
        if (cell.Length is 0 or > LongestChars)
        {
            return null;
        }

        cell = CellText.Plain(cell);
        int colon = cell.IndexOf(':');
        if (colon < 0)
        {
            return ParseDate(cell) ?? ParseCompact(cell);
        }

        int clockStart = cell[..colon].LastIndexOfAnyExceptInRange('0', '9') + 1;
        ReadOnlySpan<char> date = cell[..clockStart].TrimEnd(" ,_-");
        date = date is [.., >= '0' and <= '9', 'T' or 't'] ? date[..^1] : date;
        return
            ParseClock(cell[clockStart..]) is { } clock
            && (clockStart == 0 ? default(WrittenTime) : ParseDate(date)) is { } day
            && (clockStart == 0 || clock.ClockS <= DayS)
            ? day with
            {
                ClockS = clock.ClockS,
                OffsetS = clock.OffsetS,
            }
            : null;
    }

    /// <summary>Seconds east of UTC, from Z, UTC, +01:00, UTC-0330, CEST and the like.</summary>
    public static int? ParseOffset(ReadOnlySpan<char> text)
    {
        switch (text)
        {
            case "Z" or "z" or "UTC" or "GMT" or "WET": return 0;
            case "CET" or "MEZ" or "WEST": return 3600;
            case "CEST" or "MESZ" or "EET": return 2 * 3600;
            case "EEST": return 3 * 3600;
            case "JST": return 9 * 3600;
        }

        text = text.StartsWith("UTC") || text.StartsWith("GMT") ? text[3..] : text;
        if (text is not ['+' or '-', _, ..])
        {
            return null;
        }

        bool hasMinutes = text.Length > 3;
        return Digits(hasMinutes ? text[1..^2].TrimEnd(':') : text[1..]) is >= 0 and <= 14 and var hours
            && (hasMinutes ? Digits(text[^2..]) : 0) is >= 0 and < 60 and var minutes && hours * 60 + minutes <= 14 * 60
            ? (text[0] == '-' ? -60 : 60) * (hours * 60 + minutes)
            : null;
    }

    /// <summary>Seconds since 1970 on the writer's own clock; null if the calendar has no such day.</summary>
    public double? LocalSeconds(DateOrder order)
    {
        (int year, int month, int day) = (Form, order) switch
        {
            (DateForm.Settled, _) or (_, DateOrder.YearFirst) => (First, Second, Third),
            (_, DateOrder.MonthFirst) => (Third, First, Second),
            _ => (Third, Second, First),
        };
        year = Form == DateForm.Short ? FullYear(year) : year;
        return year is >= FirstYear and <= LastYear && month is >= 1 and <= 12 && day >= 1
            && day <= DateTime.DaysInMonth(year, month)
            ? (double)(new DateOnly(year, month, day).DayNumber - UnixDayNumber) * DayS + (ClockS ?? 0)
            : null;
    }

    private static int FullYear(int year) => year >= 100 ? year : year < 70 ? 2000 + year : 1900 + year;

    private static WrittenTime? ParseDate(ReadOnlySpan<char> text)
    {
        Span<int> parts = stackalloc int[3];
        int count = 0;
        int namedMonth = 0;
        for (int at = 0; at < text.Length;)
        {
            ReadOnlySpan<char> token = Token(text[at..]);
            at += token.Length;
            if (char.IsAsciiDigit(token[0]) && count < 3 && token.Length is 1 or 2 or 4)
            {
                parts[count++] = Digits(token);
            }
            else if (namedMonth == 0 && char.IsLetter(token[0]) && MonthNames.Number(token) is > 0 and var month)
            {
                namedMonth = month;
            }
            else if (!IsFiller(token))
            {
                return null;
            }
        }

        return (namedMonth, count) switch
        {
            ( > 0, 2) when parts[0] > 31 => new(DateForm.Settled, FullYear(parts[0]), namedMonth, parts[1]),
            ( > 0, 2) => new(DateForm.Settled, FullYear(parts[1]), namedMonth, parts[0]),
            (0, 3) when parts[0] >= 100 => new(DateForm.Settled, parts[0], parts[1], parts[2]),

            // Nobody who writes dates with dots puts the month first.
            (0, 3) when parts[2] >= 100 && text.Contains('.') => new(DateForm.Settled, parts[2], parts[1], parts[0]),
            (0, 3) => new(parts[2] >= 100 ? DateForm.YearLast : DateForm.Short, parts[0], parts[1], parts[2]),
            _ => null,
        };
    }

    private static bool IsFiller(ReadOnlySpan<char> token) =>
        token is " " or "-" or "/" or "." or "," or "st" or "nd" or "rd" or "th" or "de" or "at" or "年" or "月" or "日"
        || MonthNames.IsWeekday(token);

    // A run of digits, a run of letters, or one other character.
    private static ReadOnlySpan<char> Token(ReadOnlySpan<char> text)
    {
        int length = 1;
        while (length < text.Length
            && (char.IsAsciiDigit(text[0])
                ? char.IsAsciiDigit(text[length])
                : char.IsLetter(text[0]) && char.IsLetter(text[length])))
        {
            length++;
        }

        return text[..length];
    }

    // 20240131, 202401310600 or 20240131T060000Z.
    private static WrittenTime? ParseCompact(ReadOnlySpan<char> text)
    {
        if (text.Length < 8 || Digits(text[..8]) is not (>= FirstYear * 10000 and < LastYear * 10000 and var date))
        {
            return null;
        }

        var day = new WrittenTime(DateForm.Settled, date / 10000, date / 100 % 100, date % 100);
        string clock = text[8..].TrimStart("T _").ToString();
        if (clock.Length < 4)
        {
            return clock.Length == 0 ? day : null;
        }

        clock = clock.Length >= 6 && char.IsAsciiDigit(clock[4]) ? clock.Insert(4, ":") : clock;
        return ParseClock(clock.Insert(2, ":")) is { ClockS: <= DayS } time
            ? day with { ClockS = time.ClockS, OffsetS = time.OffsetS }
            : null;
    }

    private static (double ClockS, int? OffsetS)? ParseClock(ReadOnlySpan<char> text)
    {
        int hours = TakeDigits(ref text, 1, 5);
        int minutes = Skip(ref text, ":") ? TakeDigits(ref text, 1, 2) : -1;
        double seconds = Skip(ref text, ":") ? TakeSeconds(ref text) : 0;
        text = text.TrimStart(' ');
        bool isMorning = Skip(ref text, "am") || Skip(ref text, "a.m.");
        if (isMorning || Skip(ref text, "pm") || Skip(ref text, "p.m."))
        {
            hours = hours is < 0 or > 12 ? -1 : (hours % 12) + (isMorning ? 0 : 12);
        }

        text = text.TrimStart(' ');
        int? offsetS = ParseOffset(text);
        return
            hours >= 0 && minutes is >= 0 and < 60 && seconds is >= 0 and < 61 && (text.IsEmpty || offsetS is not null)
            ? (hours * 3600.0 + minutes * 60 + seconds, offsetS)
            : null;
    }

    private static double TakeSeconds(ref ReadOnlySpan<char> text)
    {
        int whole = TakeDigits(ref text, 1, 2);
        if (whole < 0 || !(Skip(ref text, ".") || Skip(ref text, ",")))
        {
            return whole;
        }

        int before = text.Length;
        int fraction = TakeDigits(ref text, 1, 9);
        return fraction < 0 ? -1 : whole + fraction / Math.Pow(10, before - text.Length);
    }

    private static int TakeDigits(ref ReadOnlySpan<char> text, int fewest, int most)
    {
        int length = text.IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : text.Length;
        int value = length >= fewest && length <= most ? Digits(text[..length]) : -1;
        text = text[length..];
        return value;
    }

    private static bool Skip(ref ReadOnlySpan<char> text, string expected)
    {
        bool found = text.StartsWith(expected, StringComparison.OrdinalIgnoreCase);
        text = found ? text[expected.Length..] : text;
        return found;
    }

    private static int Digits(ReadOnlySpan<char> text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : -1;
}
