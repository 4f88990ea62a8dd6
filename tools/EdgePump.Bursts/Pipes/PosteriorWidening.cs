using EdgePump.Bursts.Waves;

namespace EdgePump.Bursts.Pipes;

/// <summary>
/// Widens the waveform locator's posterior where it is known to be too sure of itself. There are three such cases:
/// a pressure zone without a sensor, a branch without a sensor, and a place along an unbranched pipe.
/// </summary>
internal sealed class PosteriorWidening(SensorNetwork network)
{
    private const double NearZoneM = 75;
    private const double NearBranchRootM = 50;
    private const double PlaceDeviationPerLength = 0.02;

    private readonly WaveGraph _graph = network.Graph;
    private readonly Lazy<List<List<int>>> _zonesWithoutSensors = new(() => PipesOfZonesWithoutSensors(network));

    /// <summary>
    /// From outside, a burst anywhere behind a throttling valve looks like a small draw near that valve. So where the
    /// best place is near a zone without sensors, or on the branch that leads to one, the whole zone becomes as likely
    /// as that place, and the flow becomes unknown. This changes the match's own posterior.
    /// </summary>
    public WaveformMatch IncludeZonesWithoutSensors(WaveformMatch match, BranchRoots branches)
    {
        GraphPoint best = _graph.PointOf(match.BestCell);
        int root = branches.RootOf(best);
        var fromBest = new PipeDistances(_graph, best, NearZoneM);
        bool IsNear(int pipe) => fromBest.ToM(_graph.Pipes[pipe].From) < NearZoneM;
        bool IsOnSameBranch(int pipe) => root != BranchRoots.None && branches.RootOf(new GraphPoint(pipe, 0.5)) == root;

        List<List<int>> zones =
            _zonesWithoutSensors.Value.FindAll(pipes => pipes.Exists(pipe => IsNear(pipe) || IsOnSameBranch(pipe)));
        foreach (int pipe in zones.SelectMany(pipes => pipes))
        {
            match.Posterior.CopyDensityToPipe(match.BestCell, pipe);
        }

        return zones.Count == 0 ? match : match with { FlowM3s = double.NaN };
    }

    /// <summary>
    /// A copy of the posterior that is smoothed along the pipes, and that gives half of its probability to the branches
    /// whose root is near the best place. Waves from a branch reach every sensor through its root, so a burst deep in
    /// the branch can look like one at the root that opens in an unusual way.
    /// </summary>
    public LocationPosterior SmoothAndIncludeBranches(WaveformMatch match, BranchRoots branches)
    {
        var fromBest = new PipeDistances(_graph, _graph.PointOf(match.BestCell), NearBranchRootM);
        bool IsOnNearBranch(int pipe, double along)
        {
            int root = branches.RootOf(new GraphPoint(pipe, along));
            return root != BranchRoots.None && fromBest.ToM(root) < NearBranchRootM;
        }

        bool IsWhollyOnNearBranch(int pipe) => IsOnNearBranch(pipe, 0.01) && IsOnNearBranch(pipe, 0.99);

        LocationPosterior posterior = match.Posterior.Smoothed(PlaceDeviationPerLength);
        posterior.ShareHalfWith([.. Enumerable.Range(0, _graph.Pipes.Length).Where(IsWhollyOnNearBranch)]);
        return posterior;
    }

    private static List<List<int>> PipesOfZonesWithoutSensors(SensorNetwork network)
    {
        WaveGraph graph = network.Graph;
        HashSet<int> visited = [];
        foreach (Sensor sensor in network.Sensors)
        {
            int node = network.NodeOfSensor(sensor.Id);
            if (!visited.Contains(node))
            {
                visited.UnionWith(graph.PressureZoneOf(node));
            }
        }

        List<List<int>> zones = [];
        foreach (WavePipe pipe in graph.Pipes)
        {
            if (!visited.Contains(pipe.From))
            {
                List<int> nodes = [.. graph.PressureZoneOf(pipe.From).Where(node => !visited.Contains(node))];
                visited.UnionWith(nodes);
                zones.Add([.. nodes.SelectMany(node => graph.PipesAt[node]).Distinct()]);
            }
        }

        return zones;
    }
}
