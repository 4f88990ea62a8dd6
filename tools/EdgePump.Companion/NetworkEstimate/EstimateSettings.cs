using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Companion.NetworkEstimate;

/// <summary>A station's reading that the estimator can use.</summary>
internal enum StationSignal
{
    Discharge,
    End,
    Suction,
    Level,
    Flow,
    Valve,
}

/// <summary>One of a station's signals, and the node or link of the network model that it measures.</summary>
/// <param name="ElevationM">What a pressure or a level is measured from.</param>
internal sealed record LiveSensor(string Station, StationSignal Signal, Sensor Sensor, double ElevationM)
{
    public string Name => $"{Station} {Signal.ToString().ToLowerInvariant()}";

    /// <summary>
    /// The reading in the filter's unit: a head in m, a flow in m3/s, or an opening in percent. Null unless the station
    /// calls it good.
    /// </summary>
    public double? Read(Telemetry telemetry) => Signal switch
    {
        StationSignal.Discharge => Good(telemetry.DischargeM, telemetry.DischargeQuality) + ElevationM,
        StationSignal.End => Good(telemetry.EndM, telemetry.EndQuality) + ElevationM,
        StationSignal.Suction => Good(telemetry.SuctionM, telemetry.SuctionQuality) + ElevationM,
        StationSignal.Level => Good(telemetry.LevelM, telemetry.LevelQuality) + ElevationM,
        StationSignal.Flow => Good(telemetry.FlowM3h, telemetry.FlowQuality) / 3600,
        _ => telemetry.ValvePct is >= 0 and <= 100 ? telemetry.ValvePct : null,
    };

    private static double? Good(double? value, string? quality) =>
        quality == "good" && value is > -1e6 and < 1e6 ? value : null;
}

/// <summary>
/// A station whose setpoint is trimmed, by at most the band, to hold the lowest estimated pressure among some junctions
/// at a minimum.
/// </summary>
internal sealed record TrimTarget(string Station, double MinPressureM, double BandM, IReadOnlyList<Junction> Junctions);

/// <summary>
/// The <c>[network_estimate]</c> table of the site file, as docs/network-engineer/estimation.md describes it.
/// </summary>
/// <param name="DemandJunctions">The junctions at which water is drawn.</param>
internal sealed record EstimateSettings(
    PipeNetwork Network, int StepS, FilterOptions Options, IReadOnlyList<LiveSensor> Sensors,
    IReadOnlyList<Junction> DemandJunctions, IReadOnlyList<TrimTarget> Trims)
{
    /// <summary>More than a gauge's own, because a model in service is never exact.</summary>
    private const double DefaultHeadNoiseM = 0.3;

    public static EstimateSettings Read(TomlSection table, Site site)
    {
        PipeNetwork network = InpFile.Read(table.FilePath("model"));
        Junction[] demandJunctions =
        [
            .. network.Junctions.Where(junction => junction.Demands.Exists(demand => demand.BaseM3s > 0)),
        ];
        var defaults = new FilterOptions();
        FilterOptions options = defaults with
        {
            Zones = table.WholeNumber("zones", defaults.Zones, 1, FilterOptions.MostZones),
            Noise = new SensorNoise(
                table.Number("head_noise_m", DefaultHeadNoiseM, 0.001, 100),
                table.Number("flow_noise_m3h", defaults.Noise.FlowM3h, 0.001, 1e5)),
        };
        LiveSensor[] sensors = [.. table.Tables("sensors").Select(sensor => ReadSensor(sensor, network, site))];
        TrimTarget[] trims =
            [.. table.Tables("trims").Select(trim => ReadTrim(trim, network, demandJunctions, sensors, site))];
        if (demandJunctions.Length == 0)
        {
            throw table.Error("model", "has no demands to start from.");
        }

        if (!sensors.Any(sensor => sensor.Sensor.IsHydraulic))
        {
            throw table.Error("sensors", "must name at least one pressure, level or flow.");
        }

        if (trims.DistinctBy(trim => trim.Station).Count() < trims.Length)
        {
            throw table.Error("trims", "name one station twice.");
        }

        int stepS = 60 * table.WholeNumber("step_min", 5, 1, 15);
        return new EstimateSettings(network, stepS, options, sensors, demandJunctions, trims);
    }

    private static LiveSensor ReadSensor(TomlSection table, PipeNetwork network, Site site)
    {
        string station = StationOf(table, site);
        StationSignal signal = table.Choice<StationSignal>("signal");
        if (signal is StationSignal.Flow or StationSignal.Valve)
        {
            Link link = network.FindLink(table.Text("link"))
                ?? throw table.Error("link", "is not a link of the model.");
            if (signal == StationSignal.Valve && link is not Valve)
            {
                throw table.Error("link", "is not a valve.");
            }

            Quantity quantity = signal == StationSignal.Flow ? Quantity.Flow : Quantity.Opening;
            return new LiveSensor(station, signal, new Sensor(quantity, link.Index), ElevationM: 0);
        }

        Node node = network.FindNode(table.Text("node")) ?? throw table.Error("node", "is not a node of the model.");

        // A reservoir's elevation is its head, so it says nothing about the height of the gauge.
        double? defaultElevationM = node is Reservoir ? null : node.ElevationM;
        double elevationM = table.Number("elevation_m", defaultElevationM, -1000, 10_000);
        return new LiveSensor(station, signal, Sensor.HeadAt(node), elevationM);
    }

    private static TrimTarget ReadTrim(
        TomlSection table,
        PipeNetwork network,
        Junction[] demandJunctions,
        LiveSensor[] sensors,
        Site site)
    {
        string station = StationOf(table, site);
        Junction[] named = [.. table.List("nodes").Select(id => ReadJunction(id, network))];
        if (!sensors.Any(sensor => sensor.Station == station && sensor.Signal == StationSignal.Discharge))
        {
            throw table.Error(
                "station", "needs its discharge among the sensors, or the estimate would not see the trim act.");
        }

        return new TrimTarget(
            station,
            table.Positive("min_pressure_m", max: 200),
            table.Positive("band_m", max: 20),
            named.Length > 0 ? named : demandJunctions);
    }

    private static Junction ReadJunction(TomlValue id, PipeNetwork network) =>
        network.FindNode(id.AsText()) as Junction ?? throw id.Error("is not a junction of the model.");

    private static string StationOf(TomlSection table, Site site)
    {
        string id = SiteFile.Id(table.Value("station"));
        return site.Accepts(id)
            ? id
            : throw table.Error("station", $"names '{id}', which is not a station of this site.");
    }
}
