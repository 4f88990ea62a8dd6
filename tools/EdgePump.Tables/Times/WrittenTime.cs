using EdgePump.Tables.Cells;

namespace EdgePump.Tables.Times;

/// <summary>How much of the order of a date's parts its text gives away.</summary>
internal enum DateForm
{
    /// <summary>A clock time alone.</summary>
    None,

    /// <summary>The three parts are year, month and day.</summary>
    Unambiguous,

    /// <summary>The three parts are as written, and the year is the last.</summary>
    YearLast,

    /// <summary>The three parts are as written, each of two digits at most.</summary>
    Short,
}

/// <summary>
/// One cell's date and time, parsed but not yet interpreted: the column as a whole decides the date order and the zone.
/// </summary>
/// <param name="Form">What the three parts of the date mean.</param>
/// <param name="First">The first part of the date.</param>
/// <param name="Second">The second part of the date.</param>
/// <param name="Third">The third part of the date.</param>
/// <param name="ClockS">The time of day in seconds, if it is written.</param>
/// <param name="OffsetS">Seconds east of UTC, if they are written.</param>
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

        cell = CellText.ToAscii(cell);
        int colon = cell.IndexOf(':');
        if (colon < 0)
        {
            return ParseDate(cell) ?? ParseCompact(cell);
        }

        int clockStart = cell[..colon].LastIndexOfAnyExceptInRange('0', '9') + 1;
        ReadOnlySpan<char> date = cell[..clockStart].TrimEnd(" ,_-");
        date = date is [.., >= '0' and <= '9', 'T' or 't'] ? date[..^1] : date;
        if (ClockText.Parse(cell[clockStart..]) is not { } clock)
        {
            return null;
        }

        // A clock time alone may be an elapsed time, of more than a day.
        if (clockStart == 0)
        {
            return new WrittenTime(DateForm.None, 0, 0, 0, clock.ClockS, clock.OffsetS);
        }

        return clock.ClockS <= DayS && ParseDate(date) is { } day
            ? day with { ClockS = clock.ClockS, OffsetS = clock.OffsetS }
            : null;
    }

    /// <summary>Seconds since 1970 on the writer's own clock; null if the calendar has no such day.</summary>
    public double? LocalSeconds(DateOrder order)
    {
        (int year, int month, int day) = (Form, order) switch
        {
            (DateForm.Unambiguous, _) or (_, DateOrder.YearFirst) => (First, Second, Third),
            (_, DateOrder.MonthFirst) => (Third, First, Second),
            _ => (Third, Second, First),
        };
        year = Form == DateForm.Short ? FullYear(year) : year;
        bool monthExists = year is >= FirstYear and <= LastYear && month is >= 1 and <= 12;
        if (!monthExists || day < 1 || day > DateTime.DaysInMonth(year, month))
        {
            return null;
        }

        double days = new DateOnly(year, month, day).DayNumber - UnixDayNumber;
        return (days * DayS) + (ClockS ?? 0);
    }

    private static int FullYear(int year) => year switch
    {
        < 70 => 2000 + year,
        < 100 => 1900 + year,
        _ => year,
    };

    /// <summary>
    /// Parses three numbers, or two and the name of a month, among separators and words such as weekdays.
    /// </summary>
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
                parts[count] = ClockText.Digits(token);
                count++;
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
            ( > 0, 2) when parts[0] > 31 => new(DateForm.Unambiguous, FullYear(parts[0]), namedMonth, parts[1]),
            ( > 0, 2) => new(DateForm.Unambiguous, FullYear(parts[1]), namedMonth, parts[0]),
            (0, 3) when parts[0] >= 100 => new(DateForm.Unambiguous, parts[0], parts[1], parts[2]),

            // Nobody who writes dates with dots puts the month first.
            (0, 3) when parts[2] >= 100 && text.Contains('.') => new(
                DateForm.Unambiguous, parts[2], parts[1], parts[0]),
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
        while (length < text.Length && AreOfOneToken(text[0], text[length]))
        {
            length++;
        }

        return text[..length];
    }

    private static bool AreOfOneToken(char first, char other) =>
        (char.IsAsciiDigit(first) && char.IsAsciiDigit(other)) || (char.IsLetter(first) && char.IsLetter(other));

    // 20240131, 202401310600 or 20240131T060000Z.
    private static WrittenTime? ParseCompact(ReadOnlySpan<char> text)
    {
        int date = text.Length >= 8 ? ClockText.Digits(text[..8]) : 0;
        if (date / 10000 is < FirstYear or >= LastYear)
        {
            return null;
        }

        var day = new WrittenTime(DateForm.Unambiguous, date / 10000, date / 100 % 100, date % 100);
        string clock = text[8..].TrimStart("T _").ToString();
        if (clock.Length < 4)
        {
            return clock.Length == 0 ? day : null;
        }

        clock = clock.Length >= 6 && char.IsAsciiDigit(clock[4]) ? clock.Insert(4, ":") : clock;
        return ClockText.Parse(clock.Insert(2, ":")) is { ClockS: <= DayS } time
            ? day with { ClockS = time.ClockS, OffsetS = time.OffsetS }
            : null;
    }
}
