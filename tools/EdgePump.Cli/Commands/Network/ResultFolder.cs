using EdgePump.Common;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// The result files of one network command. None appears before <see cref="Commit"/>, so a run that fails or is
/// stopped leaves the results of an earlier run as they were.
/// </summary>
internal sealed class ResultFolder : IDisposable
{
    private readonly OrderedDictionary<string, ResultFile> _files = [];

    /// <param name="inputs">The command's input files, which no result may overwrite.</param>
    public ResultFolder(string folder, string[] fileNames, params IEnumerable<string?> inputs)
    {
        // Every path is checked before any file is begun, so that a refusal leaves nothing behind.
        foreach (string name in fileNames)
        {
            OutputFile.Check(Path.Combine(folder, name), inputs);
        }

        foreach (string name in fileNames)
        {
            _files.Add(name, new ResultFile(Path.Combine(folder, name), inputs));
        }
    }

    public ResultFile this[string fileName] => _files[fileName];

    /// <summary>Completes the files. Returns their paths, followed by the map's if one was drawn.</summary>
    public string[] Commit(string? mapPath)
    {
        List<string> paths = [];
        foreach (ResultFile file in _files.Values)
        {
            file.Commit();
            paths.Add(file.Path);
        }

        return mapPath is null ? [.. paths] : [.. paths, mapPath];
    }

    public void Dispose()
    {
        foreach (ResultFile file in _files.Values)
        {
            file.Dispose();
        }
    }
}
