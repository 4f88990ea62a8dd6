using System.Globalization;
using System.Text.Json;

namespace EdgePump.Cli.Output;

/// <summary>
/// Formats values for table cells and sentences, the same way in every locale. A number that is missing, NaN or
/// infinite is shown as a dash.
/// </summary>
internal static class Cell
{
    public const string Missing = "-";

    private const int SecondsPerMinute = 60;
    private const int SecondsPerHour = 3600;
    private const int SecondsPerDay = 86_400;

    /// <summary>A number with exactly this many decimals: 2.50.</summary>
    public static string Of(double? value, int decimals) => Format(value, "0." + new string('0', decimals));

    /// <summary>A number with at most this many decimals: 2.5.</summary>
    public static string UpTo(double? value, int decimals = 2) => Format(value, "0." + new string('#', decimals));

    /// <summary>A number to this many significant digits, for a quantity whose size is not known beforehand.</summary>
    public static string Significant(double value, int digits = 4) =>
        UpTo(SignificantDigits.Round(value, digits), decimals: 10);

    /// <summary>A number to four significant digits, and its unit if that is known: 38.01 m3/h.</summary>
    public static string WithUnit(double value, string? unit) => $"{Significant(value)} {unit}".TrimEnd();

    /// <summary>A number in a .NET format string, for the few that need an exponent.</summary>
    public static string Format(double? value, string format)
    {
        if (value is not { } number || !double.IsFinite(number))
        {
            return Missing;
        }

        // A small negative number would otherwise be shown as -0.00.
        string text = number.ToString(format, CultureInfo.InvariantCulture);
        bool isZero = !text.AsSpan().ContainsAnyInRange('1', '9');
        return isZero ? text.TrimStart('-') : text;
    }

    /// <summary>A length of time in the unit that suits it: 15 min, 4 h.</summary>
    public static string Duration(double seconds) => seconds switch
    {
        < SecondsPerMinute => $"{UpTo(seconds, 3)} s",
        < SecondsPerHour => $"{UpTo(seconds / SecondsPerMinute, 1)} min",
        < 3 * SecondsPerDay => $"{UpTo(seconds / SecondsPerHour, 1)} h",
        _ => $"{UpTo(seconds / SecondsPerDay, 1)} days",
    };

    /// <summary>A count with a noun whose plural ends in s: 1 step, 29 steps.</summary>
    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    /// <summary>An enum member as JSON and tables spell it: short_lag.</summary>
    public static string Word(Enum member) => JsonNamingPolicy.SnakeCaseLower.ConvertName(member.ToString());

    /// <summary>A column heading, with the unit if that is known: Flow (m3/h).</summary>
    public static string Heading(string quantity, string? unit) => unit is null ? quantity : $"{quantity} ({unit})";
}
