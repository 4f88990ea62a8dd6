using EdgePump.Tables;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>Past and expected weather, hourly or daily. A value that is not known is NaN.</summary>
/// <param name="RainMm">What fell in each row's own interval.</param>
public sealed record Weather(double[] TimesS, double[] TemperatureC, double[] RainMm)
{
    private const double MmPerInch = 25.4;

    /// <summary>
    /// Reads a table with a column of air temperature, one of rain, or both. Fahrenheit, kelvin and inches are
    /// converted.
    /// </summary>
    public static Weather Read(string path, TableReadOptions options)
    {
        var table = TimeSeriesTable.Read(path, options, needsCalendar: true);
        TableColumn? temperature = FindColumn(table, "temp", "気温");
        TableColumn? rain = FindColumn(table, "rain", "precip", "regen", "nieder", "neerslag", "降水");
        if (temperature is null && rain is null)
        {
            throw table.Table.Error("a weather table needs a column 'temperature', a column 'rain', or both.");
        }

        double[] ReadColumn(TableColumn? column, Func<double, string, double> convert)
        {
            if (column is null)
            {
                return Array.ConvertAll(table.TimesS, _ => double.NaN);
            }

            string unit = UnitOf(column);
            return Array.ConvertAll(table.Values(column), value => convert(value, unit));
        }

        return new Weather(table.TimesS, ReadColumn(temperature, ToCelsius), ReadColumn(rain, ToMillimetres));
    }

    /// <summary>Whether the weather covers this span, give or take a day at each end.</summary>
    public bool Covers(double fromS, double untilS) =>
        TimesS[0] <= fromS + FlowSeries.DayS && TimesS[^1] >= untilS - FlowSeries.DayS;

    private static double ToCelsius(double value, string unit) => unit switch
    {
        "F" => (value - 32) / 1.8,
        "K" => value - 273.15,
        _ => value,
    };

    private static double ToMillimetres(double value, string unit) =>
        Math.Max(0, unit is "IN" or "INCH" or "INCHES" ? value * MmPerInch : value);

    // In capitals. Without a stated unit, the header's last word is tried, as in "temp_f".
    private static string UnitOf(TableColumn column) =>
        (column.Unit ?? column.Header.Split('_', ' ')[^1]).TrimStart('°', 'º').ToUpperInvariant();

    // The column whose name contains one of these words. Among several, one with the plain name is chosen.
    private static TableColumn? FindColumn(TimeSeriesTable table, params string[] words)
    {
        bool Matches(TableColumn column) =>
            words.Any(word => column.Name.Contains(word, StringComparison.OrdinalIgnoreCase));

        TableColumn[] matching = [.. table.Columns.Where(Matches)];
        if (matching.Length <= 1)
        {
            return matching.FirstOrDefault();
        }

        return Array.Find(matching, column => column.Is("temperature") || column.Is("rain"))
            ?? throw table.Table.Error($"'{matching[0].Name}' and '{matching[1].Name}' both fit. "
                + "Name the one to use 'temperature' or 'rain'.");
    }
}
