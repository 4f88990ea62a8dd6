using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using ScottPlot;

namespace EdgePump.Cli.Output;

/// <summary>
/// The optional output files of one command. Each path is reserved before the work starts, so that a path that would
/// overwrite an input or another output is refused at once. A null path means that the file was not asked for, and
/// every method then does nothing.
/// </summary>
internal sealed class OutputFiles(Terminal terminal, IEnumerable<string?> inputs)
{
    private readonly List<string?> _pathsInUse = [.. inputs];

    /// <summary>Checks the path and returns it.</summary>
    public string? Reserve(string? path)
    {
        if (path is not null)
        {
            OutputFile.Check(path, _pathsInUse);
            _pathsInUse.Add(path);
        }

        return path;
    }

    /// <summary>The same for a picture, whose name must also end in .png or .svg.</summary>
    public string? ReserveChart(string? path)
    {
        if (path is not null)
        {
            ChartFile.Check(path, _pathsInUse);
        }

        return Reserve(path);
    }

    public void WriteText(string? path, Action<TextWriter> write)
    {
        if (path is not null)
        {
            OutputFile.WriteText(path, write);
            terminal.Note($"Wrote {path}.");
        }
    }

    public void WriteChart(string? path, Func<Plot> draw)
    {
        if (path is not null)
        {
            using Plot plot = draw();
            ChartFile.Save(plot, path);
            terminal.Note($"Wrote {path}.");
        }
    }

    public void WriteMap(string? path, Func<MapChart> draw)
    {
        if (path is not null)
        {
            using MapChart map = draw();
            map.Save(path);
            terminal.Note($"Wrote {path}.");
        }
    }
}
