using System.CommandLine.Parsing;
using System.Globalization;
using System.Text.RegularExpressions;

namespace EdgePump.Cli.Commands;

/// <summary>
/// The numbers that an option allows, and the one reader of numbers on the command line. It takes a decimal point, a
/// decimal comma and an exponent, whatever the locale. It refuses NaN and infinity.
/// </summary>
internal sealed partial record NumberRange(double Min, double Max)
{
    /// <summary>Any finite number, for a value whose limits only a station or a model knows.</summary>
    public static NumberRange Any { get; } = new(double.MinValue, double.MaxValue);

    /// <summary>True if <see cref="Min"/> itself is refused, as for a duration that must be above zero.</summary>
    public bool ExcludesMin { get; init; }

    public bool IsWhole { get; init; }

    /// <summary>
    /// True if 3,600 is read as 3600, as some options have done since their release. The others refuse it, because it
    /// could also mean 3.6.
    /// </summary>
    public bool AllowsThousandsCommas { get; init; }

    /// <summary>True if only the size of an int or a double limits the value.</summary>
    public bool IsUnlimited => Min <= int.MinValue && Max >= int.MaxValue;

    public static NumberRange Whole(int min = int.MinValue, int max = int.MaxValue) => new(min, max) { IsWhole = true };

    /// <summary>Reads a number of any size. NaN if it is not a finite number, or is ambiguous like 3,600.</summary>
    public static double ParseFinite(string text)
    {
        bool isNumber = double.TryParse(
            text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) && !HasThousandsCommas(text) ? value : double.NaN;
    }

    /// <summary>
    /// Reads the value of an option or an argument for the parser. A bad value becomes a parse error, so the command
    /// does not start and the tool exits with code 2.
    /// </summary>
    public double? Parse(ArgumentResult result, string name)
    {
        if (TryRead(result.Tokens[^1].Value, name, out double value, out string error))
        {
            return value;
        }

        result.AddError(error);
        return null;
    }

    /// <summary>Reads one number. On failure, the error names the option, the allowed range and the text.</summary>
    public bool TryRead(string text, string name, out double value, out string error)
    {
        string plainText = AllowsThousandsCommas && HasThousandsCommas(text) ? text.Replace(",", "") : text;
        value = ParseFinite(plainText);
        if (Contains(value))
        {
            error = "";
            return true;
        }

        error = Refusal(text, name, value);
        if (HasThousandsCommas(plainText))
        {
            error += " The comma could mark decimals or thousands: use a decimal point, or leave it out.";
        }

        return false;
    }

    private bool Contains(double value)
    {
        bool reachesMin = ExcludesMin ? value > Min : value >= Min;
        return reachesMin && value <= Max && (!IsWhole || double.IsInteger(value));
    }

    /// <summary>The limits in words, such as "from 0 to 100".</summary>
    public string DescribeLimits()
    {
        string min = Min.ToString("0.######", CultureInfo.InvariantCulture);
        string max = Max.ToString("0.######", CultureInfo.InvariantCulture);
        return ExcludesMin ? $"above {min} and at most {max}" : $"from {min} to {max}";
    }

    private string Refusal(string text, string name, double value)
    {
        string kind = IsWhole ? "a whole number" : "a number";
        bool isRightKind = IsWhole ? double.IsInteger(value) : double.IsFinite(value);
        if (isRightKind)
        {
            return $"{name} must be {DescribeLimits()}, not '{text}'.";
        }

        // Limits that come only from the number's type would distract from the mistake.
        return IsUnlimited
            ? $"{name} must be {kind}, not '{text}'."
            : $"{name} must be {kind} {DescribeLimits()}, not '{text}'.";
    }

    private static bool HasThousandsCommas(string text) => text.Contains(',') && ThousandsCommas().IsMatch(text);

    // Matches 1,000 and 12,345,678.9, but not 0,500 or 1,5.
    [GeneratedRegex(@"^\s*[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?\s*$")]
    private static partial Regex ThousandsCommas();
}
