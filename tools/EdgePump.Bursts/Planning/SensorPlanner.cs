using EdgePump.Bursts.Files;
using EdgePump.Bursts.Pipes;
using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Bursts.Planning;

/// <summary>The miss along the pipes that arrival times alone should give, over bursts anywhere.</summary>
public sealed record ExpectedError(double MeanM, double MedianM, double NinetyPercentM);

/// <summary>A junction for the next sensor, and the error once it and those before it are there.</summary>
public sealed record PlannedSensor(string Node, SitePoint Position, ExpectedError After);

/// <summary>
/// <see cref="Misses"/> are the expected misses over the network, with all the planned sensors in place.
/// </summary>
public sealed record SensorPlan(
    IReadOnlyList<Sensor> Existing,
    ExpectedError Now,
    IReadOnlyList<PlannedSensor> Next,
    IReadOnlyList<(SitePoint Position, double MissM)> Misses,
    IReadOnlyList<string> Assumptions);

/// <summary>
/// Rates a layout on a network, and adds sensors one at a time where each lowers the mean error most.
/// </summary>
public static class SensorPlanner
{
    public const int MostAdded = 50;

    private const int MostCandidates = 250;
    private const double ClockAndOnsetErrorS = 0.012;

    /// <summary>The site needs a network, and may have no sensors yet.</summary>
    public static SensorPlan Plan(BurstSite site, int add, double periodS)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(add, MostAdded);
        var network = new SensorNetwork(
            site,
            site.Network ?? throw new InputException("Planning sensor places needs a network."));
        var layout = new LayoutError(
            network.Graph,
            double.Hypot(ClockAndOnsetErrorS, ArrivalFile.SamplingDeviationS(periodS)));
        foreach (Sensor sensor in network.Sensors)
        {
            layout.Add(layout.Listen(network.FieldOf(sensor.Id)));
        }

        ExpectedError now = Summarise(layout.MissesM());
        Dictionary<Junction, LayoutError.Hearing> free = (add > 0 ? Candidates(network) : []).ToDictionary(
            junction => junction,
            junction => layout.Listen(new TravelField(network.Graph, junction.Index)));
        List<PlannedSensor> next = [];
        while (next.Count < add && free.Count > 0)
        {
            // One sensor alone tells nothing, so the very first goes to the edge, where it pairs best with others.
            Junction chosen =
                network.Sensors.Count + next.Count == 0
                    ? free.MinBy(each =>
                        (
                            each.Value.TrialTimesS.Count(timeS => timeS == each.Value.TrialTimesS.Max()),
                            -each.Value.TrialTimesS.Average())
                    ).Key
                    : free.AsParallel()
                        .AsOrdered()
                        .Select(each => (each.Key, MeanM: layout.MissesM(each.Value).Average()))
                        .ToList()
                        .MinBy(each => each.MeanM)
                        .Key;
            layout.Add(free[chosen]);
            free.Remove(chosen);
            next.Add(new PlannedSensor(chosen.Id, NetworkMap.PositionOf(chosen), Summarise(layout.MissesM())));
        }

        SitePoint PositionOf(GraphPoint point) =>
            NetworkMap.PositionOn(network.ModelPipe(point.Pipe), point.Along * network.Graph.Pipes[point.Pipe].LengthM);
        return new SensorPlan(network.Sensors, now, next,
            [.. layout.Places.Select(PositionOf).Zip(layout.MissesM())], network.Assumptions);
    }

    // Dead ends are often the best places and are few, so they get up to half of the trials.
    private static IEnumerable<Junction> Candidates(SensorNetwork network)
    {
        static IEnumerable<Junction> Thinned(List<Junction> all, int most) =>
            all.Count <= most
                ? all
                : Enumerable.Range(0, most).Select(index => all[(int)((long)index * all.Count / most)]);
        int PipesAt(Junction junction) => network.Graph.PipesAt[junction.Index].Length;
        List<Junction> free = [.. network.Model.Junctions.Where(
            junction => PipesAt(junction) > 0 && network.Sensors.All(sensor => sensor.Node != junction.Id))];
        List<Junction> ends = [.. Thinned(free.FindAll(junction => PipesAt(junction) == 1), MostCandidates / 2)];
        return ends.Concat(Thinned(free.FindAll(junction => PipesAt(junction) > 1), MostCandidates - ends.Count));
    }

    private static ExpectedError Summarise(double[] missesM)
    {
        double[] sorted = [.. missesM.Order()];
        return new ExpectedError(sorted.Average(), sorted[sorted.Length / 2], sorted[sorted.Length * 9 / 10]);
    }
}
