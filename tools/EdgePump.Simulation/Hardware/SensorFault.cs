namespace EdgePump.Simulation.Hardware;

/// <summary>A failure that can be given to a simulated sensor, its loop or its converter.</summary>
public enum SensorFault
{
    None,

    /// <summary>The current falls to 0 mA, as fast as the input filter lets it.</summary>
    BrokenWire,

    /// <summary>The current rises to 24 mA.</summary>
    ShortCircuit,

    /// <summary>The converter repeats its last count.</summary>
    Freeze,

    /// <summary>The adapter throws.</summary>
    Throws,

    /// <summary>No conversion is ever ready.</summary>
    Silent,

    /// <summary>The adapter reports a current that is not a number.</summary>
    NotANumber,

    /// <summary>The tapping is blocked: the transducer keeps its present value, with its ordinary noise.</summary>
    Stuck,
}
