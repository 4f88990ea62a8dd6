using EdgePump.Bursts;
using EdgePump.Bursts.Pipes;
using EdgePump.Cli.Output.Charts;
using EdgePump.Simulation.Scenarios;
using ScottPlot;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>Draws the demo's network with its stations, and where the burst was located against where it was.</summary>
internal static class DemoMap
{
    // With more sensors than this, their names would hide the map, and only the first to feel the burst are named.
    private const int MostLabels = 12;
    private const int FirstLabels = 4;

    public static MapChart Draw(DemoRun run)
    {
        MapChart map = BurstMap.Create($"{run.Site.Name}: a simulated burst, seed {run.Seed}", run.Network);
        AddSensors(map, run);
        foreach (NetworkBinding binding in run.Design.Stations.Select(station => station.Binding))
        {
            if (binding.Pumps is [var pump, ..])
            {
                map.Mark(OutletOf(pump, run), "Pump stations", MarkerShape.FilledSquare, ChartStyle.Green);
            }
            else if (binding.Valve is { } valve)
            {
                map.Mark(OutletOf(valve, run), "Valve stations", MarkerShape.FilledTriangleDown, ChartStyle.Green);
            }
        }

        foreach (PressureEvent burst in run.LocatedBursts)
        {
            map.AddEvent(burst);
        }

        map.Mark(run.TruePosition, "True burst", MarkerShape.Eks, ChartStyle.Ink, sizePx: 18);
        return map;
    }

    private static SitePoint OutletOf(string link, DemoRun run) =>
        NetworkMap.PositionOf(run.Network.FindLink(link)!.To);

    private static void AddSensors(MapChart map, DemoRun run)
    {
        List<Sensor> sensors = [.. (run.Site.Bursts?.Sensors ?? []).Select(sensor => Placed(sensor, run))];
        PressureEvent? burst = run.LocatedBursts is [var first, ..] ? first : null;
        HashSet<string> earliest = [.. (burst?.Arrivals ?? []).Take(FirstLabels).Select(arrival => arrival.Sensor)];
        List<Sensor> named = sensors.FindAll(sensor => sensors.Count <= MostLabels || earliest.Contains(sensor.Id));
        foreach (Sensor sensor in sensors.Except(named))
        {
            map.MarkSensor(sensor);
        }

        map.AddSensors(named, burst);
    }

    // A site file gives a sensor's node alone.
    private static Sensor Placed(Sensor sensor, DemoRun run) =>
        sensor.Node is { } id && run.Network.FindNode(id) is { } node
            ? sensor with { Position = NetworkMap.PositionOf(node) }
            : sensor;
}
