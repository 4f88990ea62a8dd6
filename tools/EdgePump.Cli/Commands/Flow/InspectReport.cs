using EdgePump.Bursts.Flow;
using EdgePump.Cli.Output;
using EdgePump.Tables;
using NodaTime;
using static EdgePump.Cli.Commands.Flow.FlowText;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>What <c>flow inspect</c> prints.</summary>
internal sealed class InspectReport
{
    private const int FaultsPrinted = 10;

    private readonly TimeSeriesTable _series;
    private readonly UserTable _table;
    private readonly DateTimeZone _zone;
    private readonly double _intervalS;
    private readonly FlowGrid? _grid;
    private readonly Meter[] _meters;

    public InspectReport(TimeSeriesTable series, IReadOnlyList<TableColumn> columns, DateTimeZone zone)
    {
        _series = series;
        _table = series.Table;
        _zone = zone;
        _intervalS = FlowGrid.UsualIntervalS(series.TimesS);
        _grid = series.HasTimestamps && _intervalS <= FlowGrid.LongestIntervalS ? FlowGrid.Fit(series.TimesS) : null;
        _meters = [.. columns.Select(Examine)];
    }

    public object Document() =>
        new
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
            First = Time(_series.TimesS[0]),
            Last = Time(_series.TimesS[^1]),
            UsualIntervalS = Rounded(_intervalS),
            _grid?.StepS,
            Even = _grid?.IsEven,
            Columns = _meters.Select(meter => new
            {
                meter.Column.Number,
                meter.Column.Name,
                meter.Column.Unit,
                Readings = meter.Readings.Length,
                Negative = meter.Readings.Count(value => value < 0),
                Min = meter.Min,
                Mean = Rounded(meter.Mean),
                Max = meter.Max,
                Faults = meter.Faults.Select(fault => new
                {
                    Kind = Word(fault.Kind),
                    Start = Time(fault.StartS),
                    End = Time(fault.EndS),
                }),
            }),
            _table.Warnings,
        };

    public void Print(Terminal terminal)
    {
        string separator = _table.Separator switch { '\t' => "tabs", ' ' => "spaces", var other => $"'{other}'" };
        string file = _table.Sheet is { } sheet
            ? $"workbook, sheet '{sheet}'"
            : $"{_table.EncodingName} text, split at {separator}";
        string header = _table.HeaderLine is { } line ? $"under a header on line {line}" : "without a header";
        string zone = _series.HasTimestamps ? $"; zone {_zone.Id}" : "";
        terminal.Line($"File     {file}");
        terminal.Line($"Rows     {_table.RowCount}, {header}");
        terminal.Line($"Time     column {_series.TimeColumn.Number}, {_series.TimeFormat}{zone}");
        terminal.Line($"Span     {Time(_series.TimesS[0])} to {Time(_series.TimesS[^1])}");
        terminal.Line("Step     " + _grid switch
        {
            null => double.IsNaN(_intervalS) ? "none" : $"usually {Duration(_intervalS)}",
            { IsEven: true } => Duration(_grid.StepS),
            _ => $"usually {Duration(_intervalS)}; averaged over {Duration(_grid.StepS)}",
        });
        terminal.Table(
            ["Column", "Name", "Unit", "Readings", "Min", "Mean", "Max", "Negative", "Gaps", "Stuck", "Spikes"],
            _meters.Select(meter => (string[])
            [
                $"{meter.Column.Number}", meter.Column.Name, meter.Column.Unit ?? "-", $"{meter.Readings.Length}",
                Shown(meter.Min), Shown(meter.Mean), Shown(meter.Max), $"{meter.Readings.Count(value => value < 0)}",
                .. Enum.GetValues<MeterFaultKind>()
                    .Select(kind => _grid is null ? "-" : $"{meter.Faults.Count(fault => fault.Kind == kind)}"),
            ]));
        PrintLongestFaults(terminal);
    }

    private void PrintLongestFaults(Terminal terminal)
    {
        var faults = _meters
            .SelectMany(meter => meter.Faults.Select(fault => (meter.Column.Name, Fault: fault)))
            .ToArray();
        if (faults.Length > 0)
        {
            terminal.Line(faults.Length > FaultsPrinted
                ? $"The {FaultsPrinted} longest of {faults.Length} faults; --json lists all:"
                : "Faults:");
            terminal.Table(
                ["Name", "Fault", "From", "Length"],
                faults
                    .OrderByDescending(each => each.Fault.EndS - each.Fault.StartS)
                    .Take(FaultsPrinted)
                    .OrderBy(each => each.Fault.StartS)
                    .Select(each =>
                        new[]
                        {
                            each.Name,
                            Word(each.Fault.Kind),
                            Time(each.Fault.StartS),
                            Duration(each.Fault.EndS - each.Fault.StartS),
                        }));
        }
    }

    private Meter Examine(TableColumn column)
    {
        double[] values = _series.Values(column);
        return new Meter(column, [.. values.Where(double.IsFinite)], _grid is null ? [] : [.. Faults(_grid, values)]);
    }

    // Averaging uneven rows hides their single wild readings, so those are listed as well.
    private IEnumerable<MeterFault> Faults(FlowGrid grid, double[] values)
    {
        FlowSeries placed = grid.Place(_series.TimesS, values);
        var screen = MeterScreen.Learn(placed);
        return screen.Faults(placed)
            .Concat(_series.TimesS.Where((_, row) => !grid.IsEven && screen.IsWild(values[row]))
                .Select(timeS => new MeterFault(MeterFaultKind.Spike, (long)timeS, (long)(timeS + _intervalS))))
            .OrderBy(fault => fault.StartS);
    }

    private string Time(double seconds) => _series.HasTimestamps ? TimeZones.Iso(seconds, _zone) : $"{seconds}";

    private sealed record Meter(TableColumn Column, double[] Readings, IReadOnlyList<MeterFault> Faults)
    {
        public double Min => Readings.DefaultIfEmpty(double.NaN).Min();

        public double Mean => Readings.DefaultIfEmpty(double.NaN).Average();

        public double Max => Readings.DefaultIfEmpty(double.NaN).Max();
    }
}
