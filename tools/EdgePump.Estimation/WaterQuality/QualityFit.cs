using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics.Quality;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace EdgePump.Estimation.WaterQuality;

/// <summary>Fits the constants of chlorine decay and of trihalomethane formation to field samples.</summary>
/// <remarks>
/// Each fit has two scaled search variables x, which start at zero, and minimises
/// <code>
///   mean((sample - model)^2) + TikhonovWeight (1 + x . x)
/// </code>
/// by the Nelder-Mead simplex method. That needs no derivatives, which would be unreliable here because the transport
/// model merges parcels of water. The search ends when the costs at the simplex's corners agree to a relative
/// <see cref="Tolerance"/>.
/// </remarks>
public static class QualityFit
{
    private const int MinSamples = 3;
    private const int MaxModelRuns = 1000;
    private const double InitialSimplexSize = 0.7;
    private const double Tolerance = 1e-5;

    /// <summary>This slight preference for the start settles whatever the samples leave open.</summary>
    private const double TikhonovWeight = 1e-7;

    private const double TypicalDiameterM = 0.2;
    private const double DiameterCoefficientScalePerM = 5;

    // The search for trihalomethanes starts from these, relative to the highest sample.
    private const double InitialPotentialRatio = 1.5;
    private const double InitialRate = 0.05;

    /// <summary>Fits K0 and KD in the first-order decay rate exp(K0 + KD diameter), which is per day.</summary>
    /// <exception cref="InputException">There are fewer than three usable samples.</exception>
    /// <exception cref="CannotCompleteException">The search did not converge.</exception>
    public static ChlorineDecay Decay(QualityStudy study, QualityModel model, IReadOnlyList<Moment> samples)
    {
        // The search variables are the logarithm of the rate in a typical pipe, and KD scaled. Unlike K0 and KD, these
        // hardly depend on each other. KD cannot be found if all pipes have the same diameter.
        bool hasSeveralDiameters = model.Network.Pipes.DistinctBy(pipe => pipe.DiameterM).Skip(1).Any();
        ChlorineDecay DecayAt(Vector<double> point)
        {
            double logTypicalRate = Math.Clamp(point[0], -8, 6);
            double kd = hasSeveralDiameters ? DiameterCoefficientScalePerM * Math.Clamp(point[1], -4, 4) : 0;
            return new ChlorineDecay(logTypicalRate - (kd * TypicalDiameterM), kd);
        }

        (double Sampled, double Modelled)[] Compare(Vector<double> point) =>
            study.Compare(model.WithDecay(DecayAt(point)) with { Thm = null }, samples, Quantity.Chlorine);
        return DecayAt(Minimise(Compare, "chlorine"));
    }

    /// <summary>
    /// Fits the formation potential FP and the rate k in dT/dt = k Cl (FP - T)^q. The order q, the temperature and the
    /// concentration at the source stay as given.
    /// </summary>
    /// <exception cref="InputException">There are fewer than three usable samples.</exception>
    /// <exception cref="CannotCompleteException">The search did not converge.</exception>
    public static ThmFormation Formation(
        QualityStudy study,
        QualityModel model,
        ThmFormation given,
        IReadOnlyList<Moment> samples)
    {
        IEnumerable<Observation> thmSamples = samples
            .SelectMany(moment => moment.Observations)
            .Where(sample => sample.Sensor.Quantity == Quantity.Thm);
        double highestUgL = thmSamples.Select(sample => sample.Value).Append(1).Max();

        // The search variables are the logarithms of FP and of the initial rate of formation k FP^q, each relative to
        // its starting value. Unlike FP and k, these hardly depend on each other.
        ThmFormation FormationAt(Vector<double> point)
        {
            double logPotential = Math.Clamp(point[0], -2, 3);
            double logInitialRate = Math.Clamp(point[1], -10, 6);
            double startingRate = InitialRate * Math.Pow(highestUgL, 1 - given.Order);
            return given with
            {
                PotentialUgL = InitialPotentialRatio * highestUgL * Math.Exp(logPotential),
                Rate20 = startingRate * Math.Exp(logInitialRate - (given.Order * logPotential)),
            };
        }

        (double Sampled, double Modelled)[] Compare(Vector<double> point) =>
            study.Compare(model with { Thm = FormationAt(point) }, samples, Quantity.Thm);
        return FormationAt(Minimise(Compare, "trihalomethanes"));
    }

    /// <returns>The best point of all that were tried.</returns>
    private static Vector<double> Minimise(
        Func<Vector<double>, (double Sampled, double Modelled)[]> compare,
        string substance)
    {
        Vector<double> start = Vector<double>.Build.Dense(2);
        if (compare(start).Length < MinSamples)
        {
            throw new InputException(
                $"A fit needs at least {MinSamples} samples of {substance} at nodes that water reaches.");
        }

        Vector<double> best = start;
        double bestCost = double.PositiveInfinity;
        double Cost(Vector<double> point)
        {
            double meanSquare = compare(point).Average(pair => Math.Pow(pair.Sampled - pair.Modelled, 2));
            double cost = meanSquare + (TikhonovWeight * (1 + point.DotProduct(point)));
            if (cost < bestCost)
            {
                best = point.Clone();
                bestCost = cost;
            }

            return cost;
        }

        try
        {
            Vector<double> firstSteps = Vector<double>.Build.Dense(2, InitialSimplexSize);
            NelderMeadSimplex.Minimum(ObjectiveFunction.Value(Cost), start, firstSteps, Tolerance, MaxModelRuns);
            return best;
        }
        catch (MaximumIterationsException)
        {
            throw new CannotCompleteException(
                $"The fit to the samples of {substance} did not converge in {MaxModelRuns} runs.");
        }
    }
}
