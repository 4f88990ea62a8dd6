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
/// The real station in a simulated cabinet. Faults are set on the hardware here, never inside the station.
/// </summary>
public sealed class SimulatedStation
{
    private const double WarmHandS = 2;
    private const double WarmOverlapS = 1;
    private const double LargestDriftPpm = 50;

    private readonly Simulator _simulator;
    private readonly Settings _firstSettings;
    private readonly SimulatedInputs _inputs;
    private readonly SimulatedDrives _drives;
    private readonly SimulatedValve? _valve;
    private readonly IStationLink _link;
    private readonly StationHardware _hardware;
    private readonly SeededNoise _noise;
    private readonly StationStatus _status = new();
    private readonly WatchdogPermit _permit = new();
    private readonly ScheduledSetpoint _schedule = new();
    private readonly double _driftPpm;
    private Board? _board;
    private bool _isHandBridged;

    internal SimulatedStation(Simulator simulator, StationSpec spec)
    {
        Scenario scenario = simulator.Scenario;
        _simulator = simulator;
        _firstSettings = scenario.SettingsOf(spec);
        _noise = new SeededNoise(scenario.Seed, $"board {spec.Id}");
        _driftPpm = spec.DriftPpm ?? _noise.Uniform(-LargestDriftPpm, LargestDriftPpm);
        Pipework = new Pipework(spec, _firstSettings);
        Panel = new SimulatedPanel(Pipework) { Selector = spec.StartsWarm ? Selector.Hand : spec.Selector };
        Link = simulator.Broker.AddLink(spec.Id, spec.Link ?? scenario.Link, scenario.Seed);
        _link = simulator.Options.RealLink is { } connect ? new HandoverLink(simulator, Link, connect(spec.Id)) : Link;
        _inputs = new SimulatedInputs(_firstSettings, Pipework, scenario.Seed);
        _drives = new SimulatedDrives(Pipework);
        _valve = Pipework.HasValve ? new SimulatedValve(Pipework) : null;
        _hardware = new StationHardware(_inputs, Panel, simulator.Options.Flash?.Invoke(spec.Id) ?? Flash, _link)
        {
            Drives = _drives.Count > 0 ? _drives : null,
            Valve = _valve,
            WallClock = spec.HasBatteryClock ? new BatteryClock(() => simulator.UtcUs) : null,
        };
        _drives.Energise(Panel.Selector, HasPermit, _firstSettings);
        Pipework.TurnMotors(double.PositiveInfinity);
    }

    public string Id => Pipework.Spec.Id;

    /// <summary>The truth: motors, valve, pressures and flow.</summary>
    public Pipework Pipework { get; }

    public SimulatedPanel Panel { get; }

    public IReadOnlyDictionary<Signal, SimulatedSensor> Sensors => _inputs.Sensors;

    public IReadOnlyList<SimulatedDrive> Drives => _drives.Drives;

    public VirtualLink Link { get; }

    public MemoryFlash Flash { get; } = new();

    /// <summary>From 0 s, or from the last <see cref="ResetScore"/>.</summary>
    public Score Score { get; private set; } = new();

    /// <summary>Null while the board is off.</summary>
    public PumpStation? Station => _board?.Station;

    /// <summary>False is a power cut: the board and the pumps stop.</summary>
    public bool HasMains
    {
        get;
        set
        {
            field = value;
            FollowPower();
        }
    } = true;

    /// <summary>The board alone is off, so Hand still works.</summary>
    public bool IsBoardDead
    {
        get;
        set
        {
            field = value;
            FollowPower();
        }
    }

    /// <summary>The host hangs: nothing scans, and the outputs stay as they are.</summary>
    public bool IsStalled { get; set; }

    /// <summary>Whether the external watchdog lets Auto run a pump.</summary>
    public bool HasPermit => _permit.IsHeld;

    /// <summary>Those in force, or last in force while the board is off.</summary>
    public Settings Settings => field = Station?.Settings ?? field ?? _firstSettings;

    /// <summary>The station's own view, as of now. The object is reused.</summary>
    public StationStatus Status
    {
        get
        {
            Station?.ReadStatus(_status);
            return _status;
        }
    }

    /// <summary>The station's UTC less the true time; NaN while it knows none.</summary>
    public double ClockErrorMs =>
        _board is { Station.Clock.IsValid: true } board
            ? (board.Station.Clock.UtcUs(board.MonotonicUs) - _simulator.UtcUs) / 1000.0
            : double.NaN;

    public double ClockUncertaintyMs =>
        _board is { Station.Clock.IsValid: true } board
            ? board.Station.Clock.UncertaintyMs(board.MonotonicUs)
            : double.NaN;

    /// <summary>
    /// What the mode that is set aims at, whatever fallback is in force: the end, the discharge, or the level to stop
    /// at.
    /// </summary>
    public double SetpointM => Aim switch
    {
        ControlMode.Parallel or ControlMode.Cascade or ControlMode.Estimated =>
            Scheduled(ParameterId.EndSchedule, ParameterId.EndSetpointM),
        ControlMode.Discharge => Settings.Number(ParameterId.DischargeSetpointM),
        ControlMode.Program => Scheduled(ParameterId.ProgramSchedule, ParameterId.DischargeSetpointM),
        ControlMode.Level => Settings.Number(ParameterId.LevelStopM),
        _ => double.NaN,
    };

    /// <summary>
    /// The true value less <see cref="SetpointM"/>; for a level, how far it is outside the band from start to stop.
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
    /// The mode, or in valve mode the loop that moves the valve. A valve on its schedule alone aims at nothing.
    /// </summary>
    public ControlMode Aim => Settings.Mode == ControlMode.Valve ? Settings.PressureMode : Settings.Mode;

    public void ResetScore() => Score = new Score();

    /// <summary>
    /// Sends a <c>config/set</c> through the virtual broker. The answer comes to the <see cref="SimulatedScada"/>.
    /// </summary>
    public void Set(params IEnumerable<(string Name, object Value)> values) => _simulator.Scada.Set(Id, values);

    public void Command(string name, params IEnumerable<(string Name, object Value)> arguments) =>
        _simulator.Scada.Command(Id, name, arguments);

    /// <summary>Publishes any payload on one of this station's topics, such as <c>config/set/end.kp</c>.</summary>
    public void Send(string leaf, string payload, bool retain = false) =>
        _simulator.Broker.Publish(new Message(_simulator.Scada.TopicOf(Id, leaf), payload, qos: 1, retain));

    internal void Begin(double stepS)
    {
        _inputs.Advance(stepS);
        FollowPower();
        if (Pipework.Spec.StartsWarm)
        {
            // This is a starting condition, not a turn of the switch: Hand keeps the pumps going until the station has
            // taken them.
            _isHandBridged = true;
            _simulator.Timeline.After(WarmHandS, () => Panel.Selector = Pipework.Spec.Selector);
            _simulator.Timeline.After(WarmHandS + WarmOverlapS, () => _isHandBridged = false);
        }
    }

    internal void Actuate(double stepS)
    {
        Selector selector = !HasMains ? Selector.Off : _isHandBridged ? Selector.Hand : Panel.Selector;
        if (!IsStalled || Pipework.Spec.StopsOnStall)
        {
            _permit.Advance(Panel.WatchdogEdges, stepS);
        }

        _drives.Energise(selector, HasPermit, Settings);
        _valve?.Travel(selector, stepS);
    }

    internal void Sense(double stepS, bool isScored)
    {
        _inputs.Advance(stepS);
        if (isScored)
        {
            Score.Add(Pipework, ErrorM, stepS);
        }
    }

    private double Scheduled(ParameterId schedule, ParameterId otherwise)
    {
        double otherwiseM = Settings.Number(otherwise);
        return Settings.Text(schedule).Length > 0 && ScheduleUtcUs() is { } utcUs
            ? _schedule.ValueAt(Settings, schedule, utcUs, otherwiseM)
            : otherwiseM;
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

    private void FollowPower()
    {
        bool isPowered = HasMains && !IsBoardDead;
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
        var identity = new StationIdentity(_simulator.Scenario.Site, Id, _noise.Bits())
        {
            ResetCause = "power_on",
            AllowsRemoteProtection = Pipework.Spec.AllowsRemoteProtection,
        };
        var crystal = new Crystal(_simulator.Timeline.NowUs, (long)_noise.Uniform(1e5, 5e6), _driftPpm);
        Settings? factory = Pipework.Spec.IsFromTheBox ? null : _firstSettings;
        _board = new Board(identity, _hardware, factory, crystal, _simulator.Timeline, MayScan);
        _link.Open(_board.Will, _board.Receive);
    }

    private bool MayScan()
    {
        if (Flash.HasLostPower)
        {
            HasMains = false;
        }

        _inputs.StepPosition = _simulator.StepPosition;
        return _board is not null && !IsStalled;
    }
}
