using EdgePump.Tables;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>Past and expected weather, hourly or daily. A value that is not known is NaN.</summary>
/// <param name="RainMm">What fell in each row's own interval.</param>
public sealed record Weather(double[] TimesS, double[] TemperatureC, double[] RainMm)
{
    /// <summary>Reads a table with a column of air temperature, one of rain, or both.</summary>
    public static Weather Read(string path, TableReadOptions options)
    {
        var table = TimeSeriesTable.Read(path, options, needsCalendar: true);
        TableColumn? temperature = Find(table, "temp", "気温");
        TableColumn? rain = Find(table, "rain", "precip", "regen", "nieder", "neerslag", "降水");
        if (temperature is null && rain is null)
        {
            throw table.Table.Error("a weather table needs a column 'temperature', a column 'rain', or both.");
        }

        double[] Values(TableColumn? column, Func<double, double> convert) =>
            column is null
                ? Array.ConvertAll(table.TimesS, _ => double.NaN)
                : Array.ConvertAll(table.Values(column), convert.Invoke);

        return new Weather(
            table.TimesS,
            Values(temperature, value => ToCelsius(value, UnitOf(temperature!))),
            Values(rain, value => Math.Max(0, UnitOf(rain!) is "IN" or "INCH" or "INCHES" ? value * 25.4 : value)));
    }

    /// <summary>Whether it reaches to within a day of both times.</summary>
    public bool Covers(double fromS, double untilS) =>
        TimesS[0] <= fromS + FlowSeries.DayS && TimesS[^1] >= untilS - FlowSeries.DayS;

    private static double ToCelsius(double value, string unit) =>
        unit switch { "F" => (value - 32) / 1.8, "K" => value - 273.15, _ => value };

    private static string UnitOf(TableColumn column) =>
        (column.Unit ?? column.Header.Split('_', ' ')[^1]).TrimStart('°', 'º').ToUpperInvariant();

    private static TableColumn? Find(TimeSeriesTable table, params string[] stems) =>
        table
            .Columns.Where(column => stems.Any(stem => column.Name.Contains(stem, StringComparison.OrdinalIgnoreCase)))
            .ToArray() switch
        {
            [] => null,
            [var only] => only,
            var several => Array.Find(several, column => column.Is("temperature") || column.Is("rain"))
                ?? throw table.Table.Error(
                    $"'{several[0].Name}' and '{several[1].Name}' both fit. "
                        + $"Name the one to use 'temperature' or 'rain'."),
        };
}
