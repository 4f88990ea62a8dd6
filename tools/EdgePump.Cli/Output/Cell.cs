using System.Globalization;

namespace EdgePump.Cli.Output;

internal static class Cell
{
    /// <summary>A number for a table, or a dash where there is none.</summary>
    public static string Of(double? value, int decimals) =>
        value is { } number && double.IsFinite(number)
            ? number.ToString($"F{decimals}", CultureInfo.InvariantCulture)
            : "-";
}
