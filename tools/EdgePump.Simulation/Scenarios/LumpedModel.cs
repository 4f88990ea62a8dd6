namespace EdgePump.Simulation.Scenarios;

/// <summary>The forms of the lumped plant.</summary>
public enum LumpedModel
{
    /// <summary>Pumps, a valve or both feed one main, which has one far end.</summary>
    Main,

    /// <summary>Discharge is linear in speed, and the end follows it through a gain, a dead time and a lag.</summary>
    Lag,

    /// <summary>Pumps fill a reservoir, which supplies the demand.</summary>
    Reservoir,
}
