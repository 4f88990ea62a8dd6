using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Companion.NetworkEstimate;

internal enum StationSignal
{
    Discharge,
    End,
    Suction,
    Level,
    Flow,
    Valve,
}

/// <summary>One of a station's signals, and its place in the model.</summary>
/// <param name="ElevationM">What a pressure or a level is measured from.</param>
internal sealed record LiveSensor(string Station, StationSignal Signal, Sensor Sensor, double ElevationM)
{
    public string Name => $"{Station} {Signal.ToString().ToLowerInvariant()}";

    /// <summary>In the filter's unit, or null unless the station calls it good.</summary>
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

/// <summary>A station whose setpoint follows the lowest estimated pressure among some junctions.</summary>
internal sealed record TrimTarget(string Station, double MinPressureM, double BandM, IReadOnlyList<Junction> Junctions);

/// <summary>
/// The <c>[network_estimate]</c> table of the site file, as docs/network-engineer/estimation.md describes it.
/// </summary>
/// <param name="Users">The junctions at which water is drawn.</param>
internal sealed record EstimateSettings(
    PipeNetwork Network, int StepS, FilterOptions Options, IReadOnlyList<LiveSensor> Sensors,
    IReadOnlyList<Junction> Users, IReadOnlyList<TrimTarget> Trims)
{
    /// <summary>More than a gauge's own, because a model in service is never exact.</summary>
    private const double UsualHeadNoiseM = 0.3;

    public static EstimateSettings Read(TomlSection table, Site site)
    {
        PipeNetwork network = InpFile.Read(table.FilePath("model"));
        Junction[] users =
        [
            .. network.Junctions.Where(junction => junction.Demands.Exists(demand => demand.BaseM3s > 0)),
        ];
        var usual = new FilterOptions();
        FilterOptions options = usual with
        {
            Zones = table.WholeNumber("zones", usual.Zones, 1, FilterOptions.MostZones),
            Noise = new SensorNoise(table.Number("head_noise_m", UsualHeadNoiseM, 0.001, 100), table.Number(
                "flow_noise_m3h", usual.Noise.FlowM3h, 0.001, 1e5)),
        };
        LiveSensor[] sensors = [.. table.Tables("sensors").Select(sensor => ReadSensor(sensor, network, site))];
        TrimTarget[] trims = [.. table.Tables("trims").Select(trim => ReadTrim(trim, network, users, sensors, site))];
        return users.Length == 0 ? throw table.Error("model", "has no demands to start from.")
            : !sensors.Any(sensor => sensor.Sensor.IsHydraulic)
                ? throw table.Error("sensors", "must name at least one pressure, level or flow.")
            : trims.DistinctBy(trim => trim.Station).Count() < trims.Length
                ? throw table.Error("trims", "name one station twice.")
            : new EstimateSettings(
                network, 60 * table.WholeNumber("step_min", 5, 1, 15), options, sensors, users, trims);
    }

    private static LiveSensor ReadSensor(TomlSection table, PipeNetwork network, Site site)
    {
        string station = StationOf(table, site);
        StationSignal signal = table.Choice<StationSignal>("signal");
        if (signal is StationSignal.Flow or StationSignal.Valve)
        {
            Link link = network.FindLink(table.Text("link"))
                ?? throw table.Error("link", "is not a link of the model.");
            return signal == StationSignal.Flow || link is Valve
                ? new LiveSensor(
                    station,
                    signal,
                    new Sensor(signal == StationSignal.Flow ? Quantity.Flow : Quantity.Opening, link.Index),
                    0)
                : throw table.Error("link", "is not a valve.");
        }

        Node node = network.FindNode(table.Text("node")) ?? throw table.Error("node", "is not a node of the model.");

        // A reservoir's elevation is its head, so it says nothing about where the gauge hangs.
        return new LiveSensor(station, signal, Sensor.HeadAt(node), table.Number(
            "elevation_m", node is Reservoir ? null : node.ElevationM, -1000, 10_000));
    }

    private static TrimTarget ReadTrim(
        TomlSection table,
        PipeNetwork network,
        Junction[] users,
        LiveSensor[] sensors,
        Site site)
    {
        string station = StationOf(table, site);
        Junction[] named =
        [
            .. table
                .List("nodes")
                .Select(id =>
                    network.FindNode(id.AsText()) as Junction ?? throw id.Error("is not a junction of the model.")),
        ];
        return sensors.Any(sensor => sensor.Station == station && sensor.Signal == StationSignal.Discharge)
            ? new TrimTarget(
                station,
                table.Positive("min_pressure_m", max: 200),
                table.Positive("band_m", max: 20),
                named.Length > 0 ? named : users)
            : throw table.Error(
                "station",
                "needs its discharge among the sensors, or the estimate would not see the trim act.");
    }

    private static string StationOf(TomlSection table, Site site) =>
        SiteFile.Id(table.Value("station")) is var id
        && (site.AcceptsAnyStation || site.Stations.Any(station => station.Id == id))
            ? id
            : throw table.Error("station", $"names '{id}', which is not a station of this site.");
}
