namespace EdgePump.Bursts.Pipes;

/// <summary>One pipe's share of a posterior, and the part of it that holds nearly all of that share.</summary>
internal sealed record PipeShare(int Pipe, double Probability, double FromAlong, double ToAlong);

/// <summary>Where along the pipes a burst is, given that every metre was equally likely before.</summary>
internal sealed class Posterior(WaveGraph graph)
{
    private const double SetProbability = 0.9;
    private const double TieRatio = 0.98;
    private const int MedoidSamples = 21;
    private const double FarthestBlurM = 150;

    // Beyond this a crew is in the wrong street, and further is no worse.
    private const double WorstMissM = 1500;

    private readonly Dictionary<int, (double LogDensity, double SpeedStep)> _cells = [];

    /// <summary>Adds a cell with its log likelihood at each of these steps of wave speed.</summary>
    public void Add(int cell, ReadOnlySpan<int> speedSteps, ReadOnlySpan<double> logFits)
    {
        double peak = System.Numerics.Tensors.TensorPrimitives.Max(logFits);
        double total = 0;
        double steps = 0;
        for (int index = 0; index < logFits.Length; index++)
        {
            double weight = Math.Exp(logFits[index] - peak);
            total = total + weight;
            steps = steps + (weight * speedSteps[index]);
        }

        _cells[cell] = (peak + Math.Log(total), steps / total);
    }

    /// <summary>Makes every metre of a pipe as likely as that cell.</summary>
    public void RaisePipeTo(int pipe, int cell)
    {
        (double, double) value = _cells[cell];
        for (int index = 0; index < graph.CellsIn(pipe); index++)
        {
            _cells[graph.FirstCell(pipe) + index] = value;
        }
    }

    /// <summary>Makes these pipes together, evenly, as likely as all that was there before.</summary>
    public void GiveEqualChanceTo(IReadOnlyList<int> pipes)
    {
        double peak = _cells.Values.Max(cell => cell.LogDensity);
        double density =
            _cells.Sum(cell => Math.Exp(cell.Value.LogDensity - peak) * graph.CellLengthM(cell.Key))
            / pipes.Sum(pipe => graph.Pipes[pipe].LengthM);
        foreach (int cell in pipes.SelectMany(pipe => Enumerable.Range(graph.FirstCell(pipe), graph.CellsIn(pipe))))
        {
            double before = _cells.TryGetValue(cell, out (double LogDensity, double SpeedStep) old)
                ? Math.Exp(old.LogDensity - peak)
                : 0;
            _cells[cell] = (peak + Math.Log(before + density), old.SpeedStep);
        }
    }

    /// <summary>
    /// Spread along each unbranched run of pipe. Its wave speed is uncertain, which acts as an error in its length;
    /// where nothing reflects, as at an open valve, no echo pins a place to one side of a node.
    /// </summary>
    public Posterior Blurred(double shareOfLength)
    {
        Dictionary<int, double> masses = [];
        foreach ((int cell, double probability) in Cells().Where(each => each.Probability > 1e-6))
        {
            List<(int Cell, double DistanceM)> run =
            [
                (cell, 0),
                .. graph
                    .NeighboursOf(cell)
                    .Where(next => graph.AreInOneRun(cell, next))
                    .SelectMany(next => Run(cell, next)),
            ];
            double deviationM = shareOfLength * run.Max(each => graph.Pipes[graph.PointOf(each.Cell).Pipe].LengthM);
            double Weight((int Cell, double DistanceM) each) =>
                graph.CellLengthM(each.Cell) * Math.Exp(-0.5 * Math.Pow(each.DistanceM / deviationM, 2));
            double total = run.Sum(Weight);
            run.ForEach(each =>
                masses[each.Cell] = masses.GetValueOrDefault(each.Cell) + (probability * Weight(each) / total));
        }

        var blurred = new Posterior(graph);
        foreach ((int cell, double mass) in masses.Where(each => each.Value > 0))
        {
            blurred._cells[cell] = (Math.Log(mass / graph.CellLengthM(cell)), 0);
        }

        return blurred;
    }

    /// <summary>Each cell with its probability, in the order of the cells.</summary>
    public List<(int Cell, double Probability)> Cells()
    {
        double peak = _cells.Values.Max(cell => cell.LogDensity);
        List<(int Cell, double Mass)> masses = [.. _cells.OrderBy(cell => cell.Key)
            .Select(cell => (cell.Key, Math.Exp(cell.Value.LogDensity - peak) * graph.CellLengthM(cell.Key)))];
        double total = masses.Sum(cell => cell.Mass);
        return masses.ConvertAll(cell => (cell.Cell, cell.Mass / total));
    }

    /// <summary>
    /// The shortest set of whole pipes with nine tenths of the probability, and every pipe that ties with its last.
    /// </summary>
    public List<PipeShare> NinetyPercentSet()
    {
        double Density(PipeShare share) => share.Probability / graph.Pipes[share.Pipe].LengthM;
        List<PipeShare> set = [];
        double held = 0;
        double leastDensity = 0;
        foreach (
            PipeShare share in Cells()
                .GroupBy(cell => graph.PointOf(cell.Cell).Pipe)
                .Select(ShareOf)
                .OrderByDescending(Density))
        {
            if (held >= SetProbability && Density(share) < TieRatio * leastDensity)
            {
                break;
            }

            leastDensity = held < SetProbability ? Density(share) : leastDensity;
            held += share.Probability;
            set.Add(share);
        }

        return [.. set.OrderByDescending(share => share.Probability)];
    }

    /// <summary>
    /// The place on the given pipes with the least expected miss along the pipes, and the wave speed that fits there.
    /// </summary>
    public Hypothesis Best(IReadOnlyCollection<int> pipes)
    {
        List<int> samples = [];
        double passed = 0;
        foreach ((int cell, double probability) in Cells())
        {
            for (passed += probability; passed * MedoidSamples > samples.Count + 0.5;)
            {
                samples.Add(cell);
            }
        }

        double ExpectedMissM(int cell)
        {
            var distances = new PipeDistances(graph, graph.PointOf(cell), WorstMissM);
            return samples.Sum(sample => distances.ToM(graph.PointOf(sample)));
        }

        int best = samples.Distinct().Where(cell => pipes.Contains(graph.PointOf(cell).Pipe))
            .DefaultIfEmpty(samples[MedoidSamples / 2]).MinBy(ExpectedMissM);
        return new Hypothesis(best, (int)Math.Round(_cells[best].SpeedStep));
    }

    private IEnumerable<(int Cell, double DistanceM)> Run(int previous, int cell)
    {
        for (double distanceM = 0; cell >= 0 && distanceM < FarthestBlurM;)
        {
            distanceM += (graph.CellLengthM(previous) + graph.CellLengthM(cell)) / 2;
            yield return (cell, distanceM);
            (previous, cell) = (cell, graph.NeighboursOf(cell)
                .FirstOrDefault(next => next != previous && graph.AreInOneRun(cell, next), -1));
        }
    }

    private PipeShare ShareOf(IGrouping<int, (int Cell, double Probability)> pipe)
    {
        double peak = pipe.Max(cell => cell.Probability);
        List<int> likely = [.. pipe.Where(cell => cell.Probability >= peak / 20)
            .Select(cell => cell.Cell - graph.FirstCell(pipe.Key))];
        double cells = graph.CellsIn(pipe.Key);
        return new PipeShare(pipe.Key, pipe.Sum(cell => cell.Probability), likely[0] / cells, (likely[^1] + 1) / cells);
    }
}
