using EdgePump.Common;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// A CSV file of <c>time_s,id,value</c> rows, such as head.csv. It appears under its name only when it is committed.
/// </summary>
internal sealed class ResultFile : IDisposable
{
    private const long MaxRows = 200_000_000;
    private const int TimeDecimals = 6;
    private const int ValueDecimals = 5;

    private readonly OutputFile _file;
    private readonly CsvWriter _csv;

    public ResultFile(string path, IEnumerable<string?> inputs)
    {
        Path = path;
        _file = OutputFile.Create(path, inputs);
        _csv = new CsvWriter(_file.Writer, "time_s", "id", "value");
    }

    public string Path { get; }

    /// <summary>Refuses, before it starts, a run whose results could fill the disk.</summary>
    public static void RefuseTooManyRows(double rows, string remedy)
    {
        if (rows > MaxRows)
        {
            throw new InputException($"A result file would have {rows:N0} rows; the limit is {MaxRows:N0}. {remedy}");
        }
    }

    public void Add(double timeS, string id, double value) =>
        _csv.Number(timeS, TimeDecimals).Text(id).Number(value, ValueDecimals).EndRow();

    public void Commit() => _file.Commit();

    public void Dispose() => _file.Dispose();
}
