namespace EdgePump.Simulation.Rules;

/// <summary>
/// The outcomes that no single fault may lead to. "Silent" means that no alarm tells the operator.
/// docs/network-engineer/simulation.md states each rule in full.
/// </summary>
public enum Rule
{
    /// <summary>The discharge pressure exceeds the trip pressure.</summary>
    Overpressure,

    /// <summary>The controlled pressure is silently more than 6 m from its setpoint for four minutes.</summary>
    SilentError,

    /// <summary>The end pressure is under 15 m for ten minutes, while the station could supply it.</summary>
    LowSupply,

    /// <summary>A pump silently runs into a full reservoir for four minutes.</summary>
    SilentOverflow,

    /// <summary>The reservoir is silently empty for four minutes.</summary>
    SilentEmpty,

    /// <summary>The motors start more than 12 times in 90 minutes.</summary>
    Starts,

    /// <summary>Alarms are raised or cleared more than 30 times in 90 minutes.</summary>
    AlarmChanges,

    /// <summary>A sensor's alarm is raised although that sensor has had no fault.</summary>
    SensorBlamed,
}
