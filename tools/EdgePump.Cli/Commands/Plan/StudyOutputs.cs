using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using ScottPlot;

namespace EdgePump.Cli.Commands.Plans;

/// <summary>
/// The optional files of one command. Each is claimed before the work, so that none falls on an input or on another.
/// </summary>
internal sealed class StudyOutputs(Terminal terminal, IEnumerable<string?> inputs)
{
    private readonly List<string?> _taken = [.. inputs];

    public string? Claim(string? path)
    {
        if (path is not null)
        {
            OutputFile.Check(path, _taken);
            _taken.Add(path);
        }

        return path;
    }

    public string? ClaimChart(string? path)
    {
        if (path is not null)
        {
            ChartFile.Check(path, _taken);
        }

        return Claim(path);
    }

    public void Write(string? path, Action<TextWriter> write)
    {
        if (path is not null)
        {
            OutputFile.WriteText(path, write);
            terminal.Note($"Wrote {path}.");
        }
    }

    public void Draw(string? path, Func<Plot> draw)
    {
        if (path is not null)
        {
            using Plot plot = draw();
            ChartFile.Save(plot, path);
            terminal.Note($"Wrote {path}.");
        }
    }
}
