using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Bursts.Flow;

/// <summary>
/// One meter's readings in time order. The sign is 1 for water into the zone and -1 for water out of it.
/// </summary>
public sealed record MeterReadings(string Name, double Sign, double[] TimesS, double[] Values);

/// <summary>A zone's meters, in one unit, before they are screened and added up.</summary>
/// <param name="Unit">Null where the file does not say.</param>
public sealed record ZoneRecord(IReadOnlyList<MeterReadings> Meters, string? Unit)
{
    public double FirstS => Meters.Min(meter => meter.TimesS.FirstOrDefault(double.PositiveInfinity));

    public double LastS => Meters.Max(meter => meter.TimesS.LastOrDefault(double.NegativeInfinity));

    /// <summary>
    /// Joins files that continue each other. With no column named to add, each file must have just one.
    /// </summary>
    public static ZoneRecord Read(
        IReadOnlyList<string> paths,
        IReadOnlyList<string> added,
        IReadOnlyList<string> subtracted,
        TableReadOptions options)
    {
        TimeSeriesTable[] tables = [.. paths.Select(path => TimeSeriesTable.Read(path, options, needsCalendar: true))];
        IEnumerable<string?> inlets =
            subtracted.Count > 0 && tables[0].Columns.Count == 1 ? added : added.DefaultIfEmpty();
        (string? Name, double Sign)[] terms =
            [.. inlets.Select(name => (name, 1.0)), .. subtracted.Select(name => ((string?)name, -1.0))];
        TableColumn[][] columns = [.. terms.Select(term => tables.Select(table => Choose(table, term.Name)).ToArray())];
        if (columns.CountBy(meter => meter[0]).FirstOrDefault(count => count.Value > 1).Key is { } repeated)
        {
            throw repeated.Table.Error($"'{repeated.Name}' is counted twice.");
        }

        string? unit = columns
            .SelectMany(meter => meter)
            .Select(column => column.Unit)
            .FirstOrDefault(each => each is not null);
        MeterReadings[] meters = [.. terms.Select((term, meter) => Join(tables, columns[meter], term.Sign, unit))];
        foreach (MeterReadings counter in meters.Where(OnlyRises))
        {
            options.Warn?.Invoke(
                $"{paths[0]}: '{counter.Name}' only ever rises, like a meter's running total, but a flow is needed.");
        }

        if (meters.Sum(meter => meter.Sign * MeanWithoutSpikes(meter.Values)) < 0)
        {
            options.Warn?.Invoke($"{paths[0]}: the inflow is negative on average, so a leak would look like a fall. "
                + "A meter that counts inflow as negative must be subtracted.");
        }

        return new ZoneRecord(meters, unit is null ? null : Units.FlowSymbol(unit));
    }

    public ZoneRecord Before(double timeS) => this with
    {
        Meters = [.. Meters.Select(meter => meter.TimesS.Count(time => time < timeS) is var count
            ? meter with { TimesS = meter.TimesS[..count], Values = meter.Values[..count] }
            : meter)],
    };

    public FlowGrid FitGrid() =>
        Meters[0].TimesS.Length > 1
            ? FlowGrid.Fit(Meters[0].TimesS)
            : throw NeededHistory.TooLittle(0, "to learn from");

    /// <summary>Each meter on the grid, all over the same span of time.</summary>
    public FlowSeries[] Place(FlowGrid grid) =>
        [
            .. Meters.Select(meter =>
                grid.Place([FirstS, .. meter.TimesS, LastS], [double.NaN, .. meter.Values, double.NaN])),
        ];

    /// <summary>
    /// One of several meters that mostly reads zero is on standby. A zone's only meter that does so is faulty.
    /// </summary>
    public MeterScreen LearnScreen(FlowSeries meter) =>
        MeterScreen.Learn(meter) with
        {
            IsStandby =
                Meters.Count > 1 && meter.Values.Count(value => value == 0) * 2 > meter.Values.Count(double.IsFinite),
        };

    /// <summary>The inflow with every fault taken out. A gap in one meter is a gap in the zone.</summary>
    public FlowSeries InflowWithHindsight(FlowGrid grid) =>
        Sum([.. Place(grid).Select(meter => LearnScreen(meter).WithoutFaults(meter))]);

    /// <summary>
    /// The inflow as it could be known at each step, with stuck meters told by how they behaved before a time.
    /// </summary>
    public FlowSeries InflowAsItCame(FlowGrid grid, double learnUntilS) =>
        Sum([.. Place(grid).Select(meter => LearnScreen(meter.Before(learnUntilS)).WithoutStuck(meter))]);

    /// <summary>Adds up one series for each meter, with its sign.</summary>
    public FlowSeries Sum(FlowSeries[] meters) =>
        meters[0] with
        {
            Values =
            [
                .. Enumerable
                    .Range(0, meters[0].Count)
                    .Select(step =>
                        Enumerable.Range(0, meters.Length).Sum(meter => Meters[meter].Sign * meters[meter].Values[step])
                    ),
            ],
        };

    private static bool OnlyRises(MeterReadings meter)
    {
        double[] changes = [.. meter.Values.Skip(1).Zip(meter.Values, (later, earlier) => later - earlier)];
        return changes.Count(change => change > 0) > 100 * (1 + changes.Count(change => change < 0));
    }

    private static double MeanWithoutSpikes(double[] values)
    {
        double low = Robust.Quantile(values, 0.05);
        double high = Robust.Quantile(values, 0.95);
        return values.Where(value => value >= low && value <= high).DefaultIfEmpty().Average();
    }

    private static TableColumn Choose(TimeSeriesTable table, string? name)
    {
        TableColumn[] filled = [.. table.Columns.Where(column => column.Kind == CellKind.Number)];
        TableColumn column = name is not null
            ? table.Table.Pick(name)
            : filled switch
            {
                [var only] => only,
                [] => throw table.Table.Error($"'{table.Columns[0].Name}' holds no readings."),
                _ => throw table.Table.Error(
                    "choose the flow with --column: "
                        + string.Join(
                            ", ",
                            filled.Select(each =>
                                each.Header.Length > 0 ? $"{each.Number} '{each.Header}'" : $"{each.Number}"))),
            };
        return column.Kind != CellKind.Time && column != table.TimeColumn
            ? column
            : throw table.Table.Error(
                $"column {column.Number} holds the times. The first readings are in column {table.Columns[0].Number}.");
    }

    // Where files overlap, the one named last counts.
    private static MeterReadings Join(TimeSeriesTable[] tables, TableColumn[] columns, double sign, string? unit)
    {
        (double TimeS, double Value)[] readings = [.. tables.Zip(columns).Reverse()
            .SelectMany(file => file.First.TimesS.Zip(InUnit(file.First.Values(file.Second), file.Second, unit)))
            .OrderBy(reading => reading.First).ThenBy(reading => double.IsNaN(reading.Second))
            .DistinctBy(reading => reading.First)];
        return new MeterReadings(
            columns[0].Name, sign, [.. readings.Select(each => each.TimeS)], [.. readings.Select(each => each.Value)]);
    }

    private static double[] InUnit(double[] values, TableColumn column, string? unit)
    {
        double factor =
            column.Unit is null || unit is null || column.Unit == unit
                ? 1
                : Units.ToCubicMetresPerHour(column.Unit) / Units.ToCubicMetresPerHour(unit)
                    ?? throw InputException.InFile(
                        column.Table.Path,
                        $"'{column.Header}' cannot be added to a flow in {unit}.");
        return Array.ConvertAll(values, value => value * factor);
    }
}
