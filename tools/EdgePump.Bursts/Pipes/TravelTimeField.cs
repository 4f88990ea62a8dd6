namespace EdgePump.Bursts.Pipes;

/// <summary>The wave that takes the fastest path between two places.</summary>
/// <param name="TimeS">Its travel time at the assumed wave speeds.</param>
/// <param name="VarianceS2">The variance of that time, from the uncertain speed of each pipe on the path.</param>
/// <param name="LogAmplitude">The natural log of its height in m, for a step of 1 m3/s at the other place.</param>
internal readonly record struct DirectWave(double TimeS, double VarianceS2, double LogAmplitude)
{
    /// <summary>Stands for the wave between two places that no path joins.</summary>
    public static DirectWave Impossible { get; } = new(double.PositiveInfinity, 0, double.NegativeInfinity);

    public bool IsPossible => double.IsFinite(TimeS);
}

/// <summary>
/// The direct wave from one source node to every place in the network, by Dijkstra's algorithm on travel time.
/// By reciprocity it is also the wave from every place to that node, so one field for each sensor is enough.
/// </summary>
/// <remarks>
/// A pipe has the delay T, the impedance B, the friction R and the admittance Y = 1 / (B + R/2). Along the path:
/// <code>
/// through a pipe   time += T,  variance += (0.05 T)^2,  amplitude *= exp(-R / (2 B))
/// into a node      amplitude *= 2 Y Z, the transmission coefficient for the node impedance Z
/// </code>
/// </remarks>
internal sealed class TravelTimeField
{
    private const int NoNode = -1;

    private readonly WaveGraph _graph;
    private readonly DirectWave[] _waves;
    private readonly int[] _previousNodes;

    public TravelTimeField(WaveGraph graph, int source)
    {
        _graph = graph;
        Source = source;
        _waves = new DirectWave[graph.NodeCount];
        _previousNodes = new int[graph.NodeCount];
        Array.Fill(_waves, DirectWave.Impossible);
        Array.Fill(_previousNodes, NoNode);

        var queue = new PriorityQueue<int, double>();
        EnterNode(queue, source, new DirectWave(0, 0, 0), NoNode);
        while (queue.TryDequeue(out int node, out double timeS))
        {
            if (timeS > _waves[node].TimeS)
            {
                // A faster path to this node was found after this entry was queued.
                continue;
            }

            foreach (int index in graph.PipesAt[node])
            {
                WavePipe pipe = graph.Pipes[index];
                DirectWave wave = Propagate(_waves[node], pipe, shareOfLength: 1);
                DirectWave inflow = wave with { LogAmplitude = wave.LogAmplitude + Math.Log(2 * pipe.Admittance) };
                EnterNode(queue, pipe.OtherEnd(node), inflow, node);
            }
        }
    }

    public int Source { get; }

    public DirectWave At(int node) => _waves[node];

    public DirectWave At(GraphPoint point)
    {
        WavePipe pipe = _graph.Pipes[point.Pipe];
        int end = EndTowardSource(point);
        return Propagate(_waves[end], pipe, end == pipe.From ? point.Along : 1 - point.Along);
    }

    /// <summary>The end of the point's pipe through which the fastest path to the source runs.</summary>
    public int EndTowardSource(GraphPoint point)
    {
        WavePipe pipe = _graph.Pipes[point.Pipe];
        double viaFromS = _waves[pipe.From].TimeS + (point.Along * pipe.DelayS);
        double viaToS = _waves[pipe.To].TimeS + ((1 - point.Along) * pipe.DelayS);
        return viaFromS <= viaToS ? pipe.From : pipe.To;
    }

    /// <summary>The next node on the path to the source; -1 at the source and where there is no path.</summary>
    public int NextTowardSource(int node) => _previousNodes[node];

    private static DirectWave Propagate(DirectWave wave, WavePipe pipe, double shareOfLength)
    {
        double delayS = shareOfLength * pipe.DelayS;
        double deviationS = PipeSpeeds.PipeToPipeSpread * delayS;
        double attenuation = shareOfLength * pipe.Resistance / (2 * pipe.Impedance);
        return new DirectWave(
            wave.TimeS + delayS, wave.VarianceS2 + (deviationS * deviationS), wave.LogAmplitude - attenuation);
    }

    // The inflow's amplitude is a flow. The impedances turn it into a head, at this node and across pumps and valves.
    private void EnterNode(PriorityQueue<int, double> queue, int node, DirectWave inflow, int previousNode)
    {
        foreach ((int reached, double impedance) in _graph.Couplings[node])
        {
            if (inflow.TimeS < _waves[reached].TimeS)
            {
                _waves[reached] = inflow with { LogAmplitude = inflow.LogAmplitude + Math.Log(impedance) };
                _previousNodes[reached] = previousNode;
                queue.Enqueue(reached, inflow.TimeS);
            }
        }
    }
}
