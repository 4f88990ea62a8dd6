using EdgePump.Bursts;
using EdgePump.Bursts.Pipes;
using EdgePump.Client;
using EdgePump.Companion.Sites;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Rehearsal.Bursts;
using EdgePump.Simulation;
using EdgePump.Simulation.Results;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// The inputs and results of one run of the demo: the simulated network with its stations, the companion's site, the
/// true burst, and the pressure events that the companion reported.
/// </summary>
internal sealed class DemoRun
{
    /// <summary>When the demo's pipe bursts.</summary>
    public const double BurstAtS = 45;

    /// <summary>How long the companion is given to locate it.</summary>
    public const double LongestWaitS = 45;

    // It settles the loops and, in virtual time, the clocks.
    private const double RunInS = 120;

    private readonly SortedDictionary<int, PressureEvent> _events = [];
    private readonly Dictionary<string, Score> _scoresBeforeBurst = [];
    private readonly HashSet<int> _burstIdsAfterRepair = [];
    private readonly NetworkMap _map;
    private double? _repairedAtUnixS;

    /// <param name="design">The stations on their network, without faults.</param>
    /// <param name="site">What the companion is told. The locator knows only its <see cref="Site.Bursts"/>.</param>
    /// <param name="seed">Picks the burst's place, and decides all noise.</param>
    public DemoRun(Scenario design, Site site, int seed)
    {
        Design = design;
        Site = site;
        Seed = seed;
        Network = design.Network?.Model ?? throw new ArgumentException("The demo needs a network.", nameof(design));
        _map = new NetworkMap(Network);
        Bursts = new PipeBursts(Network);
        Burst = Bursts.Pick(seed, BurstAtS);
    }

    public Scenario Design { get; }

    public Site Site { get; }

    public int Seed { get; }

    public PipeNetwork Network { get; }

    /// <summary>Makes, places and repairs bursts on the network.</summary>
    public PipeBursts Bursts { get; }

    /// <summary>The simulated burst.</summary>
    public Burst Burst { get; set; }

    /// <summary>When a headless run begins to shut the leak.</summary>
    public double RepairAtS { get; set; } = BurstAtS + LongestWaitS;

    /// <summary>
    /// How many events since the repair were taken for a burst, if only for a moment; null without a repair.
    /// </summary>
    public int? BurstsAfterRepair => _repairedAtUnixS is null ? null : _burstIdsAfterRepair.Count;

    public bool IsMapInMetres => _map.IsInMetres;

    /// <summary>In the model's own coordinates; unknown if it has none.</summary>
    public SitePoint TruePosition => Bursts.PositionOf(Burst);

    /// <summary>The design on the elastic plant, with the seed and the burst.</summary>
    public Scenario Scenario => Design with
    {
        Seed = Seed,
        Plant = PlantKind.Elastic,
        StepS = Design.Plant == PlantKind.Elastic ? Design.StepS : null,
        RunInS = RunInS,
        DurationS = BurstAtS + LongestWaitS,
        Bursts = [Burst],
    };

    /// <summary>The events that the companion took for bursts, and located.</summary>
    public IReadOnlyList<PressureEvent> LocatedBursts => [.. _events.Values.Where(IsLocatedBurst)];

    /// <summary>Every other event that it has not withdrawn.</summary>
    public IReadOnlyList<PressureEvent> OtherEvents =>
        [.. _events.Values.Where(each => !IsLocatedBurst(each) && each.Kind != PressureEventKind.Withdrawn)];

    /// <summary>How each station did; empty until <see cref="RecordScores"/>.</summary>
    public IReadOnlyList<DemoStationResult> Stations { get; private set; } = [];

    public static bool IsLocatedBurst(PressureEvent pressureEvent) =>
        pressureEvent is { Kind: PressureEventKind.Burst, IsLocated: true };

    /// <summary>The straight distance from an estimate to the true burst; NaN without an estimate or a map.</summary>
    public double LocationErrorM(SitePoint? best)
    {
        double metresPerUnit = _map.IsInMetres ? 1 : _map.MetresPerUnit;
        return best is { } point ? point.DistanceM(TruePosition) * metresPerUnit : double.NaN;
    }

    /// <summary>Keeps an event, in place of any earlier version of it.</summary>
    public void Record(PressureEvent pressureEvent)
    {
        _events[pressureEvent.Id] = pressureEvent;
        if (pressureEvent.Kind == PressureEventKind.Burst && pressureEvent.TimeS >= _repairedAtUnixS)
        {
            _burstIdsAfterRepair.Add(pressureEvent.Id);
        }
    }

    /// <summary>Whether the event's 90 % set has the pipe that burst.</summary>
    public bool IsInSet(PressureEvent burst) => burst.Pipes?.Candidates.Any(pipe => pipe.Link == Burst.Pipe) ?? false;

    /// <summary>Begins to shut the leak of <see cref="Scenario"/>.</summary>
    public void Repair(Simulator simulator)
    {
        _repairedAtUnixS = simulator.UtcUs / 1e6;
        simulator.Loads.Bursts[0] = PipeBursts.Repaired(Burst, simulator.NowS);
    }

    /// <summary>
    /// Scores the time before and after the burst separately, since no pump can stop a burst's wave. Call it before the
    /// run.
    /// </summary>
    public void SplitScoresAtBurst(Simulator simulator) => simulator.At(BurstAtS, () =>
    {
        foreach (SimulatedStation station in simulator.Stations)
        {
            _scoresBeforeBurst[station.Id] = station.Score;
            station.ResetScore();
        }
    });

    /// <summary>Fills <see cref="Stations"/>, after the burst.</summary>
    public void RecordScores(Simulator simulator) =>
        Stations = [.. simulator.Stations.Select(station => ResultOf(station, CountersOf(simulator, station)))];

    private static PumpCounters? CountersOf(Simulator simulator, SimulatedStation station) =>
        simulator.Broker.Retained(simulator.Scada.TopicOf(station.Id, Topics.Energy)) is { } message
        && EnergyReport.TryParse(message.Payload) is { } report
            ? PumpCounters.Sum(report.Pumps.Select(pump => pump.Total))
            : null;

    private DemoStationResult ResultOf(SimulatedStation station, PumpCounters? counted)
    {
        Score before = _scoresBeforeBurst[station.Id];
        return new DemoStationResult(
            station.Id,
            before.MeanAbsErrorM,
            station.Score.MeanAbsErrorM,
            Math.Abs(station.ClockErrorMs),
            station.ClockUncertaintyMs,
            before.Starts + station.Score.Starts,
            counted?.Kwh,
            counted?.KwhPerM3);
    }
}
