using System.Collections.Concurrent;
using EdgePump.Common;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation;

/// <summary>
/// Runs a scenario's stations against its plant, on one thread and the same way every time. The plant keeps its own
/// step and stays up to one step ahead, so that each station samples it at its own instants.
/// </summary>
public sealed class Simulator
{
    private const double MostSteps = 1e9;

    private readonly Dictionary<string, SimulatedStation> _byId;
    private readonly SimulatedStation[] _stations;
    private readonly ConcurrentQueue<(long AtUs, Action Action)> _posted = new();
    private readonly double _stepUs;
    private long _startUtcUs;
    private long _steps;
    private long _plantUs;
    private long _wallStart;

    public Simulator(Scenario scenario, SimulatorOptions? options = null)
    {
        Scenario = scenario;
        Options = options ?? new SimulatorOptions();
        _plantUs = Timeline.Microseconds(-scenario.RunInS);
        _startUtcUs = UnixUs(scenario.Start);
        Timeline = new Timeline(_plantUs);
        Time = new VirtualTime(this);
        Loads = new Loads(scenario);
        Broker = new VirtualBroker(Timeline, Options.Relay);
        Scada = new SimulatedScada(this);
        _stations = [.. scenario.Stations.Select(spec => new SimulatedStation(this, spec))];
        _byId = _stations.ToDictionary(station => station.Id, StringComparer.Ordinal);
        Plant = CreatePlant([.. _stations.Select(station => station.Pipework)]);
        _stepUs =
            (scenario.RunInS + scenario.DurationS) / Plant.StepS <= MostSteps
                ? Plant.StepS * 1e6
                : throw InputException.InFile(
                    scenario.Name,
                    $"the plant would take more than {MostSteps:N0} steps. Raise step_s, or shorten the run.");
        Array.ForEach(_stations, station => station.Begin(Plant.StepS));
        scenario.Events.ForEach(scheduled => At(scheduled.AtS, () => scheduled.Apply(this)));
    }

    /// <summary>After each step of the plant, with its time in seconds.</summary>
    public event Action<double>? Stepped;

    public Scenario Scenario { get; }

    public IReadOnlyList<SimulatedStation> Stations => _stations;

    public IPlant Plant { get; }

    public Loads Loads { get; }

    public VirtualBroker Broker { get; }

    /// <summary>Sends settings and commands to the stations, and logs their events and answers.</summary>
    public SimulatedScada Scada { get; }

    /// <summary>The former name of <see cref="Scada"/>.</summary>
    [Obsolete("Use Scada.")]
    public ControlRoom ControlRoom => field ??= new ControlRoom(Scada);

    /// <summary>Negative during the run-in.</summary>
    public double NowS => Timeline.NowUs / 1e6;

    /// <summary>The true time.</summary>
    public long UtcUs => _startUtcUs + Timeline.NowUs;

    /// <summary>
    /// Gives <see cref="UtcUs"/> to code that asks a time provider for the time. Its timers are real ones.
    /// </summary>
    public TimeProvider Time { get; }

    internal SimulatorOptions Options { get; }

    internal Timeline Timeline { get; }

    /// <summary>Where the present lies in the plant's last step, from 0 to 1.</summary>
    internal double StepPosition => 1 - ((_plantUs - Timeline.NowUs) / _stepUs);

    public SimulatedStation this[string id] => _byId.GetValueOrDefault(id)
        ?? throw InputException.InFile(Scenario.Name, $"there is no station '{id}'.{Spelling.Hint(id, _byId.Keys)}");

    public void At(double timeS, Action action) => Timeline.At(Timeline.Microseconds(timeS), action);

    /// <summary>From 0 s on, or from now if that is later.</summary>
    public void Every(double periodS, Action action)
    {
        long periodUs = Timeline.Microseconds(periodS);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(periodUs, nameof(periodS));
        Timeline.Every(0, periodUs, action);
    }

    /// <summary>
    /// The one way in from another thread. The action runs on the simulator's, at the present of a real-time run.
    /// </summary>
    public void Post(Action action) => _posted.Enqueue((WallClockUs(), action));

    /// <summary>To the scenario's end.</summary>
    public Simulator Run(CancellationToken cancellation = default) => RunUntil(Scenario.DurationS, cancellation);

    public Simulator RunFor(double seconds) => RunUntil(NowS + seconds);

    public Simulator RunUntil(double timeS, CancellationToken cancellation = default)
    {
        long untilUs = Timeline.Microseconds(timeS);
        while (_posted.TryDequeue(out var posted))
        {
            Timeline.At(posted.AtUs, posted.Action);
        }

        for (long nextUs = Timeline.NextUs; nextUs <= untilUs; nextUs = Timeline.NextUs)
        {
            cancellation.ThrowIfCancellationRequested();
            AdvancePlant(nextUs);
            Timeline.RunNext();
        }

        AdvancePlant(untilUs);
        Timeline.SkipTo(untilUs);
        return this;
    }

    /// <summary>Runs until the condition holds, which is asked every 0.1 s. False if the limit came first.</summary>
    public bool RunUntil(Func<bool> condition, double limitS)
    {
        for (double endS = NowS + limitS; NowS < endS && !condition();)
        {
            RunFor(0.1);
        }

        return condition();
    }

    /// <summary>
    /// Runs the run-in as fast as it can, then takes the wall clock's time and pace until it is cancelled.
    /// </summary>
    public Task RunInRealTimeAsync(CancellationToken cancellation) => Task.Factory.StartNew(
        () =>
        {
            RunUntil(-1e-6, cancellation);
            _startUtcUs = UnixUs(TimeProvider.System.GetUtcNow());
            Volatile.Write(ref _wallStart, TimeProvider.System.GetTimestamp());
            while (!cancellation.IsCancellationRequested)
            {
                RunUntil(WallClockUs() / 1e6, cancellation);
                Thread.Sleep((int)Math.Clamp((Timeline.NextUs - WallClockUs() + 999) / 1000, 1, 20));
            }

            cancellation.ThrowIfCancellationRequested();
        },
        cancellation,
        TaskCreationOptions.LongRunning,
        TaskScheduler.Default);

    private static long UnixUs(DateTimeOffset time) =>
        (time - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    // The present of a real-time run; before one, a time that has passed.
    private long WallClockUs() => Volatile.Read(ref _wallStart) is not 0 and var start
        ? TimeProvider.System.GetElapsedTime(start).Ticks / TimeSpan.TicksPerMicrosecond
        : long.MinValue;

    private IPlant CreatePlant(Pipework[] stations) =>
        Options.Plant?.Invoke(stations, Loads)
        ?? (Scenario.Plant == PlantKind.Lumped
            ? LumpedPlant.Create(Scenario, stations, Loads)
            : new NetworkPlant(Scenario, stations, Loads));

    private void AdvancePlant(long toUs)
    {
        while (_plantUs < toUs)
        {
            double stepS = Plant.StepS;
            _plantUs = (long)Math.Round((++_steps * _stepUs) - (Scenario.RunInS * 1e6));
            foreach (SimulatedStation station in _stations)
            {
                station.Actuate(stepS);
            }

            Plant.Advance(_plantUs / 1e6);
            foreach (SimulatedStation station in _stations)
            {
                station.Sense(stepS, isScored: _plantUs > 0);
            }

            Stepped?.Invoke(_plantUs / 1e6);
        }
    }

    private sealed class VirtualTime(Simulator simulator) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() =>
            DateTimeOffset.UnixEpoch.AddTicks(simulator.UtcUs * TimeSpan.TicksPerMicrosecond);
    }
}
