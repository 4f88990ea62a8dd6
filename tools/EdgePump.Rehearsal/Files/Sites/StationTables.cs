using EdgePump.Bursts;
using EdgePump.Bursts.Pipes;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files.Sites;

/// <summary>Writes <c>[[stations]]</c> with the sensors that listen for bursts, and <c>[bursts]</c>.</summary>
internal static class StationTables
{
    public static void Add(SiteDraft draft)
    {
        draft.Root["bursts"] = new EditableTable
        {
            Comment = "The simulation's wave speed. In service, give your pipes' own, or leave it to their materials.",
            ["pipe_wave_speed_m_s"] = draft.Design.Network!.WaveSpeedMs,
        };

        int sensors = 0;
        foreach (PlacedStation station in draft.Stations)
        {
            var table = new EditableTable { ["id"] = station.Id, ["name"] = station.Name };
            if (station.Neighbours.Any())
            {
                table["neighbours"] = station.Neighbours.ToList();
            }

            foreach ((string key, Node node) in Listeners(station))
            {
                if (++sensors <= BurstSite.MaxSensors)
                {
                    table[key] = new EditableTable { IsInline = true, ["node"] = node.Id };
                }
            }

            draft.Root.Append("stations", table);
        }

        if (sensors > BurstSite.MaxSensors)
        {
            draft.Note($"Only the first {BurstSite.MaxSensors} of {sensors} sensors listen for bursts.");
        }

        if (!new NetworkMap(draft.Network).Paths.Any(path => path.Count > 0))
        {
            draft.Note("The model has no coordinates, so there are no maps. A burst is still located on its pipe.");
        }
    }

    /// <summary>The gauges that report pressure drops. One at a free surface never sees any.</summary>
    private static IEnumerable<(string Key, Node Node)> Listeners(PlacedStation station)
    {
        if (!station.Settings.Flag(ParameterId.EdgeEnabled))
        {
            yield break;
        }

        if (station.DischargeGauge is Junction discharge)
        {
            yield return ("discharge", discharge);
        }

        if (station.EndGauge is Junction end)
        {
            yield return ("end", end);
        }
    }
}
