using System.Globalization;
using System.Text.RegularExpressions;
using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Dashboard.Tuning;

/// <summary>What a typed text comes to: a value to send, or the reason that it is none.</summary>
internal readonly record struct Typed(object? Value, string? Problem = null)
{
    /// <summary>As the station will report it.</summary>
    public string? Text => Value switch
    {
        bool flag => flag ? "true" : "false",
        double number => number.ToString(CultureInfo.InvariantCulture),
        _ => Value as string,
    };
}

/// <summary>One parameter, known only by the station's own schema. The station checks every value again.</summary>
public sealed partial record Setting(string Name, ParameterSchema Schema)
{
    internal string Group => Name.Split('.')[0];

    internal bool IsNumber => Schema.Type is "number" or "integer";

    internal bool IsProtected => Schema.Class == "protection";

    /// <summary>The schema's metres are pressures, except for levels and heights.</summary>
    internal bool IsPressure =>
        Schema.Unit == "m" && Group != "level" && !Name.EndsWith(".elevation_m", StringComparison.Ordinal);

    internal string? Range => (Schema.Min, Schema.Max) is ({ } min, { } max) && IsNumber ? $"{min} to {max}" : null;

    internal Typed Read(string text) => Schema.Type switch
    {
        "number" or "integer" => ReadNumber(text.Trim()),
        "boolean" => new Typed(text == "true"),
        _ when text.Trim().Length > Schema.MaxLength => new Typed(null, $"At most {Schema.MaxLength} characters."),
        _ => new Typed(text.Trim()),
    };

    /// <summary>Whether the text is the value in force, however it is written.</summary>
    internal bool IsSame(string text, string? inForce) =>
        text == inForce || (Read(text).Value is { } value && inForce is not null && value.Equals(Read(inForce).Value));

    internal string Show(string? text, Display display) => text switch
    {
        null or "" => "(none)",
        "true" or "false" when Schema.Type == "boolean" => text == "true" ? "on" : "off",
        _ => $"{text} {Schema.Unit}".TrimEnd() + (InVisitorsUnit(text, display) is { } other ? $" ({other})" : ""),
    };

    /// <summary>
    /// Null unless this is a pressure, and the visitor reads pressures in something else than metres.
    /// </summary>
    internal string? InVisitorsUnit(string text, Display display) =>
        IsPressure && display.Unit != PressureUnit.M && Read(text).Value is double headM
            ? display.Pressure(headM)
            : null;

    [GeneratedRegex(
        @"^(?<number>[-+]?[0-9]*[.,]?[0-9]+(e[-+]?[0-9]+)?)\s*(?<unit>[^0-9.,\s].*)?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex NumberAndUnit();

    [GeneratedRegex("^[-+]?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex ThousandsOrDecimals();

    private Typed ReadNumber(string text)
    {
        Match match = NumberAndUnit().Match(text.Replace('−', '-'));
        string digits = match.Groups["number"].Value;
        string unit = match.Groups["unit"].Value;
        if (!match.Success || PerOwnUnit(unit) is not { } perOwnUnit)
        {
            return new Typed(
                null,
                IsPressure ? "Enter a number, alone for metres or with bar, kPa, MPa or psi." : "Enter a number.");
        }

        double number = double.Parse(digits.Replace(',', '.'), CultureInfo.InvariantCulture);
        number = perOwnUnit == 1 ? number : Math.Round(number / perOwnUnit, 2);
        string? problem =
            ThousandsOrDecimals().IsMatch(digits) ? $"Write {digits.Replace(",", "")} or {digits.Replace(',', '.')}."
            : !double.IsFinite(number) || number < Schema.Min || number > Schema.Max
                ? $"Must be from {Range} {Schema.Unit}".Trim() + "."
            : Schema.Type == "integer" && !double.IsInteger(number) ? "Must be a whole number."
            : null;
        return new Typed(problem is null ? number : null, problem);
    }

    private double? PerOwnUnit(string unit) => unit.Length == 0 || unit == Schema.Unit ? 1
        : IsPressure && Enum.TryParse(unit, ignoreCase: true, out PressureUnit known) && unit.All(char.IsLetter)
            ? Display.Scale(known).PerM
        : null;
}
