namespace EdgePump.Simulation.Rules;

/// <summary>What no single fault may lead to. docs/network-engineer/simulation.md states each rule.</summary>
internal enum Rule
{
    Overpressure,
    SilentError,
    LowSupply,
    SilentOverflow,
    SilentEmpty,
    Starts,
    AlarmChanges,
    SensorBlamed,
}
