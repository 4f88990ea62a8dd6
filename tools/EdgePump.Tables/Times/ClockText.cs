using System.Globalization;

namespace EdgePump.Tables.Times;

/// <summary>
/// Parses a time of day, such as 6:05, 06:05:30.25 or 6:05 pm, and the UTC offset that may follow it. The Take and Skip
/// methods move the span that they are given past what they read.
/// </summary>
internal static class ClockText
{
    private const int Invalid = -1;
    private const int MinuteS = 60;
    private const int HourS = 3600;
    private const int MaxOffsetS = 14 * HourS;

    /// <summary>
    /// Seconds since midnight and any offset, or null if the text is no time. The hours may exceed 24.
    /// </summary>
    public static (double ClockS, int? OffsetS)? Parse(ReadOnlySpan<char> text)
    {
        int hours = TakeDigits(ref text, most: 5);
        int minutes = Skip(ref text, ":") ? TakeDigits(ref text, most: 2) : Invalid;
        double seconds = Skip(ref text, ":") ? TakeSeconds(ref text) : 0;
        text = text.TrimStart(' ');
        bool isMorning = Skip(ref text, "am") || Skip(ref text, "a.m.");
        if (isMorning || Skip(ref text, "pm") || Skip(ref text, "p.m."))
        {
            if (hours is < 0 or > 12)
            {
                return null;
            }

            hours = (hours % 12) + (isMorning ? 0 : 12);
        }

        text = text.TrimStart(' ');
        int? offsetS = ParseOffset(text);

        // The 61st second is a leap second.
        bool isInRange = hours >= 0 && minutes is >= 0 and < 60 && seconds is >= 0 and < 61;
        bool isAllRead = text.IsEmpty || offsetS is not null;
        return isInRange && isAllRead ? ((hours * HourS) + (minutes * MinuteS) + seconds, offsetS) : null;
    }

    /// <summary>Seconds east of UTC, from Z, UTC, +01:00, UTC-0330, CEST and the like; otherwise null.</summary>
    public static int? ParseOffset(ReadOnlySpan<char> text) => text switch
    {
        "Z" or "z" or "UTC" or "GMT" or "WET" => 0,
        "CET" or "MEZ" or "WEST" => HourS,
        "CEST" or "MESZ" or "EET" => 2 * HourS,
        "EEST" => 3 * HourS,
        "JST" => 9 * HourS,
        ['U', 'T', 'C', ..] or ['G', 'M', 'T', ..] => ParseSignedOffset(text[3..]),
        _ => ParseSignedOffset(text),
    };

    /// <summary>The value of a text of digits alone, or -1.</summary>
    public static int Digits(ReadOnlySpan<char> text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : Invalid;

    private static int? ParseSignedOffset(ReadOnlySpan<char> text)
    {
        if (text is not ['+' or '-', _, ..])
        {
            return null;
        }

        bool hasMinutes = text.Length > 3;
        int hours = Digits(hasMinutes ? text[1..^2].TrimEnd(':') : text[1..]);
        int minutes = hasMinutes ? Digits(text[^2..]) : 0;
        long offsetS = ((long)hours * HourS) + (minutes * MinuteS);
        if (hours < 0 || minutes is < 0 or >= 60 || offsetS > MaxOffsetS)
        {
            return null;
        }

        return (int)(text[0] == '-' ? -offsetS : offsetS);
    }

    private static double TakeSeconds(ref ReadOnlySpan<char> text)
    {
        int whole = TakeDigits(ref text, most: 2);
        if (whole < 0 || !(Skip(ref text, ".") || Skip(ref text, ",")))
        {
            return whole;
        }

        int lengthBefore = text.Length;
        int fraction = TakeDigits(ref text, most: 9);
        return fraction < 0 ? Invalid : whole + (fraction / Math.Pow(10, lengthBefore - text.Length));
    }

    private static int TakeDigits(ref ReadOnlySpan<char> text, int most)
    {
        int end = text.IndexOfAnyExceptInRange('0', '9');
        int length = end >= 0 ? end : text.Length;
        int value = length <= most ? Digits(text[..length]) : Invalid;
        text = text[length..];
        return value;
    }

    private static bool Skip(ref ReadOnlySpan<char> text, string expected)
    {
        bool found = text.StartsWith(expected, StringComparison.OrdinalIgnoreCase);
        text = found ? text[expected.Length..] : text;
        return found;
    }
}
