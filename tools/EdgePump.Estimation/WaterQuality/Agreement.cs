using MathNet.Numerics.Statistics;

namespace EdgePump.Estimation.WaterQuality;

/// <summary>How well a water-quality model agrees with field samples.</summary>
/// <param name="Samples">How many samples were compared.</param>
/// <param name="Correlation">Pearson's correlation coefficient, or NaN with fewer than three samples.</param>
/// <param name="RmsError">The root mean square of the differences, in the samples' unit.</param>
public sealed record Agreement(int Samples, double Correlation, double RmsError)
{
    private const int MinSamplesForCorrelation = 3;

    public static Agreement Of((double Sampled, double Modelled)[] pairs)
    {
        IEnumerable<double> sampled = pairs.Select(pair => pair.Sampled);
        IEnumerable<double> modelled = pairs.Select(pair => pair.Modelled);
        double correlation = pairs.Length < MinSamplesForCorrelation
            ? double.NaN
            : MathNet.Numerics.Statistics.Correlation.Pearson(sampled, modelled);
        double rmsError = pairs.Select(pair => pair.Sampled - pair.Modelled).RootMeanSquare();
        return new Agreement(pairs.Length, correlation, rmsError);
    }
}
