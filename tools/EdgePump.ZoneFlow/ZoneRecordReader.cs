using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Bursts.Flow;

/// <summary>
/// Reads a zone's flow meters from a user's tables. It picks each meter's column in every file, converts all of them to
/// the first unit that is stated, and warns of readings that do not look like an inflow.
/// </summary>
internal static class ZoneRecordReader
{
    // A column that rises this many times for each fall is taken for a running total.
    private const int RisesPerFallOfTotal = 100;

    public static ZoneRecord Read(
        IReadOnlyList<string> paths,
        IReadOnlyList<string> added,
        IReadOnlyList<string> subtracted,
        TableReadOptions options)
    {
        TimeSeriesTable[] tables = [.. paths.Select(path => TimeSeriesTable.Read(path, options, needsCalendar: true))];

        // With no inlet named, the file's only meter is the inlet, unless that very meter is to be subtracted.
        bool isOnlyMeterSubtracted = subtracted.Count > 0 && tables[0].Columns.Count == 1;
        IEnumerable<string?> inlets = isOnlyMeterSubtracted ? added : added.DefaultIfEmpty();
        MeterColumns Find(string? name, double sign) =>
            new(sign, Array.ConvertAll(tables, table => FindColumn(table, name)));

        MeterColumns[] columns =
            [.. inlets.Select(name => Find(name, 1)), .. subtracted.Select(name => Find(name, -1))];
        RequireDistinct(columns.Select(meter => meter.ByFile[0]));

        IEnumerable<TableColumn> allColumns = columns.SelectMany(meter => meter.ByFile);
        string? unit = allColumns.FirstOrDefault(column => column.Unit is not null)?.Unit;
        MeterReadings[] meters = Array.ConvertAll(columns, meter => JoinFiles(tables, meter, unit));
        WarnIfNotInflow(meters, message => options.Warn?.Invoke($"{paths[0]}: {message}"));
        return new ZoneRecord(meters, unit is null ? null : Units.FlowSymbol(unit));
    }

    private static TableColumn FindColumn(TimeSeriesTable table, string? name)
    {
        TableColumn column = name is null ? OnlyNumericColumn(table) : table.Table.Pick(name);
        if (column.Kind == CellKind.Time || column == table.TimeColumn)
        {
            throw table.Table.Error(
                $"column {column.Number} holds the times. The first readings are in column {table.Columns[0].Number}.");
        }

        return column;
    }

    private static TableColumn OnlyNumericColumn(TimeSeriesTable table)
    {
        static string Describe(TableColumn column) =>
            column.Header.Length > 0 ? $"{column.Number} '{column.Header}'" : $"{column.Number}";

        TableColumn[] numeric = [.. table.Columns.Where(column => column.Kind == CellKind.Number)];
        string choices = string.Join(", ", numeric.Select(Describe));
        return numeric switch
        {
            [var only] => only,
            [] => throw table.Table.Error($"'{table.Columns[0].Name}' holds no readings."),
            _ => throw table.Table.Error($"choose the flow with --column: {choices}"),
        };
    }

    private static void RequireDistinct(IEnumerable<TableColumn> columns)
    {
        foreach ((TableColumn column, int count) in columns.CountBy(column => column))
        {
            if (count > 1)
            {
                throw column.Table.Error($"'{column.Name}' is counted twice.");
            }
        }
    }

    // Of several readings at one time, that of the last file counts, unless it is a gap. The sort is stable.
    private static MeterReadings JoinFiles(TimeSeriesTable[] tables, MeterColumns meter, string? unit)
    {
        List<(double TimeS, double Value)> all = [];
        for (int file = tables.Length - 1; file >= 0; file--)
        {
            double[] values = tables[file].Values(meter.ByFile[file]);
            double factor = ConversionFactor(meter.ByFile[file], unit);
            all.AddRange(tables[file].TimesS.Zip(values, (timeS, value) => (timeS, value * factor)));
        }

        IEnumerable<(double TimeS, double Value)> sorted =
            all.OrderBy(reading => reading.TimeS).ThenBy(reading => double.IsNaN(reading.Value));
        (double TimeS, double Value)[] readings = [.. sorted.DistinctBy(reading => reading.TimeS)];
        return new MeterReadings(
            meter.ByFile[0].Name,
            meter.Sign,
            Array.ConvertAll(readings, reading => reading.TimeS),
            Array.ConvertAll(readings, reading => reading.Value));
    }

    private static double ConversionFactor(TableColumn column, string? unit)
    {
        if (column.Unit is null || unit is null || column.Unit == unit)
        {
            return 1;
        }

        double? factor = Units.ToCubicMetresPerHour(column.Unit) / Units.ToCubicMetresPerHour(unit);
        return factor ?? throw InputException.InFile(
            column.Table.Path, $"'{column.Header}' cannot be added to a flow in {unit}.");
    }

    private static void WarnIfNotInflow(MeterReadings[] meters, Action<string> warn)
    {
        foreach (MeterReadings meter in meters.Where(LooksLikeRunningTotal))
        {
            warn($"'{meter.Name}' only ever rises, like a meter's running total, but a flow is needed.");
        }

        if (meters.Sum(meter => meter.Sign * TrimmedMean(meter.Values)) < 0)
        {
            warn("the inflow is negative on average, so a leak would look like a fall. "
                + "A meter that counts inflow as negative must be subtracted.");
        }
    }

    private static bool LooksLikeRunningTotal(MeterReadings meter)
    {
        double[] changes = [.. meter.Values.Skip(1).Zip(meter.Values, (later, earlier) => later - earlier)];
        return changes.Count(change => change > 0) > RisesPerFallOfTotal * (1 + changes.Count(change => change < 0));
    }

    // Leaves out the lowest and the highest 5 %, so that spikes do not count.
    private static double TrimmedMean(double[] values)
    {
        double low = GapStatistics.Quantile(values, 0.05);
        double high = GapStatistics.Quantile(values, 0.95);
        return values.Where(value => value >= low && value <= high).DefaultIfEmpty().Average();
    }

    private sealed record MeterColumns(double Sign, TableColumn[] ByFile);
}
