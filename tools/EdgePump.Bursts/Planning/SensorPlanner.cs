using EdgePump.Bursts.Files;
using EdgePump.Bursts.Pipes;
using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Bursts.Planning;

/// <summary>
/// The distance along the pipes by which arrival times alone are expected to miss a burst, over bursts anywhere.
/// </summary>
public sealed record ExpectedError(double MeanM, double MedianM, double NinetyPercentM);

/// <summary>A junction for the next sensor, and the error once it and those before it are installed.</summary>
public sealed record PlannedSensor(string Node, SitePoint Position, ExpectedError After);

/// <summary>The present sensors with their error, and the sensors to add, in order.</summary>
/// <param name="Misses">The expected miss at places all over the network, with all the planned sensors added.</param>
public sealed record SensorPlan(
    IReadOnlyList<Sensor> Existing,
    ExpectedError Now,
    IReadOnlyList<PlannedSensor> Next,
    IReadOnlyList<(SitePoint Position, double MissM)> Misses,
    IReadOnlyList<string> Assumptions);

/// <summary>When a plan has enough sensors.</summary>
/// <param name="FirstAreas">For each of the first sensors that it adds, the area in which that must be.</param>
internal sealed record PlanningGoal(
    Predicate<ExpectedError> IsSmallEnough, IReadOnlyList<Predicate<Junction>> FirstAreas)
{
    public bool IsReached(int added, ExpectedError error) => added >= FirstAreas.Count && IsSmallEnough(error);

    public bool Wants(int added, Junction junction) => added >= FirstAreas.Count || FirstAreas[added](junction);
}

/// <summary>
/// Plans where to put pressure sensors for burst location. It is a greedy search: sensors are added one at a time, each
/// at the junction where it most lowers the mean miss that <see cref="LayoutErrorModel"/> predicts.
/// </summary>
public static class SensorPlanner
{
    /// <summary>The most sensors that one plan may add.</summary>
    public const int MostAdded = 50;

    private const int MaxCandidates = 250;
    private const double ClockAndOnsetDeviationS = 0.012;

    /// <param name="site">It needs a network, and may have no sensors yet.</param>
    /// <param name="add">How many sensors to add. With 0, the present layout is only rated.</param>
    /// <param name="periodS">The sensors' sampling period.</param>
    public static SensorPlan Plan(BurstSite site, int add, double periodS) =>
        Plan(site, add, periodS, new PlanningGoal(_ => false, []));

    /// <summary>As the public method, but it stops adding sensors as soon as the goal is reached.</summary>
    internal static SensorPlan Plan(BurstSite site, int add, double periodS, PlanningGoal goal)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(add, MostAdded);
        PipeNetwork model = site.Network ?? throw new InputException("Planning sensor places needs a network.");
        var network = new SensorNetwork(site, model);
        double timingDeviationS = double.Hypot(ClockAndOnsetDeviationS, ArrivalFile.SamplingDeviationS(periodS));
        var layout = new LayoutErrorModel(network.Graph, timingDeviationS);
        foreach (Sensor sensor in network.Sensors)
        {
            layout.Add(layout.SensorAt(network.TravelTimesOf(sensor.Id)));
        }

        ExpectedError now = Summarise(layout.MissesM());
        bool needsMore = add > 0 && !goal.IsReached(added: 0, now);
        List<PlannedSensor> planned = needsMore ? AddSensors(layout, network, add, goal) : [];
        IEnumerable<SitePoint> positions = layout.TrialPlaces.Select(place => PositionOf(place, network));
        return new SensorPlan(network.Sensors, now, planned, [.. positions.Zip(layout.MissesM())], network.Assumptions);
    }

    private static List<PlannedSensor> AddSensors(
        LayoutErrorModel layout, SensorNetwork network, int count, PlanningGoal goal)
    {
        Candidate ToCandidate(Junction junction) =>
            new(junction, layout.SensorAt(new TravelTimeField(network.Graph, junction.Index)));

        List<Candidate> candidates = [.. CandidateJunctions(network).Select(ToCandidate)];
        List<PlannedSensor> planned = [];
        while (planned.Count < count && candidates.Count > 0)
        {
            bool isFirstSensor = network.Sensors.Count + planned.Count == 0;
            List<Candidate> wanted = candidates.FindAll(each => goal.Wants(planned.Count, each.Junction));
            List<Candidate> choice = wanted.Count > 0 ? wanted : candidates;
            Candidate chosen = isFirstSensor ? MostRemote(choice) : MostUseful(choice, layout);
            candidates.Remove(chosen);
            layout.Add(chosen.TravelTimes);
            Junction junction = chosen.Junction;
            planned.Add(new PlannedSensor(junction.Id, NetworkMap.PositionOf(junction), Summarise(layout.MissesM())));
            if (goal.IsReached(planned.Count, planned[^1].After))
            {
                break;
            }
        }

        return planned;
    }

    // One sensor alone tells nothing, so the first goes to the network's edge, where it pairs best with others.
    // Before that comes reaching the most places: those out of reach all have the same, longest travel time.
    private static Candidate MostRemote(List<Candidate> candidates)
    {
        static (int OutOfReach, float MinusMeanS) Rank(Candidate candidate)
        {
            float[] timesS = candidate.TravelTimes.ToTrialsS;
            float longestS = timesS.Max();
            return (timesS.Count(timeS => timeS == longestS), -timesS.Average());
        }

        return candidates.MinBy(Rank)!;
    }

    private static Candidate MostUseful(List<Candidate> candidates, LayoutErrorModel layout)
    {
        double[] meanMissesM =
            [.. candidates.AsParallel().AsOrdered().Select(each => layout.MissesM(each.TravelTimes).Average())];
        return candidates.Zip(meanMissesM).MinBy(each => each.Second).First;
    }

    // Dead ends are few and are often the best places, so they may make up half of the candidates.
    private static IEnumerable<Junction> CandidateJunctions(SensorNetwork network)
    {
        int PipeCount(Junction junction) => network.Graph.PipesAt[junction.Index].Length;
        bool HasNoSensor(Junction junction) => network.Sensors.All(sensor => sensor.Node != junction.Id);

        List<Junction> free = [.. network.Model.Junctions.Where(HasNoSensor)];
        List<Junction> deadEnds = EvenSample(free.FindAll(junction => PipeCount(junction) == 1), MaxCandidates / 2);
        List<Junction> others = free.FindAll(junction => PipeCount(junction) > 1);
        return deadEnds.Concat(EvenSample(others, MaxCandidates - deadEnds.Count));
    }

    private static List<Junction> EvenSample(List<Junction> all, int maxCount) => all.Count <= maxCount
        ? all
        : [.. Enumerable.Range(0, maxCount).Select(index => all[(int)((long)index * all.Count / maxCount)])];

    private static SitePoint PositionOf(GraphPoint point, SensorNetwork network)
    {
        Pipe pipe = network.ModelPipe(point.Pipe);
        return NetworkMap.PositionOn(pipe, point.Along * pipe.LengthM);
    }

    private static ExpectedError Summarise(double[] missesM)
    {
        double[] sorted = [.. missesM.Order()];
        return new ExpectedError(sorted.Average(), sorted[sorted.Length / 2], sorted[sorted.Length * 9 / 10]);
    }

    private sealed record Candidate(Junction Junction, SensorTravelTimes TravelTimes);
}
