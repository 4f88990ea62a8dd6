namespace EdgePump.Bursts.Pipes;

/// <summary>
/// Computes the posterior of a burst's place from arrival times alone, by a coarse-to-fine grid search.
/// </summary>
/// <remarks>
/// The place x is a cell of about 10 m of pipe, and every metre is equally likely beforehand. The factor c on all wave
/// speeds has a log-normal prior, and is summed out over 2.5 standard deviations each way:
/// <code>
/// score(x, c) = ln p(arrival times | x, c) + ln p(silent sensors | x) - (ln c / speedSpread)^2 / 2
/// p(x | data) is proportional to the sum over c of exp(score(x, c))
/// </code>
/// The coarse pass scores the middle of each section of several cells, with the likelihood blurred to suit that
/// spacing. The fine pass scores each cell of the sections that come within e^-12 of the best one.
/// </remarks>
internal sealed class ArrivalSearch
{
    private const double SpeedRangeDeviations = 2.5;

    // A large network is cut into about this many sections.
    private const int TargetSections = 2400;
    private const int MinCellsPerSection = 4;
    private const int MaxFineEvaluations = 4000;
    private const double NegligibleLogRatio = 12;

    // A grid point stands for its surroundings, whose standard deviation is about a third of the grid's spacing.
    private const int SpacingPerBlur = 3;

    private readonly WaveGraph _graph;
    private readonly ArrivalLikelihood _likelihood;
    private readonly double _speedSpread;
    private readonly List<Section> _sections = [];
    private readonly List<(Hypothesis Hypothesis, double Score)> _coarseScores = [];

    /// <summary>Runs the search.</summary>
    /// <param name="speedSpread">The prior's standard deviation of ln c.</param>
    public ArrivalSearch(WaveGraph graph, ArrivalLikelihood likelihood, double speedSpread)
    {
        _graph = graph;
        _likelihood = likelihood;
        _speedSpread = speedSpread;
        Posterior = new LocationPosterior(graph);
        ScoreSections();
        ScoreCells();
    }

    public LocationPosterior Posterior { get; }

    /// <summary>The best hypotheses of the coarse pass, in falling order. The waveform search starts at them.</summary>
    public IEnumerable<Hypothesis> Likeliest(int count) =>
        _coarseScores.OrderByDescending(each => each.Score).Take(count).Select(each => each.Hypothesis);

    // The speeds to try, in steps of 1 %, and the blur that suits their spacing.
    private (int[] Steps, double Blur) SpeedGrid(int minStride, int maxPointsEachWay)
    {
        double rangeSteps = SpeedRangeDeviations * _speedSpread / Hypothesis.LogSpeedPerStep;
        int stride = Math.Max(minStride, (int)Math.Ceiling(rangeSteps / maxPointsEachWay));
        int pointsEachWay = (int)Math.Round(rangeSteps / stride);
        int[] steps = [.. Enumerable.Range(-pointsEachWay, (2 * pointsEachWay) + 1).Select(point => point * stride)];
        return (steps, stride * Hypothesis.LogSpeedPerStep / SpacingPerBlur);
    }

    private void ScoreSections()
    {
        (int[] speedSteps, double speedBlur) = SpeedGrid(minStride: 5, maxPointsEachWay: 8);
        int cellsPerSection = Math.Max(MinCellsPerSection, _graph.CellCount / TargetSections);
        for (int pipe = 0; pipe < _graph.Pipes.Length; pipe++)
        {
            int cells = _graph.CellsIn(pipe);
            int sections = (cells + cellsPerSection - 1) / cellsPerSection;
            double timeBlurS = _graph.Pipes[pipe].DelayS / cells * cellsPerSection / SpacingPerBlur;
            for (int section = 0; section < sections; section++)
            {
                int firstCell = _graph.FirstCell(pipe) + (section * cells / sections);
                int endCell = _graph.FirstCell(pipe) + ((section + 1) * cells / sections);
                int middleCell = (firstCell + endCell) / 2;

                // The very first section is always scored, so that the posterior is never empty.
                if (_sections.Count > 0 && _likelihood.ContradictsArrivalOrder(_graph.PointOf(middleCell)))
                {
                    continue;
                }

                double[] scores = Score(middleCell, speedSteps, timeBlurS, speedBlur);
                _coarseScores.AddRange(speedSteps.Select(step => new Hypothesis(middleCell, step)).Zip(scores));
                _sections.Add(new Section(firstCell, endCell, scores.Max()));
            }
        }
    }

    private void ScoreCells()
    {
        (int[] speedSteps, double speedBlur) = SpeedGrid(minStride: 2, maxPointsEachWay: 20);
        _sections.Sort((a, b) => b.BestScore.CompareTo(a.BestScore));
        double negligibleScore = _sections[0].BestScore - NegligibleLogRatio;

        // All cells of a branch without sensors have the same scores.
        Dictionary<int, double[]> scoresByBranchRoot = [];
        int evaluations = 0;
        foreach (Section section in _sections.TakeWhile(section => section.BestScore > negligibleScore))
        {
            // When nearly the whole network is plausible, the later sections reuse the scores of their first cell.
            bool scoresEveryCell = evaluations <= MaxFineEvaluations;
            double[]? scores = null;
            for (int cell = section.FirstCell; cell < section.EndCell; cell++)
            {
                int root = _likelihood.Branches.RootOf(_graph.PointOf(cell));
                if (root != BranchRoots.None && scoresByBranchRoot.TryGetValue(root, out double[]? known))
                {
                    scores = known;
                }
                else if (scores is null || scoresEveryCell)
                {
                    scores = Score(cell, speedSteps, timeBlurS: 0, speedBlur);
                    scoresByBranchRoot[root] = scores;
                    evaluations++;
                }

                Posterior.Add(cell, speedSteps, scores);
            }
        }
    }

    private double[] Score(int cell, int[] speedSteps, double timeBlurS, double speedBlur)
    {
        _likelihood.SetPlace(_graph.PointOf(cell), timeBlurS, speedBlur);
        double[] scores = new double[speedSteps.Length];
        for (int index = 0; index < scores.Length; index++)
        {
            var hypothesis = new Hypothesis(cell, speedSteps[index]);
            scores[index] = _likelihood.LogLikelihood(hypothesis.SpeedFactor)
                + _likelihood.LogSilence
                + hypothesis.LogSpeedPrior(_speedSpread);
        }

        return scores;
    }

    /// <summary>The cells of one pipe from <paramref name="FirstCell"/> to just before the end cell.</summary>
    private readonly record struct Section(int FirstCell, int EndCell, double BestScore);
}
