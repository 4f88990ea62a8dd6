namespace EdgePump.Bursts.Pipes;

/// <summary>
/// The shortest distances along the pipes from one place, by Dijkstra's algorithm. Pumps and valves have no length.
/// The search stops at a limit, and a place beyond it is given a distance of at least that limit.
/// </summary>
internal sealed class PipeDistances
{
    private readonly WaveGraph _graph;
    private readonly GraphPoint? _start;
    private readonly double _limitM;
    private readonly Dictionary<int, double> _toNodeM = [];

    public PipeDistances(WaveGraph graph, GraphPoint start, double limitM = double.PositiveInfinity)
    {
        _graph = graph;
        _start = start;
        _limitM = limitM;
        WavePipe pipe = graph.Pipes[start.Pipe];
        double toStartNodeM = start.Along * pipe.LengthM;
        double toEndNodeM = (1 - start.Along) * pipe.LengthM;
        Search(new PriorityQueue<int, double>([(pipe.From, toStartNodeM), (pipe.To, toEndNodeM)]));
    }

    public PipeDistances(WaveGraph graph, int node, double limitM = double.PositiveInfinity)
    {
        _graph = graph;
        _limitM = limitM;
        Search(new PriorityQueue<int, double>([(node, 0)]));
    }

    public double ToM(int node) => _toNodeM.GetValueOrDefault(node, _limitM);

    public double ToM(GraphPoint point)
    {
        WavePipe pipe = _graph.Pipes[point.Pipe];
        double withinPipeM =
            _start?.Pipe == point.Pipe ? Math.Abs(_start.Value.Along - point.Along) * pipe.LengthM : _limitM;
        double viaFromM = ToM(pipe.From) + (point.Along * pipe.LengthM);
        double viaToM = ToM(pipe.To) + ((1 - point.Along) * pipe.LengthM);
        return Math.Min(withinPipeM, Math.Min(viaFromM, viaToM));
    }

    private void Search(PriorityQueue<int, double> queue)
    {
        while (queue.TryDequeue(out int node, out double distanceM) && distanceM < _limitM)
        {
            if (!_toNodeM.TryAdd(node, distanceM))
            {
                continue;
            }

            foreach (Coupling coupling in _graph.Couplings[node])
            {
                queue.Enqueue(coupling.Node, distanceM);
            }

            foreach (int pipe in _graph.PipesAt[node])
            {
                queue.Enqueue(_graph.Pipes[pipe].OtherEnd(node), distanceM + _graph.Pipes[pipe].LengthM);
            }
        }
    }
}
