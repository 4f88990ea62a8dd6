using EdgePump.Control;
using EdgePump.Simulation.Plants;
using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

public sealed class SimulatedPanel(Pipework pipework) : IPanel
{
    private bool _watchdogLevel;

    public Selector Selector { get; set; } = Selector.Auto;

    public bool IsKeyOn { get; set; }

    public bool IsResetPressed { get; set; }

    public bool IsAlarmOn { get; private set; }

    public long WatchdogEdges { get; private set; }

    Selector IPanel.ReadSelector() => Selector;

    bool IPanel.ReadCommissioningKey() => IsKeyOn;

    bool IPanel.ReadDryRun() => pipework.IsDry;

    bool IPanel.ReadResetButton() => IsResetPressed;

    void IPanel.SetAlarm(bool active) => IsAlarmOn = active;

    void IPanel.SetWatchdog(bool level)
    {
        WatchdogEdges += level == _watchdogLevel ? 0 : 1;
        _watchdogLevel = level;
    }
}
