using System.Collections.Concurrent;
using System.Diagnostics;
using EdgePump.Common;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation;

/// <summary>
/// A discrete-event simulation of a scenario: the real station code, on simulated hardware, controls a model of the
/// water (the plant) and talks through a virtual broker. It runs on one thread, and the same scenario always gives the
/// same result. The plant advances in fixed steps and stays up to one step ahead of the clock, so that each station can
/// sample it at its own instants by interpolation.
/// </summary>
public sealed class Simulator
{
    private const double MaxPlantSteps = 1e9;
    private const double ConditionPeriodS = 0.1;
    private const int LongestSleepMs = 20;

    private readonly Dictionary<string, SimulatedStation> _stationsById;
    private readonly SimulatedStation[] _stations;
    private readonly ConcurrentQueue<(long AtUs, Action Action)> _posted = new();
    private readonly double _stepUs;

    // The true time at 0 s.
    private long _startUtcUs;
    private long _plantSteps;

    // The time to which the plant has been advanced.
    private long _plantUs;

    // The Stopwatch timestamp of 0 s in a real-time run, and 0 before or without one.
    private long _realTimeStartTimestamp;

    /// <summary>Builds the plant and switches the stations on, at the start of the run-in.</summary>
    public Simulator(Scenario scenario, SimulatorOptions? options = null)
    {
        Scenario = scenario;
        Options = options ?? new SimulatorOptions();
        _plantUs = EventQueue.Microseconds(-scenario.RunInS);
        _startUtcUs = UnixUs(scenario.Start);
        EventQueue = new EventQueue(_plantUs);
        Time = new VirtualTime(this);
        Loads = new Loads(scenario);
        Broker = new VirtualBroker(EventQueue, Options.Relay);
        Scada = new SimulatedScada(this);
        _stations = [.. scenario.Stations.Select(spec => new SimulatedStation(this, spec))];
        _stationsById = _stations.ToDictionary(station => station.Id, StringComparer.Ordinal);
        Plant = CreatePlant([.. _stations.Select(station => station.Pipework)]);
        _stepUs = Plant.StepS * 1e6;
        CheckStepCount();
        foreach (SimulatedStation station in _stations)
        {
            station.Start(Plant.StepS);
        }

        foreach (ScenarioEvent scheduled in scenario.Events)
        {
            At(scheduled.AtS, () => scheduled.Apply(this));
        }
    }

    /// <summary>Raised after each step of the plant, with the plant's time in seconds.</summary>
    public event Action<double>? Stepped;

    public Scenario Scenario { get; }

    /// <summary>The stations, in the scenario's order.</summary>
    public IReadOnlyList<SimulatedStation> Stations => _stations;

    /// <summary>The model of the water.</summary>
    public IPlant Plant { get; }

    /// <summary>The demand and disturbances, which may be changed during the run.</summary>
    public Loads Loads { get; }

    /// <summary>The broker that the stations talk through.</summary>
    public VirtualBroker Broker { get; }

    /// <summary>Sends settings and commands to the stations, and logs their events and answers.</summary>
    public SimulatedScada Scada { get; }

    /// <summary>The former name of <see cref="Scada"/>.</summary>
    [Obsolete("Use Scada.")]
    public ControlRoom ControlRoom => field ??= new ControlRoom(Scada);

    /// <summary>The present in the scenario's time. It is negative during the run-in.</summary>
    public double NowS => EventQueue.NowUs / 1e6;

    /// <summary>The true time, in microseconds since 1970. The stations' clocks only estimate it.</summary>
    public long UtcUs => _startUtcUs + EventQueue.NowUs;

    /// <summary>
    /// Gives <see cref="UtcUs"/> to code that asks a time provider for the time. Its timers are real ones.
    /// </summary>
    public TimeProvider Time { get; }

    internal SimulatorOptions Options { get; }

    internal EventQueue EventQueue { get; }

    /// <summary>Where the present lies in the plant's last step, from 0 to 1.</summary>
    internal double StepPosition => 1 - ((_plantUs - EventQueue.NowUs) / _stepUs);

    /// <summary>The station with this id.</summary>
    public SimulatedStation this[string id] => _stationsById.GetValueOrDefault(id) ?? throw Scenario.UnknownStation(id);

    /// <summary>Schedules an action at a time of the scenario. One that has passed means at once.</summary>
    public void At(double timeS, Action action) => EventQueue.At(EventQueue.Microseconds(timeS), action);

    /// <summary>Repeats an action from 0 s on, or from now if that is later.</summary>
    public void Every(double periodS, Action action)
    {
        long periodUs = EventQueue.Microseconds(periodS);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(periodUs, nameof(periodS));
        EventQueue.Every(0, periodUs, action);
    }

    /// <summary>
    /// Has an action run on the simulator's thread. This is the only member that other threads may call. In a real-time
    /// run, the action is scheduled at the instant of this call.
    /// </summary>
    public void Post(Action action) => _posted.Enqueue((RealTimeUs(), action));

    /// <summary>Runs to the scenario's end, and returns this simulator.</summary>
    public Simulator Run(CancellationToken cancellation = default) => RunUntil(Scenario.DurationS, cancellation);

    /// <summary>Runs for this many more seconds, and returns this simulator.</summary>
    public Simulator RunFor(double seconds) => RunUntil(NowS + seconds);

    /// <summary>Runs up to and including this time, and returns this simulator.</summary>
    public Simulator RunUntil(double timeS, CancellationToken cancellation = default)
    {
        long untilUs = EventQueue.Microseconds(timeS);
        while (_posted.TryDequeue(out var posted))
        {
            EventQueue.At(posted.AtUs, posted.Action);
        }

        for (long nextUs = EventQueue.NextUs; nextUs <= untilUs; nextUs = EventQueue.NextUs)
        {
            cancellation.ThrowIfCancellationRequested();
            AdvancePlant(nextUs);
            EventQueue.RunNext();
        }

        AdvancePlant(untilUs);
        EventQueue.SkipTo(untilUs);
        return this;
    }

    /// <summary>
    /// Runs until the condition holds, which is checked every 0.1 s. Returns false if <paramref name="limitS"/> more
    /// seconds passed first.
    /// </summary>
    public bool RunUntil(Func<bool> condition, double limitS)
    {
        double endS = NowS + limitS;
        while (NowS < endS && !condition())
        {
            RunFor(ConditionPeriodS);
        }

        return condition();
    }

    /// <summary>
    /// Runs the run-in as fast as it can, then takes the wall clock's time and pace until it is cancelled.
    /// </summary>
    public Task RunInRealTimeAsync(CancellationToken cancellation) => Task.Factory.StartNew(
        () => RunInRealTime(cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static long UnixUs(DateTimeOffset time) =>
        (time - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    private void RunInRealTime(CancellationToken cancellation)
    {
        // The run-in ends one microsecond early, so that what is due at 0 s happens in real time.
        RunUntil(-1e-6, cancellation);
        _startUtcUs = UnixUs(DateTimeOffset.UtcNow);
        Volatile.Write(ref _realTimeStartTimestamp, Stopwatch.GetTimestamp());
        while (!cancellation.IsCancellationRequested)
        {
            RunUntil(RealTimeUs() / 1e6, cancellation);
            long untilNextMs = (EventQueue.NextUs - RealTimeUs() + 999) / 1000;
            Thread.Sleep((int)Math.Clamp(untilNextMs, 1, LongestSleepMs));
        }

        cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>The wall clock as a time of the scenario. Outside a real-time run, a time that has passed.</summary>
    private long RealTimeUs()
    {
        long start = Volatile.Read(ref _realTimeStartTimestamp);
        return start == 0 ? long.MinValue : Stopwatch.GetElapsedTime(start).Ticks / TimeSpan.TicksPerMicrosecond;
    }

    private IPlant CreatePlant(Pipework[] stations)
    {
        if (Options.Plant?.Invoke(stations, Loads) is { } custom)
        {
            return custom;
        }

        return Scenario.Plant == PlantKind.Lumped
            ? LumpedPlant.Create(Scenario, stations, Loads)
            : new NetworkPlant(Scenario, stations, Loads);
    }

    private void CheckStepCount()
    {
        double steps = (Scenario.RunInS + Scenario.DurationS) / Plant.StepS;
        if (double.IsNaN(steps) || steps > MaxPlantSteps)
        {
            throw InputException.InFile(
                Scenario.Name,
                $"the plant would take more than {MaxPlantSteps:N0} steps. Raise step_s, or shorten the run.");
        }
    }

    private void AdvancePlant(long toUs)
    {
        while (_plantUs < toUs)
        {
            // The time is worked out from the count of steps, so that rounding errors do not add up.
            _plantSteps++;
            _plantUs = (long)Math.Round((_plantSteps * _stepUs) - (Scenario.RunInS * 1e6));
            double stepS = Plant.StepS;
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
