using EdgePump.Bursts;
using EdgePump.Companion.Stations;
using EdgePump.Hydraulics;
using EdgePump.Simulation;
using EdgePump.Simulation.Demo;
using EdgePump.Simulation.Results;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// One run of the demo: the district, what the companion is told of it, the true burst, and what the companion made of
/// it.
/// </summary>
internal sealed class DemoRun
{
    private const double MarginM = 100;
    private const double HalfABlockM = 400;

    // A street grid lengthens the way by up to the root of two.
    private static readonly WaveSpeedRange StraightLineSpeed = new(
        0.65 * District.WaveSpeedMs,
        1.05 * District.WaveSpeedMs);

    private readonly SortedDictionary<int, PressureEvent> _events = [];
    private Dictionary<string, Score> _beforeBurst = [];

    public DemoRun(int seed)
    {
        Seed = seed;
        Burst = District.PickBurst(seed);
        MapPoint corner = District.NorthEastCorner;
        Site = new BurstSite([
            .. District.Stations.Select(station => new Sensor(SensorIdOf(station), At(station.Position), station.Node)),
        ])
        {
            Network = District.Network,
            PipeWaveSpeedMs = District.WaveSpeedMs,
            WaveSpeed = StraightLineSpeed,
            DetourM = HalfABlockM,
            Bounds = new MapBounds(-MarginM, -MarginM, corner.X + MarginM, corner.Y + MarginM),
        };
    }

    public int Seed { get; }

    public District District { get; } = new();

    public BurstSite Site { get; }

    public Burst Burst { get; set; }

    public SitePoint Truth => At(District.PositionOf(Burst));

    public Scenario Scenario => District.Scenario(Seed) with { Bursts = [Burst] };

    public IReadOnlyList<PressureEvent> Found => [.. _events.Values.Where(IsFound)];

    public IReadOnlyList<PressureEvent> Others =>
        [.. _events.Values.Where(each => !IsFound(each) && each.Kind != PressureEventKind.Withdrawn)];

    public IReadOnlyList<DemoStation> Stations { get; private set; } = [];

    public static SitePoint At(MapPoint point) => new(point.X, point.Y);

    public static bool IsFound(PressureEvent happening) =>
        happening is { Kind: PressureEventKind.Burst, IsLocated: true };

    public double MissM(SitePoint? best) =>
        best is { } point ? double.Hypot(point.XM - Truth.XM, point.YM - Truth.YM) : double.NaN;

    public void Take(PressureEvent happening) => _events[happening.Id] = happening;

    /// <summary>No pump can stop a burst's wave, so the errors before and after it are kept apart.</summary>
    public void SplitScoresAtBurst(Simulator simulator) => simulator.At(District.BurstAtS, () =>
    {
        _beforeBurst = simulator.Stations.ToDictionary(station => station.Id, station => station.Score);
        simulator.Stations.ToList().ForEach(station => station.ResetScore());
    });

    public void TakeScores(Simulator simulator) => Stations =
    [
        .. simulator.Stations.Select(station => new DemoStation(
            station.Id,
            _beforeBurst[station.Id].MeanAbsErrorM,
            station.Score.MeanAbsErrorM,
            Math.Abs(station.ClockErrorMs),
            station.ClockUncertaintyMs,
            _beforeBurst[station.Id].Starts + station.Score.Starts)),
    ];

    private static string SensorIdOf(DistrictStation station) =>
        station.HasPumps ? SensorIds.Of(station.Id, SensorIds.Discharge) : station.Id;
}

/// <param name="MeanAbsErrorM">
/// Of the end pressure that it holds, up to the burst; NaN for a station that only senses.
/// </param>
internal sealed record DemoStation(
    string Id,
    double MeanAbsErrorM,
    double MeanAbsErrorAfterBurstM,
    double ClockErrorMs,
    double ClockUncertaintyMs,
    int PumpStarts);
