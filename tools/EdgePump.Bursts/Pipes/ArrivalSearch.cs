namespace EdgePump.Bursts.Pipes;

/// <summary>A cell of the network, and a factor on all wave speeds in steps of one percent.</summary>
internal readonly record struct Hypothesis(int Cell, int SpeedStep)
{
    public const double LogSpeedPerStep = 0.01;

    public double SpeedFactor => Math.Exp(SpeedStep * LogSpeedPerStep);

    public double LogSpeedPrior(double spread) => -0.5 * Math.Pow(SpeedStep * LogSpeedPerStep / spread, 2);
}

/// <summary>
/// Weighs every cell by the arrivals, with the wave speed integrated out. A blurred pass over stretches of pipe comes
/// first, and only the stretches that could matter are weighed cell by cell.
/// </summary>
internal sealed class ArrivalSearch
{
    private const int LeastCoarseStretches = 1200;
    private const int LeastCellsPerStretch = 4;
    private const int MostFineCells = 4000;
    private const double NegligibleLog = 12;

    private readonly WaveGraph _graph;
    private readonly ArrivalLikelihood _likelihood;
    private readonly double _speedSpread;
    private readonly List<Stretch> _stretches = [];
    private readonly List<(Hypothesis Hypothesis, double LogFit)> _coarse = [];

    public ArrivalSearch(WaveGraph graph, ArrivalLikelihood likelihood, double speedSpread)
    {
        _graph = graph;
        _likelihood = likelihood;
        _speedSpread = speedSpread;
        Posterior = new Posterior(graph);
        SearchCoarsely();
        SearchFinely();
    }

    public Posterior Posterior { get; }

    /// <summary>Starting points for a better method: the best of the blurred pass.</summary>
    public IEnumerable<Hypothesis> Likeliest(int count) =>
        _coarse.OrderByDescending(each => each.LogFit).Take(count).Select(each => each.Hypothesis);

    private int[] SpeedSteps(int leastStride, int mostEachWay, out double blur)
    {
        double reach = 2.5 * _speedSpread / Hypothesis.LogSpeedPerStep;
        int stride = Math.Max(leastStride, (int)Math.Ceiling(reach / mostEachWay));
        int each = (int)Math.Round(reach / stride);
        blur = stride * Hypothesis.LogSpeedPerStep / 3;
        return [.. Enumerable.Range(-each, (2 * each) + 1).Select(step => step * stride)];
    }

    private void SearchCoarsely()
    {
        int[] steps = SpeedSteps(5, 8, out double speedBlur);
        int cellsPerStretch = Math.Max(LeastCellsPerStretch, _graph.CellCount / LeastCoarseStretches / 2);
        for (int pipe = 0; pipe < _graph.Pipes.Length; pipe++)
        {
            int cells = _graph.CellsIn(pipe);
            int parts = (cells + cellsPerStretch - 1) / cellsPerStretch;
            for (int part = 0; part < parts; part++)
            {
                int first = _graph.FirstCell(pipe) + (part * cells / parts);
                int end = _graph.FirstCell(pipe) + ((part + 1) * cells / parts);
                int middle = (first + end) / 2;
                if (_stretches.Count > 0 && _likelihood.IsOutOfOrder(_graph.PointOf(middle)))
                {
                    continue;
                }

                _likelihood.MoveTo(
                    _graph.PointOf(middle), _graph.Pipes[pipe].DelayS / cells * cellsPerStretch / 3, speedBlur);
                double best = double.NegativeInfinity;
                foreach (int step in steps)
                {
                    var hypothesis = new Hypothesis(middle, step);
                    _coarse.Add((hypothesis, Score(hypothesis)));
                    best = Math.Max(best, _coarse[^1].LogFit);
                }

                _stretches.Add(new Stretch(first, end, best));
            }
        }
    }

    private void SearchFinely()
    {
        int[] steps = SpeedSteps(2, 20, out double speedBlur);
        _stretches.Sort((a, b) => b.LogFit.CompareTo(a.LogFit));
        Dictionary<int, double[]> byRoot = [];
        int evaluated = 0;
        foreach (
            Stretch stretch in _stretches.TakeWhile(stretch => stretch.LogFit > _stretches[0].LogFit - NegligibleLog))
        {
            // When nearly everything is plausible, the less plausible stretches are weighed at one cell each.
            double[]? scores = null;
            bool isSparing = evaluated > MostFineCells;
            for (int cell = stretch.FirstCell; cell < stretch.EndCell; cell++)
            {
                GraphPoint point = _graph.PointOf(cell);
                int root = _likelihood.BranchRoot(point);
                if (root >= 0 && byRoot.TryGetValue(root, out double[]? known))
                {
                    scores = known;
                }
                else if (scores is null || !isSparing)
                {
                    _likelihood.MoveTo(point, 0, speedBlur);
                    scores = byRoot[root] = Array.ConvertAll(steps, step => Score(new Hypothesis(cell, step)));
                    evaluated++;
                }

                Posterior.Add(cell, steps, scores);
            }
        }
    }

    private double Score(Hypothesis hypothesis) =>
        _likelihood.LogFit(hypothesis.SpeedFactor) + _likelihood.LogSilence + hypothesis.LogSpeedPrior(_speedSpread);

    private readonly record struct Stretch(int FirstCell, int EndCell, double LogFit);
}
