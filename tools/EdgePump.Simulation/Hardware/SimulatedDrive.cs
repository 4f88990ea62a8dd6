namespace EdgePump.Simulation.Hardware;

/// <summary>One pump's simulated variable-speed drive: its fault, and the station's last command to it.</summary>
public sealed class SimulatedDrive
{
    /// <summary>The failure that it has now.</summary>
    public DriveFault Fault { get; set; }

    /// <summary>Whether the station's last command was to run.</summary>
    public bool IsToldToRun { get; internal set; }

    /// <summary>The speed of the station's last command.</summary>
    public double CommandPct { get; internal set; }

    /// <summary>
    /// The speed that it keeps under <see cref="DriveFault.IgnoresSpeed"/>; null for the one that it had.
    /// </summary>
    public double? FixedSpeedPct { get; set; }

    /// <summary>The run contact, which follows the command unless it is welded.</summary>
    internal bool IsContactClosed { get; set; }

    /// <summary>The last reference that the drive obeyed.</summary>
    internal double LastObeyedPct { get; set; }

    /// <summary>Whether a fault keeps the station from setting its speed.</summary>
    internal bool IsOutOfControl => Fault == DriveFault.IgnoresSpeed || (IsContactClosed && !IsToldToRun);
}
