using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files.Sites;

/// <summary>Writes <c>[network_estimate]</c>, with every reading of the design as a sensor.</summary>
internal static class EstimateTable
{
    // A drive is at its speed after this many time constants, and the waves have died down a little later.
    private const double LagsToSettle = 3;
    private const double WavesS = 30;
    private const double LongestSettleS = 600;

    // The model's error in a flow is taken to be this share of the mean flow at the meters.
    private const double FlowErrorShare = 0.03;

    public static void Add(SiteDraft draft)
    {
        if (!draft.Network.Junctions.Any(junction => junction.Demands.Exists(demand => demand.BaseM3s > 0)))
        {
            draft.Note("No pressures are estimated, because the model has no demands.");
            return;
        }

        PlacedStation[] metering = [.. draft.Stations.Where(draft.HasUsableMeter)];
        if (!draft.Stations.SelectMany(Gauges).Any() && metering.Length == 0)
        {
            draft.Note("No pressures are estimated, because no station measures anything.");
            return;
        }

        double MeanFlowM3h(PlacedStation station) => draft.Day.Mean(state => station.MeteredLinks.Sum(state.FlowM3h));

        double meanFlowM3h = metering.Select(MeanFlowM3h).DefaultIfEmpty(0).Average();
        double lagS = draft.Stations.Max(station => station.Pumps.Count > 0 ? station.Spec.SpeedLagS : 0);
        draft.Root["network_estimate"] = new EditableTable
        {
            Comment = "The pressure at every junction, from the model and the stations' readings. The stations also "
                + "say which pumps run and what each valve holds, in place of the model's own controls.",
            ["model"] = SiteWriter.NetworkFileName,
            ["step_min"] = 1,
            ["settle_s"] = (int)Math.Min((LagsToSettle * lagS) + WavesS, LongestSettleS),
            ["flow_noise_m3h"] = Math.Ceiling(Math.Clamp(FlowErrorShare * meanFlowM3h, 1, 1e4)),
            ["sensors"] = draft.Stations.SelectMany(each => Sensors(each, metering.Contains(each))).ToList(),
        };
    }

    private static IEnumerable<EditableTable> Sensors(PlacedStation station, bool hasMeter)
    {
        EditableTable Sensor(string signal, string key, object place) =>
            new() { IsInline = true, ["station"] = station.Id, ["signal"] = signal, [key] = place };

        static List<string> Ids(IEnumerable<Link> links) => [.. links.Select(link => link.Id)];

        if (station.Pumps.Take(station.Settings.Whole(ParameterId.PumpCount)).ToArray() is [_, ..] pumps)
        {
            yield return Sensor("pumps", "links", Ids(pumps));
        }

        if (station is { HasPilot: true, Valve: { } reducer, DischargeGauge: { } gauge })
        {
            EditableTable setting = Sensor("outlet", "link", reducer.Id);
            if (gauge != reducer.To)
            {
                setting["elevation_m"] = EditableTable.Exact($"{gauge.ElevationM:0.###}");
            }

            yield return setting;
        }
        else if (station is { HasPilot: false, Valve: { } valve })
        {
            yield return Sensor("valve", "link", valve.Id);
        }

        foreach ((string signal, Node node) in Gauges(station))
        {
            EditableTable sensor = Sensor(signal, "node", node.Id);

            // The plant's suction gauge stands as high as the discharge gauge.
            if (signal == "suction" && station.Pumps[0].To is Junction outlet && outlet.ElevationM != node.ElevationM)
            {
                sensor["elevation_m"] = EditableTable.Exact($"{outlet.ElevationM:0.###}");
            }

            yield return sensor;
        }

        if (hasMeter)
        {
            yield return station.MeteredLinks is [var only]
                ? Sensor("flow", "link", only.Id)
                : Sensor("flow", "links", Ids(station.MeteredLinks));
        }
    }

    // The model does not say how high a gauge at a reservoir is. A pilot's outlet is an input, and is not used twice.
    private static IEnumerable<(string Signal, Node Node)> Gauges(PlacedStation station)
    {
        (string Signal, Node? Node)[] gauges =
        [
            ("discharge", station.HasPilot ? null : station.DischargeGauge),
            ("suction", station.SuctionGauge),
            ("end", station.EndGauge),
            ("level", station.GaugedTank),
        ];
        return gauges.Where(gauge => gauge.Node is Junction or Tank).Select(gauge => (gauge.Signal, gauge.Node!));
    }
}
