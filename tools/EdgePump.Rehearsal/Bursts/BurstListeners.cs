using EdgePump.Bursts;
using EdgePump.Bursts.Planning;
using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Bursts;

/// <summary>Decides where a rehearsal needs further sensors to locate bursts, and how all its sensors listen.</summary>
internal static class BurstListeners
{
    /// <summary>No sensor is added beyond this many in all.</summary>
    public const int MostSensors = 45;

    /// <summary>The speed of pressure waves in a rehearsal's pipes, in m/s.</summary>
    public const double WaveSpeedMs = 1000;

    private const double SamplingPeriodS = 0.05;

    // Three sensors confirm a burst, and little of its wave leaves its zone. A zone with a smaller share of the pipes
    // than this does without.
    private const int SensorsPerZone = 3;
    private const double LeastZoneShare = 0.01;

    // Sensors are then added until arrival times alone place nine bursts in ten this closely.
    private const double WantedMissM = 150;

    /// <summary>The <c>edge.*</c> settings for every station of a rehearsal.</summary>
    public static SettingsLayer Settings { get; } = SettingsLayer.Of(("edge.min_drop_m", 0.3));

    /// <summary>The further junctions that get a sensor station, the most useful first.</summary>
    /// <param name="measured">The nodes that have a sensor already. Tanks feel no wave, and are ignored.</param>
    public static IReadOnlyList<Junction> Choose(ModelDay day, IEnumerable<Node> measured)
    {
        PipeNetwork network = day.Network;
        Junction[] listening = [.. measured.OfType<Junction>().Distinct()];
        Sensor[] sensors = [.. listening.Select(junction => new Sensor(junction.Id, SitePoint.Unknown, junction.Id))];
        var site = new BurstSite(sensors) { Network = network, PipeWaveSpeedMs = WaveSpeedMs };
        int room = Math.Max(0, MostSensors - sensors.Length);
        var goal = new PlanningGoal(error => error.NinetyPercentM <= WantedMissM, [.. LackingSensors(day, listening)]);
        SensorPlan plan = SensorPlanner.Plan(site, room, SamplingPeriodS, goal);
        return [.. plan.Next.Select(planned => (Junction)network.FindNode(planned.Node)!)];
    }

    // A zone once for each sensor that it lacks.
    private static IEnumerable<Predicate<Junction>> LackingSensors(ModelDay day, Junction[] listening)
    {
        double leastLengthM = LeastZoneShare * day.Network.Pipes.Sum(pipe => pipe.LengthM);
        return
            from zone in PressureZone.AllOf(day)
            where day.Network.Pipes.Where(pipe => zone.Contains(pipe.From)).Sum(pipe => pipe.LengthM) >= leastLengthM
            let wanted = Math.Min(SensorsPerZone, zone.Nodes.OfType<Junction>().Count())
            from lacking in Enumerable.Range(0, Math.Max(0, wanted - listening.Count(zone.Contains)))
            select new Predicate<Junction>(zone.Contains);
    }
}
