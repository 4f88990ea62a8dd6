using EdgePump.Control;

namespace EdgePump.Station.Tests.Rig;

/// <summary>The wiring and the watchdog of hardware/safety.md, between a bench's outputs and its drives.</summary>
internal sealed class StopCircuit
{
    private const long PermitUs = 10_000_000;
    private const long ResetUs = 30_000_000;

    private readonly Bench _bench;
    private readonly bool _isModbus;
    private int _edges;
    private long _edgeUs;
    private long _aliveUs;

    public StopCircuit(Bench bench)
    {
        _bench = bench;
        _isModbus = bench.Station.Settings.Flag(Protocol.ParameterId.DriveKind);
        _aliveUs = bench.NowUs;
        bench.AfterScan += Step;
    }

    /// <summary>S11 to S14.</summary>
    public bool[] PumpSwitches { get; } = new bool[4];

    public bool[] WeldedRelays { get; } = new bool[4];

    /// <summary>K2.</summary>
    public bool HasPermit => _edges > 0 && _bench.NowUs - _edgeUs < PermitUs;

    public int BoardResets { get; private set; }

    /// <summary>Whether the drive runs now, also just after a turn of the selector that no scan has seen.</summary>
    public bool Turns(int pump)
    {
        Selector selector = _bench.Hardware.Selector;
        bool isEnabled = selector == Selector.Hand || (selector == Selector.Auto && HasPermit);
        bool startsByHand = selector == Selector.Hand && PumpSwitches[pump];

        // A run relay is in series with the Auto contact. Modbus is overruled only while the Hand input is on.
        bool hearsStation = _isModbus ? !startsByHand : selector == Selector.Auto;
        bool isToldToRun = _bench.Hardware.Run[pump] || WeldedRelays[pump];
        return isEnabled && (startsByHand || (hearsStation && isToldToRun));
    }

    private void Step()
    {
        if (_bench.Hardware.WatchdogEdges != _edges)
        {
            _edges = _bench.Hardware.WatchdogEdges;
            _edgeUs = _bench.NowUs;
            _aliveUs = _bench.NowUs;
        }

        for (int pump = 0; pump < 4; pump++)
        {
            _bench.Hardware.ForcedStatus[pump] = Turns(pump) ? DriveStatus.Running : DriveStatus.Stopped;
        }

        if (_bench.NowUs - _aliveUs >= ResetUs)
        {
            _aliveUs = _bench.NowUs;
            BoardResets++;
            _bench.Restart();
        }
    }
}
