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

    // Sensors are added until arrival times alone place nine bursts in ten this closely.
    private const double WantedMissM = 150;

    /// <summary>The <c>edge.*</c> settings for every station of a rehearsal.</summary>
    public static SettingsLayer Settings { get; } = SettingsLayer.Of(("edge.min_drop_m", 0.3));

    /// <summary>The further junctions that get a sensor station, the most useful first.</summary>
    /// <param name="measured">The nodes that have a sensor already. Tanks feel no wave, and are ignored.</param>
    public static IReadOnlyList<Junction> Choose(ModelDay day, IEnumerable<Node> measured)
    {
        PipeNetwork network = day.Network;
        IEnumerable<Junction> listening = measured.OfType<Junction>().Distinct();
        Sensor[] sensors = [.. listening.Select(junction => new Sensor(junction.Id, SitePoint.Unknown, junction.Id))];
        var site = new BurstSite(sensors) { Network = network, PipeWaveSpeedMs = WaveSpeedMs };
        int room = Math.Max(0, MostSensors - sensors.Length);
        SensorPlan plan = SensorPlanner.Plan(site, room, SamplingPeriodS, error => error.NinetyPercentM <= WantedMissM);
        return [.. plan.Next.Select(planned => (Junction)network.FindNode(planned.Node)!)];
    }
}
