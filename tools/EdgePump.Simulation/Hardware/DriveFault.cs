namespace EdgePump.Simulation.Hardware;

/// <summary>A failure that can be given to a simulated drive or its pump.</summary>
public enum DriveFault
{
    None,

    /// <summary>The drive stops and closes its fault contact.</summary>
    Trip,

    /// <summary>The motor does not run, and no fault is signalled.</summary>
    NoFeedback,

    /// <summary>The fieldbus is cut, and the drive stops on its own timeout.</summary>
    Unreachable,

    /// <summary>The adapter throws, and the drive keeps its last command.</summary>
    Throws,

    /// <summary>The run contact does not open again, so in Auto only the watchdog's permit stops the pump.</summary>
    Welded,

    /// <summary>The motor turns and reports so, but the pump moves no water, as with a broken coupling.</summary>
    NoDelivery,

    /// <summary>The drive starts and stops as told, but keeps one speed.</summary>
    IgnoresSpeed,
}
