using EdgePump.Companion.Stations;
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

    /// <summary>The discharge pressure, taken as the setting of the reducing valve that holds it.</summary>
    Outlet,

    /// <summary>The speed of each pump.</summary>
    Pumps,
}

/// <summary>One of a station's signals, and the node or link of the network model that it measures.</summary>
/// <param name="ElevationM">What a pressure or a level is measured from.</param>
internal sealed record LiveSensor(string Station, StationSignal Signal, Sensor Sensor, double ElevationM)
{
    private const int MaxLinks = 16;

    // Water runs through a stopped pump if its suction is the higher side. A speed of zero would shut its link.
    private const double RestingSpeedPct = 0.1;

    public string Name => Signal == StationSignal.Pumps
        ? $"{Station} pump {Pump + 1}"
        : $"{Station} {Signal.ToString().ToLowerInvariant()}";

    /// <summary>The links whose summed flow a meter reads.</summary>
    public IReadOnlyList<Link> Links { get; private init; } = [];

    /// <summary>Which of the station's pumps it is, from 0.</summary>
    private int Pump { get; init; }

    /// <summary>A pump of constant power has no curve along which water could run through it at rest.</summary>
    private bool ShutsAtRest { get; init; }

    /// <summary>Whether a reading of a pump's speed is that of one that runs.</summary>
    public static bool IsRunning(double speedPct) => speedPct > RestingSpeedPct;

    /// <summary>Reads one entry of <c>sensors</c>. That of a station's pumps gives a sensor for each.</summary>
    public static IEnumerable<LiveSensor> Read(TomlSection table, string station, PipeNetwork network)
    {
        StationSignal signal = table.Choice<StationSignal>("signal");
        LiveSensor OnLink(Quantity quantity, Link link) => new(station, signal, new Sensor(quantity, link.Index), 0);

        switch (signal)
        {
            case StationSignal.Flow:
                Link[] links =
                    table.Has("links") ? ReadLinks(table, network) : [ReadLink(table.Value("link"), network)];
                return [OnLink(Quantity.Flow, links[0]) with { Links = links }];
            case StationSignal.Pumps:
                Link[] pumps = ReadLinks(table, network);
                return pumps.All(link => link is Pump)
                    ? pumps.Cast<Pump>().Select((pump, index) =>
                        OnLink(Quantity.Opening, pump) with { Pump = index, ShutsAtRest = pump.PowerKw > 0 })
                    : throw table.Error("links", "must all be pumps.");
            case StationSignal.Valve:
                return ReadLink(table.Value("link"), network) is Valve valve
                    ? [OnLink(Quantity.Opening, valve)]
                    : throw table.Error("link", "is not a valve.");
            case StationSignal.Outlet:
                if (ReadLink(table.Value("link"), network) is not Valve { Kind: ValveKind.PressureReducing } reducer)
                {
                    throw table.Error("link", "is not a pressure-reducing valve.");
                }

                // A setting is measured from the valve's outlet.
                double gaugeHeightM = ReadElevationM(table, reducer.To) - reducer.To.ElevationM;
                return [OnLink(Quantity.Setting, reducer) with { ElevationM = gaugeHeightM }];
            default:
                Node node = network.FindNode(table.Text("node"))
                    ?? throw table.Error("node", "is not a node of the model.");
                return [new LiveSensor(station, signal, Sensor.HeadAt(node), ReadElevationM(table, node))];
        }
    }

    /// <summary>The id of its node or link, or those of all the links that its meter reads.</summary>
    public string IdIn(PipeNetwork network) =>
        Links.Count > 1 ? string.Join(" + ", Links.Select(link => link.Id)) : Sensor.IdIn(network);

    /// <summary>
    /// The reading in the filter's unit: a head or a setting in m, a flow in m3/s, or an opening or a speed in percent.
    /// Null unless the station calls it good.
    /// </summary>
    public double? Read(Telemetry telemetry) => Signal switch
    {
        StationSignal.Discharge or StationSignal.Outlet =>
            Good(telemetry.DischargeM, telemetry.DischargeQuality) + ElevationM,
        StationSignal.End => Good(telemetry.EndM, telemetry.EndQuality) + ElevationM,
        StationSignal.Suction => Good(telemetry.SuctionM, telemetry.SuctionQuality) + ElevationM,
        StationSignal.Level => Good(telemetry.LevelM, telemetry.LevelQuality) + ElevationM,
        StationSignal.Flow => Good(telemetry.FlowM3h, telemetry.FlowQuality) / 3600,
        StationSignal.Pumps => SpeedPct(telemetry),
        _ => Percentage(telemetry.ValvePct),
    };

    private static double? Good(double? value, string? quality) =>
        quality == "good" && value is > -1e6 and < 1e6 ? value : null;

    private static double? Percentage(double? value) => value is >= 0 and <= 100 ? value : null;

    private static Link ReadLink(TomlValue id, PipeNetwork network) =>
        network.FindLink(id.AsText()) ?? throw id.Error("is not a link of the model.");

    private static Link[] ReadLinks(TomlSection table, PipeNetwork network)
    {
        Link[] links = [.. table.Value("links").AsList().Select(id => ReadLink(id, network))];
        return links.Length is > 0 and <= MaxLinks && links.Distinct().Count() == links.Length
            ? links
            : throw table.Error("links", $"must name 1 to {MaxLinks} different links.");
    }

    // A reservoir's elevation is its head, so it says nothing about the height of the gauge.
    private static double ReadElevationM(TomlSection table, Node node) =>
        table.Number("elevation_m", node is Reservoir ? null : node.ElevationM, -1000, 10_000);

    private double? SpeedPct(Telemetry telemetry) => telemetry.PumpStates?.ElementAtOrDefault(Pump) switch
    {
        null => null,
        "running" => Percentage(telemetry.SpeedPct),
        _ => ShutsAtRest ? 0 : RestingSpeedPct,
    };
}
