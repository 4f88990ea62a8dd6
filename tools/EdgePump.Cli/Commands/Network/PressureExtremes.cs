using EdgePump.Hydraulics;

namespace EdgePump.Cli.Commands.Network;

/// <summary>A pressure, with where and when it occurred.</summary>
internal sealed record PressureExtreme(string Node, double TimeS, double PressureM);

/// <summary>Keeps track of the lowest and highest pressures among the results of a run.</summary>
internal sealed class PressureExtremes(PipeNetwork network)
{
    // A new extreme must beat the last by more than the solver's noise, so that the first of equal ones is reported.
    private const double ToleranceM = 1e-4;

    /// <summary>Each node's own lowest pressure, by <see cref="Node.Index"/>.</summary>
    public double[] LowestByNodeM { get; } = [.. network.Nodes.Select(_ => double.PositiveInfinity)];

    /// <summary>The lowest at any junction, or null if there is no junction.</summary>
    public PressureExtreme? Lowest { get; private set; }

    /// <summary>The highest at any junction, or null if there is no junction.</summary>
    public PressureExtreme? Highest { get; private set; }

    public void Add(double timeS, Node node, double pressureM)
    {
        LowestByNodeM[node.Index] = Math.Min(LowestByNodeM[node.Index], pressureM);
        if (node is not Junction)
        {
            return;
        }

        if (Lowest is null || pressureM < Lowest.PressureM - ToleranceM)
        {
            Lowest = Rounded(timeS, node, pressureM);
        }

        if (Highest is null || pressureM > Highest.PressureM + ToleranceM)
        {
            Highest = Rounded(timeS, node, pressureM);
        }
    }

    // Rounded as the result files are, so that the summary agrees with them.
    private static PressureExtreme Rounded(double timeS, Node node, double pressureM) =>
        new(node.Id, Math.Round(timeS, 6), Math.Round(pressureM, 5));
}
