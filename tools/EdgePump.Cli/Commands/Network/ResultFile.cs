using EdgePump.Common;

namespace EdgePump.Cli.Commands.Network;

/// <summary>A table of <c>time_s,id,value</c> that appears only once it is complete.</summary>
internal sealed class ResultFile : IDisposable
{
    public const long MaxRows = 200_000_000;

    private readonly OutputFile _file;
    private readonly CsvWriter _csv;

    public ResultFile(string folder, string name, params IEnumerable<string?> inputs)
    {
        Path = System.IO.Path.Combine(folder, name);
        _file = OutputFile.Create(Path, inputs);
        _csv = new CsvWriter(_file.Writer, "time_s", "id", "value");
    }

    public string Path { get; }

    /// <summary>Checks every path before it begins any file.</summary>
    public static ResultFile[] CreateAll(string folder, string[] names, params IEnumerable<string?> inputs)
    {
        Array.ForEach(names, name => OutputFile.Check(System.IO.Path.Combine(folder, name), inputs));
        return Array.ConvertAll(names, name => new ResultFile(folder, name, inputs));
    }

    public static void RefuseTooManyRows(double rows, string remedy)
    {
        if (rows > MaxRows)
        {
            throw new InputException($"A result file would have {rows:N0} rows; the limit is {MaxRows:N0}. {remedy}");
        }
    }

    public void Add(double timeS, string id, double value) => _csv.Number(timeS, 6).Text(id).Number(value, 5).EndRow();

    public void Commit() => _file.Commit();

    public void Dispose() => _file.Dispose();
}
