using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Estimation.Tuning;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>
/// Reads and writes a step response as a table of three columns: the time, the input that was stepped, and the
/// pressure that followed. It also holds the options of <c>tune</c> that name such a table and its columns.
/// </summary>
internal sealed class StepLog
{
    private readonly Option<string> _input = new("--input")
    {
        HelpName = "COLUMN",
        Description = "With --log: what was stepped, in % or as a pressure.",
    };

    private readonly Option<string> _output = new("--output")
    {
        HelpName = "COLUMN",
        Description = "With --log: the pressure that followed.",
    };

    private TableOptions? _tables;

    public Option<string> FileOption { get; } =
        new("--log") { HelpName = "F", Description = "Fit a logged step instead of running a test." };

    public void AddTo(Command command)
    {
        Array.ForEach<Option>([FileOption, _input, _output], command.Add);
        _tables = new TableOptions(command);
    }

    public static void Write(string path, IEnumerable<StepSample> samples) => OutputFile.WriteText(path, writer =>
    {
        var csv = new CsvWriter(writer, "time_s", "input_pct", "output_pct");
        foreach (StepSample sample in samples)
        {
            csv.Number(sample.TimeS, 3).Number(sample.InputPct, 3).Number(sample.OutputPct, 3).EndRow();
        }
    });

    /// <summary>Returns the samples, with times from the first row and pressures in percent of the span.</summary>
    public List<StepSample> Read(ParseResult parsed, Terminal terminal, double spanM)
    {
        var log = TimeSeriesTable.Read(parsed.GetRequiredValue(FileOption), _tables!.Read(parsed, terminal));
        (TableColumn input, TableColumn output) = PickColumns(log, parsed);
        if (!IsPercent(input) && !IsPressure(input))
        {
            throw log.Table.Error(
                $"the unit of '{input.Header}' is unclear. Head it like 'speed (%)' for a speed or an opening, "
                + "or 'discharge (m)' for a pressure.");
        }

        double[] InPercent(TableColumn column) =>
            IsPercent(column) ? log.Values(column) : [.. log.PressuresM(column).Select(m => m * 100 / spanM)];

        double[] inputs = InPercent(input);
        double[] outputs = InPercent(output);
        return [.. log.TimesS.Select((timeS, row) => new StepSample(timeS - log.TimesS[0], inputs[row], outputs[row]))];
    }

    private static bool IsPercent(TableColumn column) => Mentions(column, "%", "pct", "percent");

    private static bool IsPressure(TableColumn column) =>
        Mentions(column, "(m)", "[m]", "bar", "kpa", "mpa", "psi")
        || column.Header.EndsWith("_m", StringComparison.OrdinalIgnoreCase);

    private static bool Mentions(TableColumn column, params string[] words) =>
        words.Any(word => column.Header.Contains(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>Takes the columns that the user named. Otherwise the input is the more abrupt of the two.</summary>
    private (TableColumn Input, TableColumn Output) PickColumns(TimeSeriesTable log, ParseResult parsed)
    {
        TableColumn? input = parsed.GetValue(_input) is { } inputName ? log.Table.Pick(inputName) : null;
        TableColumn? output = parsed.GetValue(_output) is { } outputName ? log.Table.Pick(outputName) : null;
        if ((input is null || output is null) && log.Columns.Count != 2)
        {
            throw log.Table.Error(
                $"it has {log.Columns.Count} columns besides the time. Name two with --input and --output.");
        }

        input ??= log.Columns.Where(column => column != output).MaxBy(column => Abruptness(log.Values(column)))!;
        return (input, output ?? log.Columns.First(column => column != input));
    }

    /// <summary>The largest move between two rows as a share of all moves. It is 1 for a clean step.</summary>
    private static double Abruptness(double[] values)
    {
        double[] known = [.. values.Where(double.IsFinite)];
        double[] moves = [.. known.Zip(known.Skip(1), (earlier, later) => Math.Abs(later - earlier))];
        return moves.Sum() > 0 ? moves.Max() / moves.Sum() : 1;
    }
}
