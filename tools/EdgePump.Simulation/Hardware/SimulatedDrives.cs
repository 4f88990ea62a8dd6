using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Simulation.Plants;
using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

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
}

/// <summary>One drive, and the last command that the station gave it.</summary>
public sealed class SimulatedDrive
{
    public DriveFault Fault { get; set; }

    public bool IsToldToRun { get; internal set; }

    public double CommandPct { get; internal set; }
}

/// <summary>The drives and the wiring before them. Hand and Off are hard-wired: they need no board, and overrule it.</summary>
internal sealed class SimulatedDrives(Pipework pipework) : IDrives
{
    public SimulatedDrive[] Drives { get; } = [.. pipework.Motors.Select(_ => new SimulatedDrive())];

    public int Count => Drives.Length;

    /// <summary>Passes what the selector lets through on to the motors.</summary>
    public void Energise(Selector selector)
    {
        for (int pump = 0; pump < Drives.Length; pump++)
        {
            (SimulatedDrive drive, Motor motor) = (Drives[pump], pipework.Motors[pump]);
            bool isAsked = selector == Selector.Hand
                ? pump < pipework.Spec.HandPumps
                : selector == Selector.Auto && drive.IsToldToRun;
            bool isOn = isAsked && drive.Fault is DriveFault.None or DriveFault.Throws;
            motor.Starts += isOn && !motor.IsOn ? 1 : 0;
            motor.IsOn = isOn;
            motor.ReferencePct = !isOn ? 0 : selector == Selector.Hand ? pipework.Spec.HandSpeedPct : drive.CommandPct;
        }
    }

    /// <summary>The relays drop out when the board dies.</summary>
    public void Release() => Array.ForEach(Drives, drive => (drive.IsToldToRun, drive.CommandPct) = (false, 0));

    public void Configure(Settings settings)
    {
        // The simulated drives answer at once on any bus, so no setting concerns them and there is nothing to poll.
    }

    public void Poll(long nowUs)
    {
    }

    public void Command(int pump, bool run, double speedPct)
    {
        SimulatedDrive drive = Reach(pump);
        (drive.IsToldToRun, drive.CommandPct) = (run, speedPct);
    }

    public DriveStatus ReadStatus(int pump) => Reach(pump).Fault switch
    {
        DriveFault.Trip => DriveStatus.Faulted,
        DriveFault.Unreachable => DriveStatus.Unreachable,
        _ => pipework.Motors[pump].IsOn ? DriveStatus.Running : DriveStatus.Stopped,
    };

    public double ReadSpeedPct(int pump) =>
        Reach(pump).Fault == DriveFault.Unreachable ? double.NaN : pipework.Motors[pump].SpeedPct;

    private SimulatedDrive Reach(int pump) =>
        Drives[pump].Fault == DriveFault.Throws ? throw new IOException("The drive's adapter failed.") : Drives[pump];
}
