using EdgePump.Control;
using EdgePump.Simulation.Plants;
using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

/// <summary>
/// The cabinet's switches and digital outputs. A scenario sets the switches, and the station reads them.
/// </summary>
public sealed class SimulatedPanel(Pipework pipework) : IPanel
{
    private bool _watchdogLevel;

    /// <summary>The Hand-Off-Auto switch.</summary>
    public Selector Selector { get; set; } = Selector.Auto;

    /// <summary>The commissioning key switch, which allows protected settings to be changed.</summary>
    public bool IsKeyOn { get; set; }

    /// <summary>The button that resets trips.</summary>
    public bool IsResetPressed { get; set; }

    /// <summary>The alarm output, as the station last set it.</summary>
    public bool IsAlarmOn { get; private set; }

    /// <summary>How often the station has toggled its output to the external watchdog.</summary>
    public long WatchdogEdges { get; private set; }

    Selector IPanel.ReadSelector() => Selector;

    bool IPanel.ReadCommissioningKey() => IsKeyOn;

    bool IPanel.ReadDryRun() => pipework.IsDry;

    bool IPanel.ReadResetButton() => IsResetPressed;

    void IPanel.SetAlarm(bool active) => IsAlarmOn = active;

    void IPanel.SetWatchdog(bool level)
    {
        if (level != _watchdogLevel)
        {
            WatchdogEdges++;
            _watchdogLevel = level;
        }
    }
}
