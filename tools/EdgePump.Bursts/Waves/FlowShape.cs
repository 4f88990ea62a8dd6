using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// What a burst's flow may look like: straight pieces between knots, timed from when its first wave meets the anchor
/// sensor. Nearly all of the rise comes within a second; after that the flow follows the pressure at the burst a
/// little. The prior is on each piece's rise, for a final flow of 1.
/// </summary>
internal sealed class FlowShape
{
    public const int Pieces = 16;

    private const double SharpOnsetS = 0.08;

    private static readonly double[] SharpKnotsS =
    [
        -0.4, -0.1, 0, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.1, 1.5, 2, 2.7, 3.6, 4.8, 6.5, 9,
    ];
    private static readonly double[] VagueKnotsS =
    [
        -1, -0.6, -0.4, -0.2, 0, 0.2, 0.4, 0.6, 0.8, 1.1, 1.5, 2, 2.7, 3.6, 4.8, 6.5, 9,
    ];
    private static readonly double[] OpeningsS = [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.9, 1.5];

    /// <summary>
    /// <paramref name="wander"/> is the share by which the flow changes in a second once the burst is open.
    /// </summary>
    public FlowShape(double onsetDeviationS, double wander)
    {
        KnotsS = onsetDeviationS < SharpOnsetS ? SharpKnotsS : VagueKnotsS;
        double spreadS = double.Hypot(onsetDeviationS, 0.06);
        List<Vector<double>> shapes = [.. from quantile in Enumerable.Range(0, 15)
            from openingS in OpeningsS
            select Rises(Normal.InvCDF(-0.02, spreadS, (quantile + 0.5) / 15), openingS)];

        Matrix<double> moments =
            shapes.Select(shape => shape.OuterProduct(shape)).Aggregate((a, b) => a + b) / shapes.Count;
        for (int piece = 0; piece < Pieces; piece++)
        {
            moments[piece, piece] += (wander * wander * Math.Min(KnotsS[piece + 1] - KnotsS[piece], 0.5)) + 1e-4;
        }

        MeanRises = (shapes.Aggregate((a, b) => a + b) / shapes.Count).ToArray();
        Precision = moments.Inverse().ToRowMajorArray();
    }

    public double[] KnotsS { get; }

    public double[] MeanRises { get; }

    /// <summary>The inverse of the rises' second moments, row by row.</summary>
    public double[] Precision { get; }

    /// <summary>The mean flow from one to three seconds after the onset.</summary>
    public double EarlyFlow(double[] rises) => Enumerable.Range(0, 21).Average(tenth =>
        Enumerable.Range(0, Pieces).Sum(piece =>
            rises[piece] * Share(1 + (tenth / 10.0), KnotsS[piece], KnotsS[piece + 1] - KnotsS[piece])));

    private static double Share(double timeS, double startS, double lengthS) =>
        Math.Clamp((timeS - startS) / lengthS, 0, 1);

    private Vector<double> Rises(double startS, double openingS) =>
        Vector<double>.Build.Dense(Pieces, piece =>
            Share(KnotsS[piece + 1], startS, openingS) - Share(KnotsS[piece], startS, openingS));
}
