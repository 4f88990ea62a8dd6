using EdgePump.Bursts;
using EdgePump.Bursts.Planning;
using EdgePump.Hydraulics;

namespace EdgePump.Benchmarks.Bursts;

/// <summary>
/// The same simulated bursts, located again and again with other sensors, sampling periods or methods.
/// </summary>
internal sealed class LocationStudy(PipeNetwork network, IReadOnlyList<string> sensorNodes, int bursts)
{
    private const double BurstsApartS = 1000;

    public IReadOnlyList<SimulatedBurst> Bursts { get; } = [.. Enumerable.Range(1, bursts)
        .Select(seed => new SimulatedBurst(network, sensorNodes, seed))];

    /// <summary>Where the planner would put so many sensors, in its order.</summary>
    public static List<string> PlanNodes(PipeNetwork network, int count) =>
        [.. SensorPlanner.Plan(SiteOf(network, []), count, periodS: 0.05).Next.Select(sensor => sensor.Node)];

    public static BurstSite SiteOf(PipeNetwork network, IEnumerable<string> nodes)
    {
        Sensor[] sensors = [.. nodes.Select(node => new Sensor(node, SitePoint.Unknown, node))];
        return new BurstSite(sensors) { Network = network, PipeWaveSpeedMs = SimulatedBurst.NominalSpeedMs };
    }

    /// <summary>Locates each burst with the first so many sensors.</summary>
    public List<LocationTrial> Run(int sensors, double periodS, bool matchesWaveforms, int mostBursts = int.MaxValue)
    {
        var watch = new BurstWatch(SiteOf(network, sensorNodes.Take(sensors))) { MatchesWaveforms = matchesWaveforms };
        List<LocationTrial> trials = [];
        foreach ((int index, SimulatedBurst burst) in Bursts.Take(mostBursts).Index())
        {
            burst.Report(watch, periodS, index * BurstsApartS);
            trials.Add(LocationTrial.Score(watch.Update(double.PositiveInfinity), network, burst));
        }

        return trials;
    }
}
