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

    /// <summary>The run contact does not open again, so in Auto only the watchdog's permit stops the pump.</summary>
    Welded,

    /// <summary>The motor turns and reports so, but the pump moves no water, as with a broken coupling.</summary>
    NoDelivery,

    /// <summary>The drive starts and stops as told, but keeps one speed.</summary>
    IgnoresSpeed,
}

/// <summary>One drive, and the last command that the station gave it.</summary>
public sealed class SimulatedDrive
{
    public DriveFault Fault { get; set; }

    public bool IsToldToRun { get; internal set; }

    public double CommandPct { get; internal set; }

    /// <summary>The speed kept under <see cref="DriveFault.IgnoresSpeed"/>; null for the one that it had.</summary>
    public double? FixedSpeedPct { get; set; }

    internal bool IsContactClosed { get; set; }

    /// <summary>The last reference that the drive obeyed.</summary>
    internal double FollowedPct { get; set; }

    internal bool IsOutOfControl => Fault == DriveFault.IgnoresSpeed || (IsContactClosed && !IsToldToRun);
}

/// <summary>
/// The drives and the wiring before them. Hand and Off are hard-wired: they need no board, and overrule it.
/// </summary>
internal sealed class SimulatedDrives(Pipework pipework) : IDrives
{
    public SimulatedDrive[] Drives { get; } = [.. pipework.Motors.Select(_ => new SimulatedDrive())];

    public int Count => Drives.Length;

    /// <summary>Passes what the selector and the watchdog's permit let through on to the motors.</summary>
    public void Energise(Selector selector, bool hasPermit, Settings settings)
    {
        for (int pump = 0; pump < Drives.Length; pump++)
        {
            SimulatedDrive drive = Drives[pump];
            Motor motor = pipework.Motors[pump];
            drive.IsContactClosed = drive.IsToldToRun || (drive.IsContactClosed && drive.Fault == DriveFault.Welded);
            bool isAsked = selector == Selector.Hand
                ? pump < pipework.Spec.HandPumps
                : selector == Selector.Auto && hasPermit && drive.IsContactClosed;
            bool canTurn = drive.Fault is not (DriveFault.Trip or DriveFault.NoFeedback or DriveFault.Unreachable);
            bool isOn = isAsked && canTurn;
            motor.Starts += isOn && !motor.IsOn ? 1 : 0;
            motor.IsOn = isOn;
            motor.Delivers = drive.Fault != DriveFault.NoDelivery;
            motor.IsSound = drive.Fault is DriveFault.None or DriveFault.Welded;
            motor.HasOwnSpeed = selector == Selector.Auto && drive.IsOutOfControl;
            motor.ReferencePct = isOn ? ReferencePct(drive, selector, settings) : 0;
            if (drive.Fault != DriveFault.IgnoresSpeed)
            {
                drive.FollowedPct = motor.ReferencePct;
            }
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
        drive.IsToldToRun = run;
        drive.CommandPct = speedPct;
    }

    public DriveStatus ReadStatus(int pump) => Reach(pump).Fault switch
    {
        DriveFault.Trip => DriveStatus.Faulted,
        DriveFault.Unreachable => DriveStatus.Unreachable,
        _ => pipework.Motors[pump].IsOn ? DriveStatus.Running : DriveStatus.Stopped,
    };

    public double ReadSpeedPct(int pump) =>
        Reach(pump).Fault == DriveFault.Unreachable || !pipework.Spec.HasSpeedFeedback
            ? double.NaN
            : pipework.Motors[pump].SpeedPct;

    private double ReferencePct(SimulatedDrive drive, Selector selector, Settings settings)
    {
        if (selector == Selector.Hand)
        {
            return pipework.Spec.HandSpeedPct;
        }

        if (!drive.IsOutOfControl)
        {
            return drive.CommandPct;
        }

        // A drive has its own lowest speed, which is commissioned to match the station's.
        double lowestPct = settings.Number(ParameterId.PumpMinSpeedPct);
        if (drive.Fault == DriveFault.IgnoresSpeed)
        {
            return Math.Max(drive.FixedSpeedPct ?? drive.FollowedPct, lowestPct);
        }

        return settings.VariesSpeed
            ? Math.Max(drive.CommandPct, lowestPct)
            : settings.Number(ParameterId.PumpMaxSpeedPct);
    }

    private SimulatedDrive Reach(int pump) =>
        Drives[pump].Fault == DriveFault.Throws ? throw new IOException("The drive's adapter failed.") : Drives[pump];
}
