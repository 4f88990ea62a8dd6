using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files.Sites;

/// <summary>Writes <c>[[flow_zones]]</c>, and a simulated history for each.</summary>
internal static class FlowZoneTables
{
    private const int InletsNamed = 2;
    private const int MaxCurvePoints = 200;

    /// <summary>Returns the zones that it wrote.</summary>
    public static IReadOnlyList<MeteredZone> Add(SiteDraft draft)
    {
        IReadOnlyList<MeteredZone> zones = MeteredZone.AllOf(draft);
        foreach (MeteredZone zone in zones)
        {
            string history = $"simulated-history/{zone.Id}.csv";
            draft.WriteFile(history, new SimulatedHistory(zone, draft).ToCsv());
            var table = new EditableTable { ["id"] = zone.Id, ["name"] = NameOf(zone), ["inflow"] = Ids(zone.Inlets) };
            AddUnlessEmpty(table, "outflow", Ids(zone.Outlets));
            AddUnlessEmpty(table, "tanks", [.. zone.Region.Tanks.Select(tank => TankOf(tank, draft))]);
            AddUnlessEmpty(table, "listeners", Ids(draft.Stations.Where(station => Listens(station, zone))));
            table["step_min"] = SimulatedHistory.StepS / 60;
            table["history"] = history;
            if (zone == zones[0])
            {
                table.Comment = "Each zone whose whole boundary is metered. THE HISTORIES ARE SIMULATED: in service, "
                    + "replace them with your own records or remove the 'history' lines.";
            }

            draft.Root.Append("flow_zones", table);
        }

        IEnumerable<Junction> watched = zones.SelectMany(zone => zone.Region.Junctions);
        if (ModelWeek.DaysDiffer(watched, draft.Network.Times) && !draft.HasWeekend)
        {
            draft.Note(
                "The model's days differ, but not by a weekend. The flow watch takes that for noise, so it sees a leak "
                + "later, and a very unusual day may raise a flow alarm.");
        }

        return zones;
    }

    private static List<string> Ids(IEnumerable<PlacedStation> stations) => [.. stations.Select(station => station.Id)];

    private static void AddUnlessEmpty<T>(EditableTable table, string key, List<T> values)
    {
        if (values.Count > 0)
        {
            table[key] = values;
        }
    }

    private static bool Listens(PlacedStation station, MeteredZone zone) =>
        new[] { station.DischargeGauge, station.EndGauge }.OfType<Junction>().Any(zone.Region.Contains);

    private static string NameOf(MeteredZone zone)
    {
        IEnumerable<string> names = zone.Inlets.Select(station => station.Name);
        return zone.Inlets.Count <= InletsNamed
            ? $"Fed by {string.Join(" and ", names)}"
            : $"Fed by {names.First()} and {zone.Inlets.Count - 1} more";
    }

    private static EditableTable TankOf(Tank tank, SiteDraft draft)
    {
        var table = new EditableTable { IsInline = true, ["station"] = draft.GaugeOf(tank)!.Id };
        if (tank.VolumeCurve is { X.Length: >= 2 and <= MaxCurvePoints } curve && Rises(curve.Y.ToArray()))
        {
            table["levels_m"] = Exact(curve.X.ToArray());
            table["volumes_m3"] = Exact(curve.Y.ToArray());
        }
        else
        {
            table["area_m2"] = tank.MeanAreaM2();
        }

        return table;
    }

    private static List<object> Exact(double[] values) => [.. values.Select(value => EditableTable.Exact($"{value}"))];

    private static bool Rises(double[] values) => values.Zip(values.Skip(1)).All(pair => pair.First < pair.Second);
}
