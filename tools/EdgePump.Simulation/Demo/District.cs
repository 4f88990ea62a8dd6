using EdgePump.Hydraulics;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Demo;

/// <summary>A station of the district, and the node at which it measures pressure.</summary>
public sealed record DistrictStation(string Id, string Node, MapPoint Position, bool HasPumps);

/// <summary>
/// The demo: two pump stations, each in cascade on a sensor station's pressure, and more sensor stations, on an elastic
/// network. A tank starts to fill, so that a pump joins, and later a pipe bursts.
/// </summary>
public sealed class District
{
    public const string Site = "demo";
    public const double WaveSpeedMs = 1000;
    public const double BurstAtS = 45;

    private const double BurstCoefficient = 0.008;
    private const double BurstOpeningS = 0.1;
    private const double SpeedLagS = 2;
    private const double RepairS = 30;

    private static readonly (string Id, string Node)[] SensorStations =
    [
        ("mill", "A1"), ("church", "A6"), ("school", "C4"), ("hill", "D6"),
        ("bridge", "D1"), ("park", "E3"), ("depot", "G1"), ("farm", "G6"),
    ];

    private static readonly PumpStationPlan[] PumpStations =
        [new("west", "A3", "church", 30, 268), new("east", "G4", "depot", 35, 310)];

    private static readonly (double FlowM3h, double HeadM)[] PumpCurve = [(0, 70), (160, 65), (320, 50)];

    private readonly List<StationSpec> _specs = [];

    public District()
    {
        var curve = new Curve("pump", [.. PumpCurve.Select(point => (point.FlowM3h / 3600, point.HeadM))]);
        _specs.AddRange(
            PumpStations.Select(plan =>
                PumpStation(plan, DistrictPipes.AddPumpStation(Network, plan.Id, plan.Node, curve))));
        _specs.AddRange(SensorStations.Select(each => SensorStation(each.Id, each.Node)));
        Stations =
        [
            .. PumpStations.Select(each => new DistrictStation(
                each.Id, each.Node, PositionOf(each.Node), HasPumps: true)),
            .. SensorStations.Select(each => new DistrictStation(
                each.Id, each.Node, PositionOf(each.Node), HasPumps: false)),
        ];
    }

    /// <summary>The south-west corner is the origin.</summary>
    public static MapPoint NorthEastCorner => new(DistrictPipes.WidthM, DistrictPipes.HeightM);

    public PipeNetwork Network { get; } = DistrictPipes.Build();

    public IReadOnlyList<DistrictStation> Stations { get; }

    /// <summary>The same opening, shut from now on as slowly as a crew would.</summary>
    public static Burst Repaired(Burst burst, double nowS) =>
        burst with { Onset = new Onset(nowS - RepairS, RepairS, UntilS: nowS) };

    /// <summary>The district without a burst. The run-in settles the loops and, in virtual time, the clocks.</summary>
    public Scenario Scenario(int seed) => new()
    {
        Name = "the demo's district",
        Site = Site,
        Seed = seed,
        DurationS = BurstAtS + 45,
        RunInS = 120,
        Plant = PlantKind.Elastic,
        Network = new NetworkSpec(Network) { WaveSpeedMs = WaveSpeedMs },
        Demand = new DemandSpec { NoisePct = 10, NoiseTimeS = 120 },
        Link = new LinkQuality { UpDelayMs = 5, DownDelayMs = 5, JitterMs = 35, LossPct = 1 },
        Stations = [.. _specs],
        Draws = [new Draw(50, new Onset(0, OverS: 12), Node: "A3")],
    };

    /// <summary>A burst at a place that the seed picks, with each metre of pipe as likely as any other.</summary>
    public Burst PickBurst(int seed, double atS = BurstAtS)
    {
        double offsetM = new SeededNoise(seed, "burst").Uniform(0, Network.Pipes.Sum(pipe => pipe.LengthM));
        Pipe pipe = Network.Pipes.First(each => (offsetM -= each.LengthM) <= 0);
        return new Burst(BurstCoefficient, new Onset(atS, BurstOpeningS))
        {
            Pipe = pipe.Id,
            OffsetM = offsetM + pipe.LengthM,
        };
    }

    public MapPoint PositionOf(Burst burst)
    {
        var pipe = (Pipe)Network.FindLink(burst.Pipe!)!;
        MapPoint from = PositionOf(pipe.From.Id);
        MapPoint to = PositionOf(pipe.To.Id);
        double share = burst.OffsetM / pipe.LengthM;
        return new MapPoint(double.Lerp(from.X, to.X, share), double.Lerp(from.Y, to.Y, share));
    }

    private static StationSpec SensorStation(string id, string node) => new(id)
    {
        Binding = new NetworkBinding { EndNode = node },
        Settings = SettingsLayer.Of(("control.mode", "sensor"), ("discharge.channel", 0), ("end.channel", 1)),
    };

    private static StationSpec PumpStation(PumpStationPlan plan, string[] pumps) =>
        new(plan.Id)
        {
            Binding = new NetworkBinding
            {
                Pumps = pumps,
                EndNode = SensorStations.First(station => station.Id == plan.EndSource).Node,
            },
            StartsWarm = true,
            HandSpeedPct = 86.4,
            SpeedLagS = SpeedLagS,
            Settings = SettingsLayer.Of(
                ("control.mode", "cascade"),
                ("end.source", plan.EndSource),
                ("end.setpoint_m", plan.SetpointM),
                ("end.kp", 0.3),
                ("end.ti_s", 6),
                ("drive.lag_s", SpeedLagS),
                ("flow.channel", 2),
                ("flow.range_m3h", 1000),
                ("discharge.max_m", 55),
                ("trip.overpressure_m", 75),
                ("pump.count", pumps.Length),
                ("pump.shutoff_head_m", PumpCurve[0].HeadM),
                ("pump.mid_head_m", PumpCurve[1].HeadM),
                ("pump.rated_head_m", PumpCurve[2].HeadM),
                ("pump.rated_flow_m3h", PumpCurve[2].FlowM3h),
                ("staging.start2_m3h", plan.SecondPumpM3h),
                ("staging.stop2_m3h", 200),
                ("staging.delay_s", 2)),
        };

    private MapPoint PositionOf(string node) => Network.FindNode(node)!.Position!.Value;

    private sealed record PumpStationPlan(
        string Id,
        string Node,
        string EndSource,
        double SetpointM,
        double SecondPumpM3h);
}
