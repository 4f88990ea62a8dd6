using System.Globalization;
using System.Text.RegularExpressions;
using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Dashboard.Tuning;

/// <summary>
/// One of a station's parameters in a form: it reads what a person types, and shows a value with its unit. All that it
/// knows comes from the station's own schema. The station checks every value again.
/// </summary>
public sealed partial record Setting(string Name, ParameterSchema Schema)
{
    /// <summary>The first part of the name, such as <c>end</c> in <c>end.kp</c>.</summary>
    internal string Group => Name.Split('.')[0];

    internal bool IsNumber => Schema.Type is "number" or "integer";

    /// <summary>Whether changing it needs the commissioning key.</summary>
    internal bool IsProtected => Schema.Class == "protection";

    /// <summary>The schema's metres are pressures, except for levels and heights.</summary>
    internal bool IsPressure =>
        Schema.Unit == "m" && Group != "level" && !Name.EndsWith(".elevation_m", StringComparison.Ordinal);

    internal string? Range => IsNumber && Schema is { Min: { } min, Max: { } max } ? $"{min} to {max}" : null;

    /// <summary>A parameter that the schema does not have is treated as text.</summary>
    internal static Setting Find(StationSchema? schema, string name) =>
        new(name, schema?.Parameters.GetValueOrDefault(name) ?? new ParameterSchema());

    internal TypedValue Read(string text) => Schema.Type switch
    {
        "number" or "integer" => ReadNumber(text.Trim()),
        "boolean" => new TypedValue(text == "true"),
        _ when text.Trim().Length > Schema.MaxLength => TypedValue.Invalid($"At most {Schema.MaxLength} characters."),
        _ => new TypedValue(text.Trim()),
    };

    /// <summary>Whether the text is the value in force, however it is written.</summary>
    internal bool IsSame(string text, string? inForce)
    {
        if (text == inForce)
        {
            return true;
        }

        return inForce is not null && Read(text).Value is { } value && value.Equals(Read(inForce).Value);
    }

    /// <summary>The value with its unit. A pressure is also given in the unit that the user has chosen.</summary>
    internal string Show(string? text, Display display)
    {
        if (string.IsNullOrEmpty(text))
        {
            return "(none)";
        }

        if (Schema.Type == "boolean" && text is "true" or "false")
        {
            return text == "true" ? "on" : "off";
        }

        string withUnit = $"{text} {Schema.Unit}".TrimEnd();
        return InDisplayUnit(text, display) is { } converted ? $"{withUnit} ({converted})" : withUnit;
    }

    /// <summary>Null unless this is a pressure, and the user has chosen another unit than metres.</summary>
    internal string? InDisplayUnit(string text, Display display) =>
        IsPressure && display.Unit != PressureUnit.M && Read(text).Value is double headM
            ? display.Pressure(headM)
            : null;

    // A number with a decimal point or comma, and then perhaps a unit.
    [GeneratedRegex(
        @"^(?<number>[-+]?[0-9]*[.,]?[0-9]+(e[-+]?[0-9]+)?)\s*(?<unit>[^0-9.,\s].*)?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex NumberAndUnit();

    // "1,250" is 1250 in some countries and 1.25 in others.
    [GeneratedRegex("^[-+]?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex AmbiguousComma();

    private TypedValue ReadNumber(string text)
    {
        // Text pasted from a document may have a typographic minus sign.
        Match match = NumberAndUnit().Match(text.Replace('−', '-'));
        if (!match.Success || TypedUnitsPerOwnUnit(match.Groups["unit"].Value) is not { } factor)
        {
            return TypedValue.Invalid(
                IsPressure ? "Enter a number, alone for metres or with bar, kPa, MPa or psi." : "Enter a number.");
        }

        string digits = match.Groups["number"].Value;
        string withPoint = digits.Replace(',', '.');
        if (AmbiguousComma().IsMatch(digits))
        {
            return TypedValue.Invalid($"Write {digits.Replace(",", "")} or {withPoint}.");
        }

        // A converted pressure is rounded to the centimetre.
        double typed = double.Parse(withPoint, CultureInfo.InvariantCulture);
        double number = factor == 1 ? typed : Math.Round(typed / factor, 2);
        if (!double.IsFinite(number) || number < Schema.Min || number > Schema.Max)
        {
            return TypedValue.Invalid($"Must be from {Range} {Schema.Unit}".Trim() + ".");
        }

        if (Schema.Type == "integer" && !double.IsInteger(number))
        {
            return TypedValue.Invalid("Must be a whole number.");
        }

        return new TypedValue(number);
    }

    /// <summary>Null for a unit in which this parameter cannot be given.</summary>
    private double? TypedUnitsPerOwnUnit(string unit)
    {
        if (unit.Length == 0 || unit == Schema.Unit)
        {
            return 1;
        }

        // Enum.TryParse would also take a number, or a list of names.
        if (IsPressure && unit.All(char.IsLetter) && Enum.TryParse(unit, ignoreCase: true, out PressureUnit known))
        {
            return Display.Scale(known).PerM;
        }

        return null;
    }
}
