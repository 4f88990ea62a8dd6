using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics.Quality;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;
using MathNet.Numerics.Statistics;

namespace EdgePump.Estimation.WaterQuality;

/// <summary>How well a model follows samples, in their unit.</summary>
public sealed record Agreement(int Samples, double Correlation, double RmsError)
{
    public static Agreement Of((double Sampled, double Modelled)[] pairs) => new(
        pairs.Length,
        pairs.Length < 3 ? double.NaN : MathNet.Numerics.Statistics.Correlation.Pearson(
            pairs.Select(pair => pair.Sampled), pairs.Select(pair => pair.Modelled)),
        pairs.Select(pair => pair.Sampled - pair.Modelled).RootMeanSquare());
}

/// <summary>Least squares on samples, by the simplex method: merging parcels makes slopes unreliable.</summary>
public static class QualityFit
{
    private const int LeastSamples = 3, MostRuns = 1000;
    private const double UsualDiameterM = 0.2;

    public static ChlorineDecay Decay(QualityStudy study, QualityModel model, IReadOnlyList<Moment> samples)
    {
        // The search is on the rate in a usual pipe and on the slope, which hardly depend on each other. With one size
        // there is no slope.
        bool hasSizes = model.Network.Pipes.DistinctBy(pipe => pipe.DiameterM).Skip(1).Any();
        ChlorineDecay At(Vector<double> point)
        {
            double slope = hasSizes ? 5 * Math.Clamp(point[1], -4, 4) : 0;
            return new ChlorineDecay(Math.Clamp(point[0], -8, 6) - (slope * UsualDiameterM), slope);
        }

        return At(
            Minimise(
                point => study.Compare(model.WithDecay(At(point)) with { Thm = null }, samples, Quantity.Chlorine),
                "chlorine"));
    }

    /// <summary>
    /// Fits the potential and the rate. The order, the temperature and the source's value stay as given.
    /// </summary>
    public static ThmFormation Formation(
        QualityStudy study,
        QualityModel model,
        ThmFormation given,
        IReadOnlyList<Moment> samples)
    {
        double highestUgL = samples
            .SelectMany(moment => moment.Observations)
            .Where(sample => sample.Sensor.Quantity == Quantity.Thm)
            .Select(sample => sample.Value)
            .Append(1)
            .Max();
        ThmFormation At(Vector<double> point) => given with
        {
            PotentialUgL = 1.5 * highestUgL * Math.Exp(Math.Clamp(point[0], -2, 3)),
            Rate20 = 0.05 * Math.Pow(highestUgL, 1 - given.Order) * Math.Exp(
                Math.Clamp(point[1], -10, 6) - (given.Order * Math.Clamp(point[0], -2, 3))),
        };
        return At(
            Minimise(point => study.Compare(model with { Thm = At(point) }, samples, Quantity.Thm), "trihalomethanes"));
    }

    private static Vector<double> Minimise(
        Func<Vector<double>, (double Sampled, double Modelled)[]> compare,
        string what)
    {
        Vector<double> best = Vector<double>.Build.Dense(2);
        if (compare(best).Length < LeastSamples)
        {
            throw new InputException(
                $"A fit needs at least {LeastSamples} samples of {what} at nodes that water reaches.");
        }

        double least = double.PositiveInfinity;
        double Cost(Vector<double> point)
        {
            // The slight pull towards the start settles whatever the samples leave open.
            double cost =
                compare(point).Average(pair => Math.Pow(pair.Sampled - pair.Modelled, 2))
                + (1e-7 * (1 + point.DotProduct(point)));
            (best, least) = cost < least ? (point.Clone(), cost) : (best, least);
            return cost;
        }

        try
        {
            NelderMeadSimplex.Minimum(
                ObjectiveFunction.Value(Cost), best, Vector<double>.Build.Dense(2, 0.7), 1e-5, MostRuns);
            return best;
        }
        catch (MaximumIterationsException)
        {
            throw new CannotCompleteException($"The fit to the samples of {what} did not settle in {MostRuns} runs.");
        }
    }
}
