using EdgePump.Tables.Cells;

namespace EdgePump.Tables;

/// <summary>
/// Factors from the units that people write to the ones EdgePump uses. Null for a unit of something else.
/// Letter case, spaces and punctuation are ignored.
/// </summary>
public static class Units
{
    private const double StandardGravityMs2 = 9.80665;
    private const double MetresPerKilopascal = 1 / StandardGravityMs2;
    private const double KilopascalsPerPsi = 6.894757293;
    private const double CubicFootM3 = 0.028316846592;
    private const double UsGallonM3 = 0.003785411784;

    // mWS, mwk, mca and mCE are metres of water column in German, Dutch, Spanish and French. mAOD is a head in metres
    // above the British datum.
    private static readonly Dictionary<string, double> Heads = Expand(
        (1, "m mh2o mwc mws mwk mca mce maod metre metres meter meters"),
        (0.01, "cm cmh2o"),
        (0.001, "mm mmh2o"),
        (0.3048, "ft feet fth2o"),
        (0.0254, "inh2o"),
        (10, "kgfcm2 kgcm2"),
        (MetresPerKilopascal / 1000, "pa"),
        (MetresPerKilopascal / 10, "hpa mbar"),
        (MetresPerKilopascal, "kpa kpag"),
        (MetresPerKilopascal * 100, "bar barg bars"),
        (MetresPerKilopascal * 1000, "mpa mpag"),
        (MetresPerKilopascal * KilopascalsPerPsi, "psi psig"));

    // The first spelling is the one that is printed. m3/u is Dutch for m3/h.
    private static readonly (double Factor, string Spellings)[] FlowUnits =
    [
        (1, "m3/h m3hr m3hour m3u cmh"),
        (3600, "m3/s m3sec cms"),
        (60, "m3/min"),
        (1.0 / 24, "m3/d m3day cmd"),
        (3.6, "L/s lps lsec"),
        (0.06, "L/min lpm"),
        (0.001, "L/h lhr lph"),
        (1000.0 / 24, "MLD mlday"),
        (UsGallonM3 * 60, "gpm usgpm galmin"),
        (UsGallonM3 * 1e6 / 24, "MGD"),
        (CubicFootM3 * 3600, "cfs ft3s"),
    ];

    private static readonly Dictionary<string, double> Flows = Expand(FlowUnits);

    private static readonly Dictionary<string, double> Durations = Expand(
        (0.001, "ms msec"), (1, "s sec secs seconds"), (60, "min mins minutes"), (3600, "h hr hrs hours"),
        (86400, "d days"));

    /// <summary>Metres of water in one of this unit of pressure or head.</summary>
    public static double? ToMetres(string unit) => Find(Heads, unit);

    public static double? ToCubicMetresPerHour(string unit) => Find(Flows, unit);

    public static double? ToSeconds(string unit) => Find(Durations, unit);

    /// <summary>
    /// The usual spelling of a unit of flow: <c>m3/h</c> for <c>M³/HR</c>. Any other text is given back as it is.
    /// </summary>
    public static string FlowSymbol(string unit)
    {
        double? factor = ToCubicMetresPerHour(unit);
        foreach ((double knownFactor, string spellings) in FlowUnits)
        {
            if (knownFactor == factor)
            {
                return spellings.Split(' ')[0];
            }
        }

        return unit;
    }

    internal static bool IsKnown(string unit) =>
        (ToMetres(unit) ?? ToCubicMetresPerHour(unit) ?? ToSeconds(unit)) is not null;

    private static double? Find(Dictionary<string, double> factors, string unit) =>
        !IsSpeed(unit) && factors.TryGetValue(CellText.Key(unit), out double factor) ? factor : null;

    // Without their slashes, these would spell milliseconds and cubic metres per second.
    private static bool IsSpeed(string unit) => unit.Replace(" ", "").ToUpperInvariant() is "M/S" or "CM/S";

    /// <summary>Indexes each factor by all its spellings, which are separated by spaces.</summary>
    private static Dictionary<string, double> Expand(params (double Factor, string Spellings)[] units) =>
        units.SelectMany(unit => unit.Spellings.Split(' ').Select(spelling => (CellText.Key(spelling), unit.Factor)))
            .ToDictionary();
}
