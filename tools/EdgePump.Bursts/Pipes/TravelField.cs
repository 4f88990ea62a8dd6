namespace EdgePump.Bursts.Pipes;

/// <summary>
/// The first wave between two places: when, how uncertain its pipes make that, and the log of its head per flow.
/// </summary>
internal readonly record struct FirstWave(double TimeS, double VarianceS2, double LogSize)
{
    public static FirstWave Never { get; } = new(double.PositiveInfinity, 0, double.NegativeInfinity);
}

/// <summary>
/// The first wave from one node to every other. By reciprocity it is also the wave from anywhere to that node.
/// </summary>
internal sealed class TravelField
{
    private readonly WaveGraph _graph;
    private readonly FirstWave[] _waves;
    private readonly int[] _cameFrom;

    /// <summary>Dijkstra's search, carrying the size of the wave through every junction.</summary>
    public TravelField(WaveGraph graph, int source)
    {
        _graph = graph;
        Source = source;
        _waves = new FirstWave[graph.NodeCount];
        _cameFrom = new int[graph.NodeCount];
        Array.Fill(_waves, FirstWave.Never);
        Array.Fill(_cameFrom, -1);
        var queue = new PriorityQueue<int, double>();
        Enter(queue, source, new FirstWave(0, 0, 0), -1);
        while (queue.TryDequeue(out int node, out double timeS))
        {
            foreach (int index in timeS > _waves[node].TimeS ? [] : graph.PipesAt[node])
            {
                WavePipe pipe = graph.Pipes[index];
                FirstWave wave = Through(_waves[node], pipe, 1);
                Enter(
                    queue,
                    pipe.OtherEnd(node),
                    wave with
                    {
                        LogSize = wave.LogSize + Math.Log(2 * pipe.Admittance),
                    },
                    node);
            }
        }
    }

    public int Source { get; }

    public FirstWave At(int node) => _waves[node];

    public FirstWave At(GraphPoint point)
    {
        WavePipe pipe = _graph.Pipes[point.Pipe];
        int end = EndTowardSource(point);
        return Through(_waves[end], pipe, end == pipe.From ? point.Along : 1 - point.Along);
    }

    public int EndTowardSource(GraphPoint point)
    {
        WavePipe pipe = _graph.Pipes[point.Pipe];
        return
            _waves[pipe.From].TimeS + (point.Along * pipe.DelayS)
            <= _waves[pipe.To].TimeS + ((1 - point.Along) * pipe.DelayS)
            ? pipe.From
            : pipe.To;
    }

    /// <summary>The next node on the way to the source; -1 at the source and where there is no way.</summary>
    public int StepTowardSource(int node) => _cameFrom[node];

    private static FirstWave Through(FirstWave wave, WavePipe pipe, double share)
    {
        double delayS = share * pipe.DelayS;
        double errorS = PipeSpeeds.PipeToPipeSpread * delayS;
        return new FirstWave(wave.TimeS + delayS, wave.VarianceS2 + (errorS * errorS),
            wave.LogSize - (share * pipe.Resistance / (2 * pipe.Impedance)));
    }

    // The size of the inflow is a flow; each coupling turns it into a head.
    private void Enter(PriorityQueue<int, double> queue, int node, FirstWave inflow, int from)
    {
        foreach ((int reached, double impedance) in _graph.Couplings[node])
        {
            if (inflow.TimeS < _waves[reached].TimeS)
            {
                _waves[reached] = inflow with { LogSize = inflow.LogSize + Math.Log(impedance) };
                _cameFrom[reached] = from;
                queue.Enqueue(reached, inflow.TimeS);
            }
        }
    }
}
