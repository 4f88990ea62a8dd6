using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Simulation.Hardware;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Results;
using EdgePump.Simulation.Scenarios;
using EdgePump.Station;
using EdgePump.Station.Hardware;

namespace EdgePump.Simulation;

/// <summary>
/// One station in a simulation: the real station code on a simulated board, with its sensors, drives, valve, panel,
/// flash and link. Faults are set on that hardware, and never inside the station's code.
/// </summary>
public sealed class SimulatedStation
{
    // After a warm start, Hand's contacts stay closed for this long once the selector is at Auto.
    private const double WarmStartOverlapS = 1;

    private const double LargestDriftPpm = 50;

    // The range of the board's monotonic clock when the station's code starts.
    private const double ShortestBootUs = 1e5;
    private const double LongestBootUs = 5e6;

    private readonly Simulator _simulator;
    private readonly Settings _firstSettings;
    private readonly SimulatedInputs _inputs;
    private readonly SimulatedDrives _drives;
    private readonly SimulatedValve? _valve;
    private readonly IStationLink _link;
    private readonly StationHardware _hardware;
    private readonly SeededRandom _random;
    private readonly StationStatus _status = new();
    private readonly WatchdogPermit _permit = new();
    private readonly ScheduledSetpoint _schedule = new();
    private readonly double _driftPpm;
    private SimulatedBoard? _board;
    private bool _isHandForced;

    internal SimulatedStation(Simulator simulator, StationSpec spec)
    {
        Scenario scenario = simulator.Scenario;
        _simulator = simulator;
        _firstSettings = scenario.SettingsOf(spec);
        _random = new SeededRandom(scenario.Seed, $"board {spec.Id}");
        _driftPpm = spec.DriftPpm ?? _random.Uniform(-LargestDriftPpm, LargestDriftPpm);
        Pipework = new Pipework(spec, _firstSettings);
        Panel = new SimulatedPanel(Pipework) { Selector = spec.StartsWarm ? Selector.Hand : spec.Selector };
        Link = simulator.Broker.AddLink(spec.Id, spec.Link ?? scenario.Link, scenario.Seed);
        _link = simulator.Options.RealLink is { } connect ? new HandoverLink(simulator, Link, connect(spec.Id)) : Link;
        _inputs = new SimulatedInputs(_firstSettings, Pipework, scenario.Seed);
        _drives = new SimulatedDrives(Pipework, new SeededRandom(scenario.Seed, $"drives {spec.Id}"));
        _valve = Pipework.HasValve ? new SimulatedValve(Pipework) : null;
        _hardware = new StationHardware(_inputs, Panel, simulator.Options.Flash?.Invoke(spec.Id) ?? Flash, _link)
        {
            Drives = _drives.Count > 0 ? _drives : null,
            Valve = _valve,
            WallClock = spec.HasBatteryClock ? new SimulatedBatteryClock(() => simulator.UtcUs) : null,
        };
        _drives.ApplyCommands(Panel.Selector, HasPermit, _firstSettings);

        // An endless step brings the motors to their starting speeds.
        Pipework.TurnMotors(double.PositiveInfinity);
    }

    /// <summary>The station's id in the scenario and in its topics.</summary>
    public string Id => Pipework.Spec.Id;

    /// <summary>The true state of the motors and the valve, and the true pressures and flow.</summary>
    public Pipework Pipework { get; }

    /// <summary>The switches and lamps of the cabinet.</summary>
    public SimulatedPanel Panel { get; }

    /// <summary>The sensors that the station's first settings wire up.</summary>
    public IReadOnlyDictionary<Signal, SimulatedSensor> Sensors => _inputs.Sensors;

    /// <summary>One drive for each pump.</summary>
    public IReadOnlyList<SimulatedDrive> Drives => _drives.Drives;

    /// <summary>The link to the virtual broker.</summary>
    public VirtualLink Link { get; }

    /// <summary>The flash memory, unless <see cref="SimulatorOptions.Flash"/> replaces it.</summary>
    public MemoryFlash Flash { get; } = new();

    /// <summary>The statistics since 0 s, or since the last <see cref="ResetScore"/>.</summary>
    public Score Score { get; private set; } = new();

    /// <summary>The station's own code; null while the board is off.</summary>
    public PumpStation? Station => _board?.Station;

    /// <summary>False is a power cut: the board and the pumps stop.</summary>
    public bool HasMains
    {
        get;
        set
        {
            field = value;
            ApplyPower();
        }
    } = true;

    /// <summary>True switches off the board alone, so the pumps still run in Hand.</summary>
    public bool IsBoardDead
    {
        get;
        set
        {
            field = value;
            ApplyPower();
        }
    }

    /// <summary>True makes the board hang: nothing scans, and the outputs stay as they are.</summary>
    public bool IsStalled { get; set; }

    /// <summary>Whether the external watchdog lets Auto run a pump.</summary>
    public bool HasPermit => _permit.IsHeld;

    /// <summary>The settings in force or, while the board is off, those last in force.</summary>
    public Settings Settings
    {
        get
        {
            field = Station?.Settings ?? field ?? _firstSettings;
            return field;
        }
    }

    /// <summary>The station's own view of itself, as of now. Each call refills the same object.</summary>
    public StationStatus Status
    {
        get
        {
            Station?.ReadStatus(_status);
            return _status;
        }
    }

    /// <summary>The station's UTC minus the true time; NaN while its clock is not set.</summary>
    public double ClockErrorMs =>
        _board is { Station.Clock.IsValid: true } board
            ? (board.Station.Clock.UtcUs(board.MonotonicUs) - _simulator.UtcUs) / 1000.0
            : double.NaN;

    /// <summary>The station's own bound on <see cref="ClockErrorMs"/>; NaN while its clock is not set.</summary>
    public double ClockUncertaintyMs =>
        _board is { Station.Clock.IsValid: true } board
            ? board.Station.Clock.UncertaintyMs(board.MonotonicUs)
            : double.NaN;

    /// <summary>
    /// The setpoint of the configured mode, even during a fallback: the end pressure, the discharge pressure or the
    /// stop level. NaN for a mode that has none.
    /// </summary>
    public double SetpointM => Aim switch
    {
        ControlMode.Parallel or ControlMode.Cascade or ControlMode.Estimated =>
            ScheduledSetpointM(ParameterId.EndSchedule, ParameterId.EndSetpointM),
        ControlMode.Discharge => Settings.Number(ParameterId.DischargeSetpointM),
        ControlMode.Program => ScheduledSetpointM(ParameterId.ProgramSchedule, ParameterId.DischargeSetpointM),
        ControlMode.Level => Settings.Number(ParameterId.LevelStopM),
        _ => double.NaN,
    };

    /// <summary>
    /// The true value minus <see cref="SetpointM"/>. For a level, how far it is outside the band from start to stop.
    /// </summary>
    public double ErrorM =>
        Aim switch
        {
            ControlMode.Discharge or ControlMode.Program => Pipework.DischargeM - SetpointM,
            ControlMode.Level => Pipework.LevelM
                - Math.Clamp(Pipework.LevelM, Settings.Number(ParameterId.LevelStartM), SetpointM),
            _ => Pipework.EndM - SetpointM,
        };

    /// <summary>
    /// The mode that decides the controlled variable: the configured mode or, in valve mode, that of the loop which
    /// moves the valve.
    /// </summary>
    public ControlMode Aim => Settings.Mode == ControlMode.Valve ? Settings.PressureMode : Settings.Mode;

    /// <summary>The sensors, drives and panel as a board sees them, with the sensors at the present instant.</summary>
    internal StationHardware Hardware
    {
        get
        {
            _inputs.StepPosition = _simulator.StepPosition;
            return _hardware;
        }
    }

    /// <summary>Starts a new <see cref="Score"/>, and leaves the old object as it is.</summary>
    public void ResetScore() => Score = new Score();

    /// <summary>
    /// Sends a <c>config/set</c> through the virtual broker. The answer comes to the <see cref="SimulatedScada"/>.
    /// </summary>
    public void Set(params IEnumerable<(string Name, object Value)> values) => _simulator.Scada.Set(Id, values);

    /// <summary>Sends a command through the virtual broker, in the same way as <see cref="Set"/>.</summary>
    public void Command(string name, params IEnumerable<(string Name, object Value)> arguments) =>
        _simulator.Scada.Command(Id, name, arguments);

    /// <summary>Publishes any payload on one of this station's topics, such as <c>config/set/end.kp</c>.</summary>
    public void Send(string leaf, string payload, bool retain = false) =>
        _simulator.Broker.Publish(new Message(_simulator.Scada.TopicOf(Id, leaf), payload, qos: 1, retain));

    /// <summary>Has the station store all that is waiting, as a host does before a planned stop.</summary>
    public void StoreBeforeStop() => _board?.Station.StoreBeforeStop(_board.MonotonicUs);

    /// <summary>Takes the sensors' first readings and switches the board on, once the plant exists.</summary>
    internal void Start(double stepS)
    {
        _inputs.Advance(stepS);
        ApplyPower();
        if (Pipework.Spec.StartsWarm)
        {
            // Hand keeps the pumps running until the station has taken them over.
            _isHandForced = true;
            _simulator.EventQueue.After(Pipework.Spec.WarmStartS, () => Panel.Selector = Pipework.Spec.Selector);
            _simulator.EventQueue.After(Pipework.Spec.WarmStartS + WarmStartOverlapS, () => _isHandForced = false);
        }
    }

    /// <summary>Before a step of the plant: passes the board's outputs on to the motors and the valve.</summary>
    internal void Actuate(double stepS)
    {
        Selector selector = EffectiveSelector();
        if (!IsStalled || Pipework.Spec.StopsOnStall)
        {
            _permit.Advance(Panel.WatchdogEdges, stepS);
        }

        _drives.ApplyCommands(selector, HasPermit, Settings);
        _valve?.Travel(selector, HasMains && !IsBoardDead, stepS);
    }

    /// <summary>After a step of the plant: lets the sensors and the score follow it.</summary>
    internal void Sense(double stepS, bool isScored)
    {
        _inputs.Advance(stepS);
        Pipework.MeterPumps(stepS);
        if (isScored)
        {
            Score.Add(Pipework, ErrorM, stepS);
        }
    }

    private Selector EffectiveSelector()
    {
        if (!HasMains)
        {
            return Selector.Off;
        }

        return _isHandForced ? Selector.Hand : Panel.Selector;
    }

    private double ScheduledSetpointM(ParameterId schedule, ParameterId fixedSetpoint)
    {
        double defaultM = Settings.Number(fixedSetpoint);
        return Settings.Text(schedule).Length > 0 && ScheduleUtcUs() is { } utcUs
            ? _schedule.ValueAt(Settings, schedule, utcUs, defaultM)
            : defaultM;
    }

    // The schedule also applies to a station that is off or has just started, unless nothing can tell it the time.
    private long? ScheduleUtcUs()
    {
        if (_board is { Station.Clock.IsValid: true } board)
        {
            return board.Station.Clock.UtcUs(board.MonotonicUs);
        }

        return _simulator.Scada.ActsAsCompanion || Pipework.Spec.HasBatteryClock ? _simulator.UtcUs : null;
    }

    private void ApplyPower()
    {
        bool isPowered = HasMains && !IsBoardDead && !_simulator.Options.HasNoBoards;
        if (isPowered && _board is null)
        {
            SwitchOn();
        }
        else if (!isPowered && _board is not null)
        {
            _board.SwitchOff();
            _board = null;
            _link.Drop();
            _drives.Release();
        }
    }

    private void SwitchOn()
    {
        Flash.HasLostPower = false;

        // A real companion remembers the boot numbers of earlier runs with this seed.
        long entropy = _random.Bits() ^ (_simulator.Options.RealLink is null ? 0 : Random.Shared.NextInt64());
        var identity = new StationIdentity(_simulator.Scenario.Site, Id, entropy)
        {
            ResetCause = "power_on",
            AllowsRemoteProtection = Pipework.Spec.AllowsRemoteProtection,
        };
        long bootUs = (long)_random.Uniform(ShortestBootUs, LongestBootUs);
        var clock = new CrystalClock(_simulator.EventQueue.NowUs, bootUs, _driftPpm);
        Settings? factory = Pipework.Spec.IsFromTheBox ? null : _firstSettings;
        _board = new SimulatedBoard(identity, _hardware, factory, clock, _simulator.EventQueue, PrepareScan);
        _link.Open(_board.Will, _board.Receive);
    }

    /// <summary>Readies the inputs for a scan, and returns false if the board cannot scan now.</summary>
    private bool PrepareScan()
    {
        // A test can cut the power in the middle of a write to flash.
        if (Flash.HasLostPower)
        {
            HasMains = false;
        }

        _inputs.StepPosition = _simulator.StepPosition;
        return _board is not null && !IsStalled;
    }
}
