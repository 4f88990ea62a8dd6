using System.Globalization;

namespace EdgePump.Cli.Output;

/// <summary>
/// Rounds to significant digits instead of decimals. Flows need this, because they keep their file's unit, which may
/// be anything from L/h to m3/s.
/// </summary>
internal static class SignificantDigits
{
    /// <summary>The default of six digits is the one for JSON and CSV.</summary>
    public static double Round(double value, int digits = 6)
    {
        string text = value.ToString($"G{digits}", CultureInfo.InvariantCulture);

        // Adding zero turns -0 into 0.
        return double.Parse(text, CultureInfo.InvariantCulture) + 0.0;
    }
}
