using EdgePump.Bursts.Pipes;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// Maps the peaks of a log posterior over the grid of pipe cells and wave speeds, without scoring the whole grid.
/// </summary>
/// <remarks>
/// The seeds are scored first. Then the best hypothesis in the queue is taken out and its neighbours are scored: the
/// adjoining cells, and the next lower and higher wave speed. A hypothesis that is more than a given "log drop" below
/// the best score so far is not expanded. A seed is only near a peak, so a chain of rising scores that starts at a seed
/// is followed from much further below. The search ends when the queue is empty or the evaluations are used up.
/// </remarks>
/// <param name="logPosterior">The score. It may change between two runs.</param>
internal sealed class BestFirstSearch(WaveGraph graph, Func<Hypothesis, double> logPosterior)
{
    private const double ClimbingLogDrop = 25;

    /// <summary>The score of every hypothesis that was evaluated.</summary>
    public Dictionary<Hypothesis, double> Run(IEnumerable<Hypothesis> seeds, double logDrop, int maxEvaluations)
    {
        Dictionary<Hypothesis, double> scores = [];
        var queue = new PriorityQueue<Scored, double>();
        double bestScore = double.NegativeInfinity;

        void Evaluate(Hypothesis hypothesis, double isClimbingAbove)
        {
            if (scores.ContainsKey(hypothesis))
            {
                return;
            }

            double score = logPosterior(hypothesis);
            scores[hypothesis] = score;
            bestScore = Math.Max(bestScore, score);

            // The queue gives the lowest priority first.
            queue.Enqueue(new Scored(hypothesis, score, IsClimbing: score > isClimbingAbove), -score);
        }

        foreach (Hypothesis seed in seeds)
        {
            Evaluate(seed, isClimbingAbove: double.NegativeInfinity);
        }

        while (queue.Count > 0 && scores.Count < maxEvaluations)
        {
            Scored next = queue.Dequeue();
            if (next.Score > bestScore - (next.IsClimbing ? ClimbingLogDrop : logDrop))
            {
                foreach (Hypothesis neighbour in NeighboursOf(next.Hypothesis))
                {
                    Evaluate(neighbour, isClimbingAbove: next.IsClimbing ? next.Score : double.PositiveInfinity);
                }
            }
        }

        return scores;
    }

    private Hypothesis[] NeighboursOf(Hypothesis centre) =>
    [
        .. graph.NeighboursOf(centre.Cell).Select(cell => centre with { Cell = cell }),
        centre with { SpeedStep = centre.SpeedStep - 1 },
        centre with { SpeedStep = centre.SpeedStep + 1 },
    ];

    private readonly record struct Scored(Hypothesis Hypothesis, double Score, bool IsClimbing);
}
