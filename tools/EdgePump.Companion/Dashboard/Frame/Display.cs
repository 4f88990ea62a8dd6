using System.Globalization;
using EdgePump.Companion.Sites;
using NodaTime;

namespace EdgePump.Companion.Dashboard.Frame;

/// <summary>
/// Formats numbers, pressures and times for one open page. It holds the user's pressure unit, the site's time zone and
/// the present time. The page gets a new one every second, which makes its components refresh.
/// </summary>
internal sealed record Display(PressureUnit Unit, DateTimeZone Zone, long NowTMs)
{
    public const string Missing = "–";

    private const double KpaPerM = 9.80665;
    private const double KpaPerPsi = 6.894757293168;

    public string PressureSymbol => Scale(Unit).Symbol;

    public double PressurePerM => Scale(Unit).PerM;

    /// <summary>Enough to show a tenth of a metre.</summary>
    public int PressureDecimals => Scale(Unit).Decimals;

    public string ZoneName => Zone.GetZoneInterval(Instant.FromUnixTimeMilliseconds(NowTMs)).Name;

    public static (string Symbol, double PerM, int Decimals) Scale(PressureUnit unit) => unit switch
    {
        PressureUnit.Bar => ("bar", KpaPerM / 100, 2),
        PressureUnit.Kpa => ("kPa", KpaPerM, 0),
        PressureUnit.Mpa => ("MPa", KpaPerM / 1000, 3),
        PressureUnit.Psi => ("psi", KpaPerM / KpaPerPsi, 1),
        _ => ("m", 1, 1),
    };

    /// <summary>A dash stands for a missing value.</summary>
    public static string Number(double? value, int decimals, string? unit = null)
    {
        if (value is not { } number || !double.IsFinite(number))
        {
            return Missing;
        }

        // Adding zero turns a negative zero into a plain one.
        double rounded = Math.Round(number, decimals) + 0.0;
        string text = rounded.ToString($"F{decimals}", CultureInfo.InvariantCulture);
        return string.IsNullOrEmpty(unit) ? text : $"{text}\u00a0{unit}";
    }

    /// <summary>A name from a message, such as <c>dry_run</c>, as words.</summary>
    public static string Words(string? name) =>
        string.IsNullOrEmpty(name) ? Missing : char.ToUpperInvariant(name[0]) + name[1..].Replace('_', ' ');

    public static string Duration(long spanMs) => (spanMs / 1000) switch
    {
        < 120 and var seconds => $"{Math.Max(seconds, 0)}\u00a0s",
        < 2 * 3600 and var seconds => $"{seconds / 60}\u00a0min",
        < 2 * 86_400 and var seconds => $"{seconds / 3600}\u00a0h",
        var seconds => $"{seconds / 86_400}\u00a0days",
    };

    public string Pressure(double? headM) => Number(headM * PressurePerM, PressureDecimals, PressureSymbol);

    /// <summary>A calibration's errors are small, so its readings have one decimal more than usual.</summary>
    public string Calibrated(string? sensor, string? point, double? value) => (sensor, point) switch
    {
        ("flow", _) => Number(value, 1, "m³/h"),
        ("level", _) or (_, "elevation") => Number(value, 2, "m"),
        _ => Number(value * PressurePerM, PressureDecimals + 1, PressureSymbol),
    };

    public string Clock(long tMs) => Format(tMs, "HH:mm:ss");

    /// <summary>The date is left out for today.</summary>
    public string Time(long tMs) =>
        Format(tMs, Local(tMs).Date == Local(NowTMs).Date ? "HH:mm:ss" : "yyyy-MM-dd HH:mm:ss");

    public string Ago(long tMs) => $"{Duration(NowTMs - tMs)} ago";

    public DateTimeOffset Local(long tMs) => Instant.FromUnixTimeMilliseconds(tMs).InZone(Zone).ToDateTimeOffset();

    private string Format(long tMs, string pattern) => Local(tMs).ToString(pattern, CultureInfo.InvariantCulture);
}
