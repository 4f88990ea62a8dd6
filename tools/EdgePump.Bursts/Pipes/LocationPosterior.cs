using System.Numerics.Tensors;

namespace EdgePump.Bursts.Pipes;

/// <summary>The probability that the burst is on one pipe, and the part of it where the burst is likely.</summary>
/// <param name="FromAlong">Where that part begins, as a share of the pipe's length.</param>
internal sealed record PipeProbability(int Pipe, double Probability, double FromAlong, double ToAlong);

/// <summary>
/// The posterior distribution of a burst's place over the cells of a network, which are pieces of pipe about 10 m long.
/// It also gives the two answers that users see: the pipes to search, and the single best place.
/// </summary>
/// <remarks>
/// A locator scores a cell x at several wave speeds c, with the log likelihood plus the log prior of c. The speed is
/// summed out, and every metre of pipe is equally likely beforehand:
/// <code>
/// density(x)     = sum over c of exp(score(x, c))
/// probability(x) = density(x) length(x) / (the sum of that over all cells)
/// </code>
/// Densities are held as logarithms, and the largest is subtracted before exp. A cell never added has probability 0.
/// </remarks>
internal sealed class LocationPosterior(WaveGraph graph)
{
    private const double CredibleProbability = 0.9;
    private const double TieRatio = 0.98;

    // The likely part of a pipe spans the cells that come within this factor of its most probable cell.
    private const double LikelyCellRatio = 20;
    private const int MedoidSamples = 21;

    // Beyond this distance a crew is in the wrong street, and further is no worse.
    private const double MaxMissM = 1500;
    private const double MaxSmoothingM = 150;
    private const double NegligibleProbability = 1e-6;

    private readonly Dictionary<int, CellDensity> _cells = [];

    private double PeakLogDensity => _cells.Values.Max(cell => cell.LogDensity);

    /// <summary>
    /// The posterior that gives each of these the same weight, and lets each cell share with those that adjoin it, also
    /// across a junction. It does not keep the wave speeds.
    /// </summary>
    public static LocationPosterior BlurredMixtureOf(WaveGraph graph, IEnumerable<LocationPosterior> posteriors)
    {
        var mixture = new LocationPosterior(graph);
        var shares =
            from posterior in posteriors
            from cell in posterior.Cells()
            let around = graph.NeighboursOf(cell.Cell).Append(cell.Cell).ToList()
            from near in around
            group cell.Probability / around.Count by near;
        foreach (IGrouping<int, double> cell in shares)
        {
            double density = cell.Sum() / graph.CellLengthM(cell.Key);
            if (density > 0)
            {
                mixture._cells[cell.Key] = new CellDensity(Math.Log(density), MeanSpeedStep: 0);
            }
        }

        return mixture;
    }

    /// <summary>Adds a cell with its score at each of these steps of wave speed.</summary>
    public void Add(int cell, ReadOnlySpan<int> speedSteps, ReadOnlySpan<double> scores)
    {
        double peak = TensorPrimitives.Max(scores);
        double totalWeight = 0;
        double weightedSteps = 0;
        for (int index = 0; index < scores.Length; index++)
        {
            double weight = Math.Exp(scores[index] - peak);
            totalWeight += weight;
            weightedSteps += weight * speedSteps[index];
        }

        _cells[cell] = new CellDensity(peak + Math.Log(totalWeight), weightedSteps / totalWeight);
    }

    /// <summary>Gives every cell of a pipe the density that <paramref name="sourceCell"/> has.</summary>
    public void CopyDensityToPipe(int sourceCell, int pipe)
    {
        CellDensity density = _cells[sourceCell];
        foreach (int cell in graph.CellsOf(pipe))
        {
            _cells[cell] = density;
        }
    }

    /// <summary>Halves the present probabilities, and spreads the other half evenly over these pipes.</summary>
    public void ShareHalfWith(IReadOnlyList<int> pipes)
    {
        double peak = PeakLogDensity;
        double totalMass = _cells.Sum(cell => Math.Exp(cell.Value.LogDensity - peak) * graph.CellLengthM(cell.Key));
        double addedDensity = totalMass / pipes.Sum(pipe => graph.Pipes[pipe].LengthM);
        foreach (int cell in pipes.SelectMany(graph.CellsOf))
        {
            double density = _cells.TryGetValue(cell, out CellDensity old) ? Math.Exp(old.LogDensity - peak) : 0;
            _cells[cell] = old with { LogDensity = peak + Math.Log(density + addedDensity) };
        }
    }

    /// <summary>
    /// A copy that is smoothed with a Gaussian kernel along each unbranched run of pipe. An error in a pipe's own wave
    /// speed acts like an error in its length, and without a junction no reflection fixes a place along the run.
    /// The copy does not keep the wave speeds.
    /// </summary>
    /// <param name="deviationPerLength">The kernel's standard deviation, over the longest pipe within reach.</param>
    public LocationPosterior Smoothed(double deviationPerLength)
    {
        Dictionary<int, double> masses = [];
        foreach ((int cell, double probability) in Cells().Where(each => each.Probability > NegligibleProbability))
        {
            List<(int Cell, double DistanceM)> nearby = graph.UnbranchedRunAround(cell, MaxSmoothingM);
            double deviationM = deviationPerLength * nearby.Max(each => graph.Pipes[graph.PipeOf(each.Cell)].LengthM);
            double Weight((int Cell, double DistanceM) near) =>
                graph.CellLengthM(near.Cell) * Math.Exp(-0.5 * Math.Pow(near.DistanceM / deviationM, 2));

            double totalWeight = nearby.Sum(Weight);
            foreach ((int Cell, double DistanceM) near in nearby)
            {
                masses[near.Cell] = masses.GetValueOrDefault(near.Cell) + (probability * Weight(near) / totalWeight);
            }
        }

        var smoothed = new LocationPosterior(graph);
        foreach ((int cell, double mass) in masses.Where(each => each.Value > 0))
        {
            smoothed._cells[cell] = new CellDensity(Math.Log(mass / graph.CellLengthM(cell)), MeanSpeedStep: 0);
        }

        return smoothed;
    }

    /// <summary>Each cell with its probability, in the order of the cells.</summary>
    public List<(int Cell, double Probability)> Cells()
    {
        double peak = PeakLogDensity;
        int[] cells = [.. _cells.Keys.Order()];
        double[] masses =
            Array.ConvertAll(cells, cell => Math.Exp(_cells[cell].LogDensity - peak) * graph.CellLengthM(cell));
        double totalMass = masses.Sum();
        return [.. cells.Zip(masses, (cell, mass) => (cell, mass / totalMass))];
    }

    /// <summary>
    /// The 90 % credible set of whole pipes, most probable first. Pipes are taken by their probability per metre until
    /// they hold 90 %, and then so is every pipe that ties with the last one.
    /// </summary>
    public List<PipeProbability> CredibleSet()
    {
        double PerMetre(PipeProbability pipe) => pipe.Probability / graph.Pipes[pipe.Pipe].LengthM;

        IEnumerable<PipeProbability> pipes = Cells().GroupBy(cell => graph.PipeOf(cell.Cell)).Select(SumOverPipe);
        List<PipeProbability> set = [];
        double heldProbability = 0;
        double lastNeededPerMetre = 0;
        foreach (PipeProbability pipe in pipes.OrderByDescending(PerMetre))
        {
            if (heldProbability < CredibleProbability)
            {
                lastNeededPerMetre = PerMetre(pipe);
            }
            else if (PerMetre(pipe) < TieRatio * lastNeededPerMetre)
            {
                break;
            }

            heldProbability += pipe.Probability;
            set.Add(pipe);
        }

        return [.. set.OrderByDescending(pipe => pipe.Probability)];
    }

    /// <summary>
    /// The place on the given pipes with the least expected distance to the burst, with its mean wave speed. It is the
    /// medoid of a sample of cells, by distance along the pipes.
    /// </summary>
    public Hypothesis BestPlace(IReadOnlyCollection<int> pipes)
    {
        List<int> samples = SampleAtEvenQuantiles();
        double TotalMissM(int cell)
        {
            var distances = new PipeDistances(graph, graph.PointOf(cell), MaxMissM);
            return samples.Sum(sample => distances.ToM(graph.PointOf(sample)));
        }

        IEnumerable<int> candidates = samples.Distinct().Where(cell => pipes.Contains(graph.PipeOf(cell)));
        int best = candidates.DefaultIfEmpty(samples[MedoidSamples / 2]).MinBy(TotalMissM);
        return new Hypothesis(best, (int)Math.Round(_cells[best].MeanSpeedStep));
    }

    private List<int> SampleAtEvenQuantiles()
    {
        List<int> samples = [];
        double cumulative = 0;
        foreach ((int cell, double probability) in Cells())
        {
            cumulative += probability;
            while (cumulative * MedoidSamples > samples.Count + 0.5)
            {
                samples.Add(cell);
            }
        }

        return samples;
    }

    private PipeProbability SumOverPipe(IGrouping<int, (int Cell, double Probability)> cells)
    {
        int pipe = cells.Key;
        double threshold = cells.Max(cell => cell.Probability) / LikelyCellRatio;
        int firstLikely = cells.First(cell => cell.Probability >= threshold).Cell - graph.FirstCell(pipe);
        int lastLikely = cells.Last(cell => cell.Probability >= threshold).Cell - graph.FirstCell(pipe);
        double cellCount = graph.CellsIn(pipe);
        return new PipeProbability(
            pipe, cells.Sum(cell => cell.Probability), firstLikely / cellCount, (lastLikely + 1) / cellCount);
    }

    private readonly record struct CellDensity(double LogDensity, double MeanSpeedStep);
}
