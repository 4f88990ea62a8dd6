using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using EdgePump.Common;
using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Fitting;

/// <summary>
/// A cache of the plans that a <see cref="SettingSearch"/> has made, kept in a file so that a stopped search can
/// resume. It may be used from several threads.
/// </summary>
/// <remarks>
/// The file is JSON Lines: a header with the format and its version, then one line for each plan. That holds a key,
/// which is a hash of all the plan's inputs, and the plan's hourly values of each scored series. Lines are only ever
/// appended, so a search that is killed loses at most its last one.
/// </remarks>
internal sealed class Checkpoint : IDisposable
{
    private const string Format = "edgepump-plan-fit";
    private const int Version = 1;
    private const int MaxFileBytes = 256 * InputFile.Megabyte;
    private const int KeyBytes = 16;

    private static readonly JsonSerializerOptions FileJson = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
    };

    private static readonly JsonSerializerOptions KeyJson =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    private readonly ConcurrentDictionary<string, double[][]?> _plans = [];
    private readonly Lock _fileLock = new();
    private readonly StreamWriter? _file;

    /// <param name="path">The file to continue or create, or null to keep the plans in memory only.</param>
    /// <exception cref="InputException">The file is not a checkpoint, or is of a newer version.</exception>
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
            string header = JsonSerializer.Serialize(new Header(Format, Version), FileJson);
            OutputFile.WriteText(path, writer => writer.Write(header));
        }

        var stream = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.Read);
        _file = new StreamWriter(stream) { AutoFlush = true };
    }

    /// <summary>
    /// Hashes the JSON of everything that a plan's stored values depend on. Renaming or adding a public property of one
    /// of these types changes the keys, and so makes existing checkpoints useless.
    /// </summary>
    public static string KeyOf(PlanRequest request, SolveOptions effort, IReadOnlyList<ScoredSeries> series)
    {
        WaterSystem system = request.System;
        object[] inputs =
        [
            system.Reservoirs, system.Flows, system.Limits, system.Mixes, system.Tariff ?? (object)"",
            system.TimeZone.Id, system.DayStart, request.Horizon, request.StartLevelsM, request.DemandsM3h,
            request.Bands, request.FlowWeight, request.Pumps, effort, series,
        ];
        byte[] hash = SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(inputs, KeyJson));
        return Convert.ToHexStringLower(hash.AsSpan(0, KeyBytes));
    }

    /// <param name="series">The plan's values, or null for a request that is known to have no plan.</param>
    public bool TryGet(string key, out double[][]? series) => _plans.TryGetValue(key, out series);

    public void Add(string key, double[][]? series)
    {
        _plans[key] = series;
        lock (_fileLock)
        {
            // The line break goes first, so that a line that was cut off earlier cannot spoil this one.
            _file?.Write('\n' + JsonSerializer.Serialize(new Entry(key, series), FileJson));
        }
    }

    public void Dispose() => _file?.Dispose();

    private static T? ParseOrNull<T>(string line)
        where T : class
    {
        try
        {
            return JsonSerializer.Deserialize<T>(line, FileJson);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private void Load(string path)
    {
        string[] lines = TextFile.Read(path, MaxFileBytes).Text.Split('\n');
        if (ParseOrNull<Header>(lines[0]) is not { Format: Format } header)
        {
            throw InputException.InFile(
                path, "this is not a checkpoint of 'plan fit', and is left as it is. Name another file.");
        }

        if (header.Version > Version)
        {
            throw InputException.InFile(
                path, $"its version is {header.Version}, and this release reads up to {Version}. Update EdgePump.");
        }

        // A line that was cut off is skipped, and its plan is solved again.
        foreach (string line in lines.Skip(1))
        {
            if (ParseOrNull<Entry>(line) is { Key: not null } entry)
            {
                _plans[entry.Key] = entry.Series;
            }
        }
    }

    private sealed record Header(string Format, int Version);

    private sealed record Entry(string Key, double[][]? Series);
}
