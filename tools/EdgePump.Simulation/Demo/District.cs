using EdgePump.Hydraulics;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Demo;

/// <summary>A station of the district, and the node at which it measures pressure.</summary>
public sealed record DistrictStation(string Id, string Node, MapPoint Position, bool HasPumps);

/// <summary>
/// The demo: two pump stations, each in cascade on a sensor station's pressure, and more sensor stations, on an elastic network.
/// A tank starts to fill, so that a pump joins, and later a pipe bursts.
/// </summary>
public sealed class District
{
    public const string Site = "demo";
    public const double WaveSpeedMs = 1000;
    public const double BurstAtS = 40;

    private const double BurstCoefficient = 0.008;
    private const double BurstOpeningS = 0.1;
    private const double SmallestDropM = 0.3;

    private static readonly (string Id, string Node)[] SensorStations =
    [
        ("mill", "A1"), ("church", "A6"), ("school", "C4"), ("hill", "D6"), ("bridge", "D1"), ("park", "E3"), ("depot", "G1"), ("farm", "G6"),
    ];

    private static readonly PumpStationPlan[] PumpStations = [new("west", "A3", "church", 30, 85), new("east", "G4", "depot", 35, 85)];

    private static readonly (double FlowM3h, double HeadM)[] PumpCurve = [(0, 70), (160, 65), (320, 50)];

    private readonly List<StationSpec> _specs = [];

    public District()
    {
        var curve = new Curve("pump", [.. PumpCurve.Select(point => (point.FlowM3h / 3600, point.HeadM))]);
        _specs.AddRange(PumpStations.Select(plan => PumpStation(plan, DistrictPipes.AddPumpStation(Network, plan.Id, plan.Node, curve))));
        _specs.AddRange(SensorStations.Select(each => SensorStation(each.Id, each.Node)));
        Stations =
        [
            .. PumpStations.Select(each => new DistrictStation(each.Id, each.Node, PositionOf(each.Node), HasPumps: true)),
            .. SensorStations.Select(each => new DistrictStation(each.Id, each.Node, PositionOf(each.Node), HasPumps: false)),
        ];
    }

    /// <summary>The south-west corner is the origin.</summary>
    public static MapPoint NorthEastCorner => new(DistrictPipes.WidthM, DistrictPipes.HeightM);

    public PipeNetwork Network { get; } = DistrictPipes.Build();

    public IReadOnlyList<DistrictStation> Stations { get; }

    public static Burst BurstOn(string pipe, double offsetM, double atS) =>
        new(BurstCoefficient, new Onset(atS, BurstOpeningS)) { Pipe = pipe, OffsetM = offsetM };

    /// <summary>The district without a burst. The run-in settles the loops and, in virtual time, the clocks.</summary>
    public Scenario Scenario(int seed) => new()
    {
        Name = "the demo's district",
        Site = Site,
        Seed = seed,
        DurationS = BurstAtS + 40,
        RunInS = 260,
        Plant = PlantKind.Elastic,
        Network = new NetworkSpec(Network) { WaveSpeedMs = WaveSpeedMs },
        Demand = new DemandSpec { NoisePct = 10, NoiseTimeS = 120 },
        Link = new LinkQuality { UpDelayMs = 5, DownDelayMs = 5, JitterMs = 35, LossPct = 1 },
        Stations = [.. _specs],
        Draws = [new Draw(50, new Onset(0, OverS: 15), Node: "B3")],
    };

    /// <summary>A burst at a place that the seed picks, with each metre of pipe as likely as any other.</summary>
    public Burst PickBurst(int seed, double atS = BurstAtS)
    {
        double offsetM = new SeededNoise(seed, "burst").Uniform(0, Network.Pipes.Sum(pipe => pipe.LengthM));
        Pipe pipe = Network.Pipes.First(each => (offsetM -= each.LengthM) <= 0);
        return BurstOn(pipe.Id, offsetM + pipe.LengthM, atS);
    }

    public MapPoint PositionOf(Burst burst)
    {
        var pipe = (Pipe)Network.FindLink(burst.Pipe!)!;
        (MapPoint from, MapPoint to, double share) = (PositionOf(pipe.From.Id), PositionOf(pipe.To.Id), burst.OffsetM / pipe.LengthM);
        return new MapPoint(double.Lerp(from.X, to.X, share), double.Lerp(from.Y, to.Y, share));
    }

    private static StationSpec SensorStation(string id, string node) => new(id)
    {
        Binding = new NetworkBinding { EndNode = node },
        Settings = SettingsLayer.Of(("control.mode", "sensor"), ("discharge.channel", 0), ("end.channel", 1), ("edge.min_drop_m", SmallestDropM)),
    };

    private static StationSpec PumpStation(PumpStationPlan plan, string[] pumps) => new(plan.Id)
    {
        Binding = new NetworkBinding { Pumps = pumps, EndNode = SensorStations.First(station => station.Id == plan.EndSource).Node },
        StartsWarm = true,
        HandSpeedPct = plan.HandSpeedPct,
        SpeedLagS = 2,
        Settings = SettingsLayer.Of(
            ("control.mode", "cascade"),
            ("end.source", plan.EndSource),
            ("end.setpoint_m", plan.SetpointM),
            ("end.kp", 0.4),
            ("end.ti_s", 25),
            ("flow.channel", 2),
            ("flow.range_m3h", 1000),
            ("edge.min_drop_m", SmallestDropM),
            ("discharge.max_m", 55),
            ("trip.overpressure_m", 75),
            ("pump.count", pumps.Length),
            ("pump.shutoff_head_m", PumpCurve[0].HeadM),
            ("pump.mid_head_m", PumpCurve[1].HeadM),
            ("pump.rated_head_m", PumpCurve[2].HeadM),
            ("pump.rated_flow_m3h", PumpCurve[2].FlowM3h),
            ("staging.start2_m3h", 280),
            ("staging.stop2_m3h", 200),
            ("staging.delay_s", 5)),
    };

    private MapPoint PositionOf(string node) => Network.FindNode(node)!.Position!.Value;

    private sealed record PumpStationPlan(string Id, string Node, string EndSource, double SetpointM, double HandSpeedPct);
}
