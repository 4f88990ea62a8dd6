using EdgePump.Bursts.Flow;
using EdgePump.Cli.Output;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>
/// The result of <c>flow inspect</c>: a file's format and time step, and for each meter's column its range and its
/// faults, which are gaps, stuck readings and spikes.
/// </summary>
internal sealed class InspectReport : ICommandReport
{
    private const int MaxFaultsListed = 10;

    private readonly TimeSeriesTable _series;
    private readonly UserTable _table;
    private readonly DateTimeZone _zone;
    private readonly double _usualIntervalS;
    private readonly Meter[] _meters;

    // The regular time steps that faults are looked for on. Null for a file without dates, or with too long an
    // interval.
    private readonly FlowGrid? _grid;

    public InspectReport(TimeSeriesTable series, IReadOnlyList<TableColumn> columns, DateTimeZone zone)
    {
        _series = series;
        _table = series.Table;
        _zone = zone;
        _usualIntervalS = FlowGrid.UsualIntervalS(series.TimesS);
        bool fitsGrid = series.HasTimestamps && _usualIntervalS <= FlowGrid.LongestIntervalS;
        _grid = fitsGrid ? FlowGrid.Fit(series.TimesS) : null;
        _meters = [.. columns.Select(Examine)];
    }

    public object ToJson() => new
    {
        Encoding = _table.EncodingName,
        Separator = _table.Separator?.ToString(),
        _table.Sheet,
        _table.HeaderLine,
        Rows = _table.RowCount,
        _series.RepeatedRows,
        TimeColumn = _series.TimeColumn.Number,
        _series.TimeFormat,
        Timezone = _series.HasTimestamps ? _zone.Id : null,
        First = TimeText(_series.TimesS[0]),
        Last = TimeText(_series.TimesS[^1]),
        UsualIntervalS = SignificantDigits.Round(_usualIntervalS),
        _grid?.StepS,
        Even = _grid?.IsEven,
        Columns = _meters.Select(MeterJson),
        _table.Warnings,
    };

    public void Print(Terminal terminal)
    {
        string header = _table.HeaderLine is { } line ? $"under a header on line {line}" : "without a header";
        string zone = _series.HasTimestamps ? $"; zone {_zone.Id}" : "";
        terminal.Line($"File     {FormatText()}");
        terminal.Line($"Rows     {_table.RowCount}, {header}");
        terminal.Line($"Time     column {_series.TimeColumn.Number}, {_series.TimeFormat}{zone}");
        terminal.Line($"Span     {TimeText(_series.TimesS[0])} to {TimeText(_series.TimesS[^1])}");
        terminal.Line($"Step     {StepText()}");
        terminal.Table(
            ["Column", "Name", "Unit", "Readings", "Min", "Mean", "Max", "Negative", "Gaps", "Stuck", "Spikes"],
            _meters.Select(MeterRow));
        PrintLongestFaults(terminal);
    }

    private Meter Examine(TableColumn column)
    {
        double[] values = _series.Values(column);
        MeterFault[] faults = _grid is null ? [] : FindFaults(_grid, values);
        return new Meter(column, [.. values.Where(double.IsFinite)], faults);
    }

    private MeterFault[] FindFaults(FlowGrid grid, double[] values)
    {
        FlowSeries onGrid = grid.Place(_series.TimesS, values);
        var screen = MeterScreen.Learn(onGrid);
        List<MeterFault> faults = [.. screen.Faults(onGrid)];

        // Unevenly spaced rows are averaged onto the grid, which hides single outliers, so each row is checked too.
        foreach ((int row, double timeS) in _series.TimesS.Index())
        {
            if (!grid.IsEven && screen.IsOutlier(values[row]))
            {
                faults.Add(new MeterFault(MeterFaultKind.Spike, (long)timeS, (long)(timeS + _usualIntervalS)));
            }
        }

        return [.. faults.OrderBy(fault => fault.StartS)];
    }

    private object MeterJson(Meter meter) => new
    {
        meter.Column.Number,
        meter.Column.Name,
        meter.Column.Unit,
        Readings = meter.Readings.Length,
        Negative = meter.NegativeCount,
        meter.Min,
        Mean = SignificantDigits.Round(meter.Mean),
        meter.Max,
        Faults = meter.Faults.Select(fault =>
            new { Kind = Cell.Word(fault.Kind), Start = TimeText(fault.StartS), End = TimeText(fault.EndS) }),
    };

    private string[] MeterRow(Meter meter)
    {
        string FaultCount(MeterFaultKind kind) =>
            _grid is null ? Cell.Missing : $"{meter.Faults.Count(fault => fault.Kind == kind)}";

        return
        [
            $"{meter.Column.Number}",
            meter.Column.Name,
            meter.Column.Unit ?? Cell.Missing,
            $"{meter.Readings.Length}",
            Cell.Significant(meter.Min),
            Cell.Significant(meter.Mean),
            Cell.Significant(meter.Max),
            $"{meter.NegativeCount}",
            FaultCount(MeterFaultKind.Gap),
            FaultCount(MeterFaultKind.Stuck),
            FaultCount(MeterFaultKind.Spike),
        ];
    }

    private void PrintLongestFaults(Terminal terminal)
    {
        (string Meter, MeterFault Fault)[] faults =
            [.. _meters.SelectMany(meter => meter.Faults.Select(fault => (meter.Column.Name, fault)))];
        if (faults.Length == 0)
        {
            return;
        }

        var longest = faults.OrderByDescending(each => LengthS(each.Fault)).Take(MaxFaultsListed);
        List<string[]> rows = [];
        foreach ((string meter, MeterFault fault) in longest.OrderBy(each => each.Fault.StartS))
        {
            rows.Add([meter, Cell.Word(fault.Kind), TimeText(fault.StartS), Cell.Duration(LengthS(fault))]);
        }

        terminal.Line(faults.Length > MaxFaultsListed
            ? $"The {MaxFaultsListed} longest of {faults.Length} faults; --json lists all:"
            : "Faults:");
        terminal.Table(["Name", "Fault", "From", "Length"], rows);
    }

    private static long LengthS(MeterFault fault) => fault.EndS - fault.StartS;

    private string FormatText()
    {
        if (_table.Sheet is { } sheet)
        {
            return $"workbook, sheet '{sheet}'";
        }

        string separator = _table.Separator switch
        {
            '\t' => "tabs",
            ' ' => "spaces",
            var other => $"'{other}'",
        };
        return $"{_table.EncodingName} text, split at {separator}";
    }

    private string StepText() => _grid switch
    {
        null when double.IsNaN(_usualIntervalS) => "none",
        null => $"usually {Cell.Duration(_usualIntervalS)}",
        { IsEven: true } => Cell.Duration(_grid.StepS),
        _ => $"usually {Cell.Duration(_usualIntervalS)}; averaged over {Cell.Duration(_grid.StepS)}",
    };

    private string TimeText(double seconds) => _series.HasTimestamps ? TimeZones.Iso(seconds, _zone) : $"{seconds}";

    /// <param name="Readings">The column's values, without its empty cells.</param>
    private sealed record Meter(TableColumn Column, double[] Readings, IReadOnlyList<MeterFault> Faults)
    {
        public int NegativeCount => Readings.Count(value => value < 0);

        public double Min => Readings.DefaultIfEmpty(double.NaN).Min();

        public double Mean => Readings.DefaultIfEmpty(double.NaN).Average();

        public double Max => Readings.DefaultIfEmpty(double.NaN).Max();
    }
}
