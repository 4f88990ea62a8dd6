using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Dashboard.Overview;

/// <summary>One pressure or level, and the quality that the station gives it.</summary>
internal sealed record Reading(string Name, double? ValueM, string? Quality, bool IsLevel = false)
{
    public bool Exists => Quality is not (null or "absent") || ValueM is not null;

    public bool IsTrusted => ValueM is not null && Quality is null or "good" or "uncertain";

    /// <summary>A value that the station does not trust is never shown as a number.</summary>
    public string Text(Display display)
    {
        if (!IsTrusted)
        {
            return Exists ? Display.Words(Quality) : Display.Missing;
        }

        return Format(ValueM, display) + (Quality == "uncertain" ? " (out of range)" : "");
    }

    public string Format(double? valueM, Display display) =>
        IsLevel ? Display.Number(valueM, 2, "m") : display.Pressure(valueM);
}

/// <summary>Picks from a station's telemetry what the pages show, and puts it into words.</summary>
internal static class Readings
{
    public static Reading End(this Telemetry now) => new("End", now.EndM, now.EndQuality);

    public static Reading Discharge(this Telemetry now) => new("Discharge", now.DischargeM, now.DischargeQuality);

    public static Reading Level(this Telemetry now) => new("Level", now.LevelM, now.LevelQuality, IsLevel: true);

    public static IEnumerable<Reading> Sensors(this Telemetry now) => new[]
    {
        now.End(), now.Discharge(),
        new("Suction", now.SuctionM, now.SuctionQuality),
        new("Backup", now.BackupM, now.BackupQuality),
        now.Level(),
    }.Where(reading => reading.Exists);

    /// <summary>
    /// The reading that the station controls. With no loop in force, the one that its mode would control.
    /// </summary>
    public static Reading Controlled(this Telemetry now) => (now.Loop is null or "none" ? now.Mode : now.Loop) switch
    {
        "cascade" or "parallel" => now.End(),
        "level" or "plan" => now.Level(),
        "sensor" => now.Sensors().FirstOrDefault() ?? now.End(),
        _ => now.Discharge(),
    };

    /// <summary>
    /// The setpoint that belongs to a reading, or null. On the head-loss curve the station controls its discharge, and
    /// the telemetry's main setpoint is for the estimated end pressure.
    /// </summary>
    public static double? SetpointOf(this Telemetry now, Reading reading)
    {
        if (reading == now.Discharge())
        {
            return now.DischargeSetpointM;
        }

        bool isEstimatedEnd = reading == now.End() && now.Loop == "estimated";
        return reading == now.Controlled() || isEstimatedEnd ? now.SetpointM : null;
    }

    public static bool HasPumps(this Telemetry now) => now.Mode != "sensor";

    /// <summary>A valve on a gravity supply. Stopping such a station does not stop the water.</summary>
    public static bool IsValveOnly(this Telemetry now) => now is { Mode: "valve", PumpStates: [] };

    /// <summary>The state alone does not say so: a pump can be forced to run while it is "stopped".</summary>
    public static bool IsStandingStill(this Telemetry now) => now is { State: "stopped", Pumps: null or 0 };

    /// <summary>Such as "cascade", or "cascade, now estimated" during a fallback.</summary>
    public static string ModeText(this Telemetry now)
    {
        bool isAsSet = now.Loop is null or "none" || now.Loop == now.Mode;

        // A valve is always moved by a loop of another name, which is no fallback.
        string loop = now.Mode == "valve" ? $"{now.Loop} loop" : $"now {now.Loop}";
        string text = isAsSet ? now.Mode ?? "" : $"{now.Mode}, {loop}";
        return text.Replace('_', ' ');
    }

    /// <summary>Whether someone should know that the station is not controlling as usual.</summary>
    public static bool IsUnusual(this Telemetry now) =>
        now.State is not ("running" or "sensing" or "sleeping" or "boosting");

    public static string ClockText(this Telemetry now) => now.ClockUncertaintyMs switch
    {
        null => "Not set",
        < 1000 and var uncertaintyMs => $"±{Display.Number(Math.Ceiling(uncertaintyMs), 0, "ms")}",
        { } uncertaintyMs => $"±{Display.Number(uncertaintyMs / 1000, 0, "s")}",
    };

    public static string FlowText(this Telemetry now) =>
        now.FlowQuality is null or "good" or "uncertain" or "absent"
            ? Display.Number(now.FlowM3h, 0, "m³/h")
            : Display.Words(now.FlowQuality);
}
