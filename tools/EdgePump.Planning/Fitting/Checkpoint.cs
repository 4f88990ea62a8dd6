using System.Collections.Concurrent;
using System.Text.Json;
using EdgePump.Common;

namespace EdgePump.Planning.Fitting;

/// <summary>
/// The plans that a search has made so far, a line of JSON each after a heading line. Lines are only ever added, so a
/// search that is killed loses at most its last one. A plan's key is a hash of all that it was made from.
/// </summary>
internal sealed class Checkpoint : IDisposable
{
    private const int Version = 1;
    private const string Format = "edgepump-plan-fit";
    private const int LimitBytes = 256 * InputFile.Megabyte;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
    };

    private readonly ConcurrentDictionary<string, double[][]?> _plans = [];
    private readonly Lock _writing = new();
    private readonly StreamWriter? _file;

    /// <summary>Without a path, nothing outlives the search.</summary>
    public Checkpoint(string? path)
    {
        if (path is null)
        {
            return;
        }

        if (File.Exists(path))
        {
            Load(path);
        }
        else
        {
            OutputFile.WriteText(path, writer =>
                writer.Write(JsonSerializer.Serialize(new Heading(Format, Version), Json)));
        }

        _file = new StreamWriter(new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.Read))
        {
            AutoFlush = true,
        };
    }

    /// <summary>The series are null for a day that has no plan.</summary>
    public bool TryGet(string key, out double[][]? series) => _plans.TryGetValue(key, out series);

    public void Add(string key, double[][]? series)
    {
        _plans[key] = series;
        lock (_writing)
        {
            _file?.Write('\n' + JsonSerializer.Serialize(new Entry(key, series), Json));
        }
    }

    public void Dispose() => _file?.Dispose();

    private static T? Parse<T>(string line)
        where T : class
    {
        try
        {
            return JsonSerializer.Deserialize<T>(line, Json);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private void Load(string path)
    {
        string[] lines = TextFile.Read(path, LimitBytes).Text.Split('\n');
        int version = Parse<Heading>(lines[0]) is { Format: Format } heading
            ? heading.Version
            : throw InputException.InFile(
                path,
                "this is not a checkpoint of 'plan fit', and is left as it is. Name another file.");
        if (version > Version)
        {
            throw InputException.InFile(
                path,
                $"its version is {version}, and this release reads up to {Version}. Update EdgePump.");
        }

        foreach (
            Entry entry in lines.Skip(1).Select(Parse<Entry>).OfType<Entry>().Where(entry => entry.Key is not null))
        {
            _plans[entry.Key] = entry.Series;
        }
    }

    private sealed record Heading(string Format, int Version);

    private sealed record Entry(string Key, double[][]? Series);
}
