using EdgePump.Companion.Sites;
using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Companion.NetworkEstimate;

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

    private const int DefaultSettleS = 60;

    /// <summary>How long the network takes to become steady after a pump has started or stopped.</summary>
    public int SettleS { get; init; }

    public static EstimateSettings Read(TomlSection table, Site site)
    {
        PipeNetwork network = InpFile.Read(table.FilePath("model"));
        Junction[] demandJunctions =
        [
            .. network.Junctions.Where(junction => junction.Demands.Exists(demand => demand.BaseM3s > 0)),
        ];
        LiveSensor[] sensors =
            [.. table.Tables("sensors").SelectMany(each => LiveSensor.Read(each, StationOf(each, site), network))];
        IReadOnlyList<Link>[] meters =
            [.. sensors.Where(sensor => sensor.Signal == StationSignal.Flow).Select(sensor => sensor.Links)];
        IReadOnlyList<Link>[] sharedMeters = Array.FindAll(meters, links => links.Count > 1);
        if (sharedMeters.Any(shared => meters.Count(links => links[0] == shared[0]) > 1))
        {
            throw table.Error("sensors", "have two meters that begin with the same link. List another link first.");
        }

        var defaults = new FilterOptions();
        FilterOptions options = defaults with
        {
            Zones = table.WholeNumber("zones", defaults.Zones, 1, FilterOptions.MostZones),
            Noise = new SensorNoise(
                table.Number("head_noise_m", DefaultHeadNoiseM, 0.001, 100),
                table.Number("flow_noise_m3h", defaults.Noise.FlowM3h, 0.001, 1e5)),
            SharedMeters = sharedMeters,
        };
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
        return new EstimateSettings(network, stepS, options, sensors, demandJunctions, trims)
        {
            SettleS = table.WholeNumber("settle_s", DefaultSettleS, 0, 600),
        };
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
