using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// The prior on how a burst's outflow develops in time, which the waveform locator needs because that flow is unknown.
/// </summary>
/// <remarks>
/// The flow is piecewise linear between 17 knots k, and is described by the rise r[j] of each of its 16 segments:
/// <code>
/// q(t) = sum over j of r[j] clamp((t - k[j]) / (k[j+1] - k[j]), 0, 1)
/// </code>
/// Time 0 is the onset that the reference sensor measured. Flows are shares of the burst's final flow.
/// <para>
/// The prior is the Gaussian r ~ N(0, S). S is built from example bursts, each a ramp from 0 to 1, for all pairs of
/// 15 start times (quantiles of the onset's error) and 9 opening times:
/// </para>
/// <code>
/// S = mean over the examples of r r' + diag(variation^2 min(segment's length, 0.5 s) + 1e-4)
/// </code>
/// The diagonal is a random walk, which lets the flow follow the pressure once the burst is open.
/// </remarks>
internal sealed class BurstFlowPrior
{
    public const int Segments = 16;

    private const int StartTimeCount = 15;
    private const double MeanStartS = -0.02;
    private const double MinStartDeviationS = 0.06;
    private const double MaxRandomWalkS = 0.5;
    private const double MinRiseVariance = 1e-4;

    // An onset with a smaller standard deviation gets knots that are closer together around it.
    private const double PreciseOnsetS = 0.08;

    private static readonly double[] FineKnotsS =
        [-0.4, -0.1, 0, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.1, 1.5, 2, 2.7, 3.6, 4.8, 6.5, 9];

    private static readonly double[] CoarseKnotsS =
        [-1, -0.6, -0.4, -0.2, 0, 0.2, 0.4, 0.6, 0.8, 1.1, 1.5, 2, 2.7, 3.6, 4.8, 6.5, 9];

    private static readonly double[] OpeningTimesS = [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.9, 1.5];

    /// <param name="onsetDeviationS">The standard deviation of the reference sensor's onset time.</param>
    /// <param name="variation">The share by which the flow may change in one second once the burst is open.</param>
    public BurstFlowPrior(double onsetDeviationS, double variation)
    {
        KnotsS = onsetDeviationS < PreciseOnsetS ? FineKnotsS : CoarseKnotsS;
        List<Vector<double>> examples = ExampleRises(double.Hypot(onsetDeviationS, MinStartDeviationS));
        MeanRises = (examples.Aggregate((sum, rises) => sum + rises) / examples.Count).ToArray();

        IEnumerable<Matrix<double>> products = examples.Select(rises => rises.OuterProduct(rises));
        Matrix<double> covariance = products.Aggregate((sum, product) => sum + product) / examples.Count;
        for (int segment = 0; segment < Segments; segment++)
        {
            double walkS = Math.Min(SegmentLengthS(segment), MaxRandomWalkS);
            covariance[segment, segment] += (variation * variation * walkS) + MinRiseVariance;
        }

        Precision = covariance.Inverse().ToRowMajorArray();
    }

    public double[] KnotsS { get; }

    /// <summary>The mean of the examples' rises: the shape of a typical burst.</summary>
    public double[] MeanRises { get; }

    /// <summary>The inverse of S, row by row.</summary>
    public double[] Precision { get; }

    public double SegmentLengthS(int segment) => KnotsS[segment + 1] - KnotsS[segment];

    /// <summary>The mean of q(t) from one to three seconds after the onset, in the unit of the rises.</summary>
    public double EarlyFlow(double[] rises) =>
        Enumerable.Range(0, 21).Average(tenths => FlowAt(1 + (tenths / 10.0), rises));

    private static double UnitRamp(double timeS, double startS, double lengthS) =>
        Math.Clamp((timeS - startS) / lengthS, 0, 1);

    private double FlowAt(double timeS, double[] rises) => Enumerable.Range(0, Segments)
        .Sum(segment => rises[segment] * UnitRamp(timeS, KnotsS[segment], SegmentLengthS(segment)));

    private List<Vector<double>> ExampleRises(double startDeviationS)
    {
        List<Vector<double>> examples = [];
        for (int quantile = 0; quantile < StartTimeCount; quantile++)
        {
            double startS = Normal.InvCDF(MeanStartS, startDeviationS, (quantile + 0.5) / StartTimeCount);
            examples.AddRange(OpeningTimesS.Select(openingS => RisesOfRamp(startS, openingS)));
        }

        return examples;
    }

    private Vector<double> RisesOfRamp(double startS, double openingS) => Vector<double>.Build.Dense(
        Segments,
        segment => UnitRamp(KnotsS[segment + 1], startS, openingS) - UnitRamp(KnotsS[segment], startS, openingS));
}
