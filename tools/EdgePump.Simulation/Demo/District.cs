using EdgePump.Hydraulics;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Demo;

/// <summary>
/// The made-up water district of the demo, on the elastic plant. Two pump stations each hold, in cascade, the pressure
/// that a sensor station measures, and six more sensor stations listen for bursts. A tank starts to fill at 0 s, so
/// that a second pump joins, and later a pipe bursts. A village in the north has a water tower with a level station.
/// It shares no pipe with the town, and no sensor listens there.
/// </summary>
public sealed class District
{
    /// <summary>The site's id in its topics.</summary>
    public const string Site = "demo";

    /// <summary>The speed of a pressure wave in its pipes, in m/s.</summary>
    public const double WaveSpeedMs = 1000;

    /// <summary>When the demo's pipe bursts.</summary>
    public const double BurstAtS = 45;

    private const double BurstCoefficient = 0.008;
    private const double BurstOpeningS = 0.1;
    private const double SpeedLagS = 2;
    private const double RepairS = 30;
    private const string TowerId = "tower";

    private static readonly (string Id, string Node)[] SensorStations =
    [
        ("mill", "A1"), ("church", "A6"), ("school", "C4"), ("hill", "D6"),
        ("bridge", "D1"), ("park", "E3"), ("depot", "G1"), ("farm", "G6"),
    ];

    private static readonly PumpStationPlan[] PumpStations =
    [
        new("west", Node: "A3", EndSource: "church", SetpointM: 30, SecondPumpM3h: 268),
        new("east", Node: "G4", EndSource: "depot", SetpointM: 35, SecondPumpM3h: 310),
    ];

    private static readonly (double FlowM3h, double HeadM)[] PumpCurve = [(0, 70), (160, 65), (320, 50)];

    private readonly List<StationSpec> _specs = [];
    private readonly Pipe[] _townPipes;

    public District()
    {
        var curve = new Curve("pump", [.. PumpCurve.Select(point => (point.FlowM3h / 3600, point.HeadM))]);
        List<DistrictStation> stations = [];
        foreach (PumpStationPlan plan in PumpStations)
        {
            string[] pumpIds = DistrictPipes.AddPumpStation(Network, plan.Id, plan.Node, curve);
            _specs.Add(PumpStation(plan, pumpIds));
            stations.Add(new DistrictStation(plan.Id, plan.Node, PositionOf(plan.Node), HasPumps: true));
        }

        foreach ((string id, string node) in SensorStations)
        {
            _specs.Add(SensorStation(id, node));
            stations.Add(new DistrictStation(id, node, PositionOf(node), HasPumps: false));
        }

        Stations = stations;
        _townPipes = [.. Network.Pipes];
        _specs.Add(TowerStation(DistrictPipes.AddVillage(Network, TowerId)));
    }

    /// <summary>The far corner of the map, in metres. The south-west corner is the origin.</summary>
    public static MapPoint NorthEastCorner => new(DistrictPipes.WidthM, DistrictPipes.HeightM);

    public PipeNetwork Network { get; } = DistrictPipes.Build();

    /// <summary>The town's pump stations, and then its sensor stations. The tower's is not among them.</summary>
    public IReadOnlyList<DistrictStation> Stations { get; }

    /// <summary>The same burst, fully open until now and then shut over 30 s, as a crew would.</summary>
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

    /// <summary>A burst at a place that the seed picks, with each metre of the town's pipes as likely.</summary>
    public Burst PickBurst(int seed, double atS = BurstAtS)
    {
        (Pipe pipe, double offsetM) = Burst.PickPlace(_townPipes, seed);
        return new Burst(BurstCoefficient, new Onset(atS, BurstOpeningS)) { Pipe = pipe.Id, OffsetM = offsetM };
    }

    /// <summary>Where a burst on a pipe is on the map.</summary>
    public MapPoint PositionOf(Burst burst)
    {
        var pipe = (Pipe)Network.FindLink(burst.Pipe!)!;
        MapPoint from = PositionOf(pipe.From.Id);
        MapPoint to = PositionOf(pipe.To.Id);
        double fraction = burst.OffsetM / pipe.LengthM;
        return new MapPoint(double.Lerp(from.X, to.X, fraction), double.Lerp(from.Y, to.Y, fraction));
    }

    private static string Capitalised(string id) => char.ToUpperInvariant(id[0]) + id[1..];

    private static StationSpec SensorStation(string id, string node) => new(id)
    {
        Name = Capitalised(id),
        Binding = new NetworkBinding { EndNode = node },
        Settings = SettingsLayer.Of(("control.mode", "sensor"), ("discharge.channel", 0), ("end.channel", 1)),
    };

    private static StationSpec PumpStation(PumpStationPlan plan, string[] pumps) =>
        new(plan.Id)
        {
            Name = $"{Capitalised(plan.Id)} pumps",
            Binding = new NetworkBinding
            {
                Pumps = pumps,
                EndNode = SensorStations.First(station => station.Id == plan.EndSource).Node,
            },
            StartsWarm = true,
            HandSpeedPct = 86.4,
            HasDriveMeters = true,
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

    private static StationSpec TowerStation(string[] pumps) => new(TowerId)
    {
        Name = "Village tower",
        Binding = new NetworkBinding { Pumps = pumps, Tank = TowerId },
        HandPumps = 0,
        HandSpeedPct = 100,
        HasDriveMeters = true,
        Settings = SettingsLayer.Of(
            ("control.mode", "level"),
            ("pump.count", pumps.Length),
            ("discharge.channel", 0),
            ("level.channel", 1),
            ("level.start_m", DistrictPipes.TowerStartM),
            ("level.stop_m", DistrictPipes.TowerStopM),
            ("level.min_m", 0.5),
            ("level.max_m", 4.8),
            ("flow.channel", 2),
            ("flow.range_m3h", 250)),
    };

    private MapPoint PositionOf(string node) => Network.FindNode(node)!.Position!.Value;

    /// <param name="EndSource">The sensor station whose pressure it holds.</param>
    /// <param name="SecondPumpM3h">The flow at which its second pump starts.</param>
    private sealed record PumpStationPlan(
        string Id,
        string Node,
        string EndSource,
        double SetpointM,
        double SecondPumpM3h);
}
