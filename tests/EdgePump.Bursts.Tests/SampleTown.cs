using EdgePump.Benchmarks.Bursts;
using EdgePump.Hydraulics;

namespace EdgePump.Bursts.Tests;

/// <summary>The sample town: a grid with five sensors, and a lane beyond E3 that has none.</summary>
internal static class SampleTown
{
    public static readonly string[] Nodes = ["A1", "A4", "C3", "E1", "E4"];

    public static PipeNetwork Network { get; } = Read();

    public static BurstSite Site { get; } = LocationStudy.SiteOf(Network, Nodes);

    public static PipeNetwork Read() => InpFile.Read(Repository.PathOf("tools/samples/bursts/town.inp"));

    public static Pipe Pipe(string id) => (Pipe)Network.FindLink(id);

    /// <summary>Exact first arrivals, by relaxing every pipe until nothing changes.</summary>
    public static List<Arrival> Arrivals(
        string pipeId, double offsetM, Func<Pipe, double> speedMs = null, string[] nodes = null, double startS = 100)
    {
        speedMs ??= _ => 1000;
        Pipe burst = Pipe(pipeId);
        Dictionary<Node, double> timesS = Network.Nodes.ToDictionary(node => node, _ => double.PositiveInfinity);
        timesS[burst.From] = offsetM / speedMs(burst);
        timesS[burst.To] = (burst.LengthM - offsetM) / speedMs(burst);
        foreach (Pipe pipe in Network.Nodes.SelectMany(_ => Network.Pipes))
        {
            timesS[pipe.To] = Math.Min(timesS[pipe.To], timesS[pipe.From] + (pipe.LengthM / speedMs(pipe)));
            timesS[pipe.From] = Math.Min(timesS[pipe.From], timesS[pipe.To] + (pipe.LengthM / speedMs(pipe)));
        }

        return [.. (nodes ?? Nodes).Select(node => new Arrival(node, startS + timesS[Network.FindNode(node)], 0.005))
            .OrderBy(each => each.TimeS)];
    }

    public static LocationTrial Score(IEnumerable<PressureEvent> events, string pipeId, double offsetM) =>
        LocationTrial.Score(events, Network, Pipe(pipeId), offsetM, link => link.Id == pipeId);
}
