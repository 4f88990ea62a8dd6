using EdgePump.Hydraulics;

namespace EdgePump.Cli.Commands.Network;

internal sealed record PressureExtreme(string Node, double TimeS, double PressureM);

/// <summary>The lowest and highest pressures among the results that were written.</summary>
internal sealed class PressureRange(PipeNetwork network)
{
    public double[] LowestM { get; } = [.. network.Nodes.Select(_ => double.PositiveInfinity)];

    public PressureExtreme? Lowest { get; private set; }

    public PressureExtreme? Highest { get; private set; }

    public void Add(double timeS, Node node, double pressureM)
    {
        LowestM[node.Index] = Math.Min(LowestM[node.Index], pressureM);
        if (node is Junction && (Lowest is null || pressureM < Lowest.PressureM - 1e-4))
        {
            Lowest = new PressureExtreme(node.Id, Math.Round(timeS, 6), Math.Round(pressureM, 5));
        }

        if (node is Junction && (Highest is null || pressureM > Highest.PressureM + 1e-4))
        {
            Highest = new PressureExtreme(node.Id, Math.Round(timeS, 6), Math.Round(pressureM, 5));
        }
    }

    /// <summary>Rows of a two-column table.</summary>
    public IEnumerable<string[]> Rows(Func<double, string> time) => Lowest is null || Highest is null ? [] :
    [
        ["Lowest pressure", $"{NetworkInput.Text(Lowest.PressureM)} m at {Lowest.Node}, {time(Lowest.TimeS)}"],
        ["Highest pressure", $"{NetworkInput.Text(Highest.PressureM)} m at {Highest.Node}, {time(Highest.TimeS)}"],
    ];
}
