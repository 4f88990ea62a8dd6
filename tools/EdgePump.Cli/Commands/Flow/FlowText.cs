using System.Globalization;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>
/// Flows keep the file's unit, which may be anything from L/h to m3/s, so they are rounded to digits, not decimals.
/// </summary>
internal static class FlowText
{
    public static double Rounded(double value) => ToDigits(value, 6);

    public static string Shown(double value) => double.IsFinite(value) ? $"{ToDigits(value, 4):0.##########}" : "-";

    public static string Labelled(string quantity, string? unit) => unit is null ? quantity : $"{quantity} ({unit})";

    public static string WithUnit(double value, string? unit) => $"{Shown(value)} {unit}".TrimEnd();

    public static string Duration(double seconds) => seconds switch
    {
        < 60 => $"{seconds:0.###} s",
        < 3600 => $"{seconds / 60:0.#} min",
        < 72 * 3600 => $"{seconds / 3600:0.#} h",
        _ => $"{seconds / 86400:0.#} days",
    };

    /// <summary>An enum member as JSON and tables spell it.</summary>
    public static string Word(Enum member) =>
        System.Text.Json.JsonNamingPolicy.SnakeCaseLower.ConvertName(member.ToString());

    private static double ToDigits(double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) + 0.0;
}
